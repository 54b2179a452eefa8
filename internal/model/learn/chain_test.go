package learn

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// sums is a smoother whose past and future are plain sums of messages.
type sums struct {
	Chain
	messages, past, future [12]float64
	steps                  int
}

func (s *sums) enter(link int) {
	forward := func(i int) {
		s.past[i] = s.past[i-1] + s.messages[i-1]
		s.steps++
	}
	backward := func(i int) {
		s.future[i] = s.future[i+1] + s.messages[i+1]
		s.steps++
	}
	s.Refresh(Span{First: link, End: link + 1}, forward, backward)
}

func TestAChainIsUpToDateInAnyOrder(t *testing.T) {
	rng := Rand(1)
	var s sums
	for range 200 {
		changed := rng.IntN(len(s.messages))
		s.messages[changed] = float64(rng.IntN(100))
		s.Changed(changed)
		link := rng.IntN(len(s.messages))
		s.enter(link)
		require.Equal(t, floats.Sum(s.messages[:link]), s.past[link])
		require.Equal(t, floats.Sum(s.messages[link+1:]), s.future[link])
	}
}

func TestAPassOverAChainTakesOneStepEachWayForALink(t *testing.T) {
	var s sums
	for _, want := range []int{11, 22, 22} { // The first pass has no futures to find.
		s.steps = 0
		for link := range s.messages {
			s.enter(link)
			s.Changed(link)
		}
		require.Equal(t, want, s.steps)
	}
}
