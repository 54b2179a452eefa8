package search

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheLeadingCandidatesComeInOrderAndMustHoldMostOfTheProbability(t *testing.T) {
	for name, c := range map[string]struct {
		scores  []float64
		want    []int
		covered bool
	}{
		"one far ahead":     {scores: []float64{-30, 5, -6}, want: []int{1}, covered: true},
		"a close call":      {scores: []float64{-1, -40, 0}, want: []int{2, 0}, covered: true},
		"more than fit":     {scores: []float64{-5, 0, -2, -6, -1}, want: []int{1, 4, 2}, covered: true},
		"three of four tie": {scores: []float64{1, 1, 1, 1}, want: []int{0, 1, 2}, covered: true},
		"three of five tie": {scores: []float64{1, 1, 1, 1, 1}, want: []int{0, 1, 2}},
	} {
		leading, covered := leadingCandidates(make([]rival, 3), c.scores)
		var got []int
		for _, r := range leading {
			got = append(got, r.candidate)
		}
		require.Equal(t, c.want, got, name)
		require.Equal(t, c.covered, covered, name)
	}
}
