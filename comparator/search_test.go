package comparator

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// requireFreshScores walks a search through its slots, and compares its scores
// with those computed anew.
func requireFreshScores(t *testing.T, link channel.Link, slots []int, disturb func(*flatSearch)) {
	antennas, _ := link.H.Dims()
	model, front := Must(linkModel(link, pam.For(2))), Must(Full(antennas)).front()
	s := newFlatSearch(t.Context(), nil, model, front, len(slots))
	s.begin(slots)
	for slot := range len(slots) - 1 {
		disturb(s)
		s.fill(slot, slots[slot])
		fresh := newFlatSearch(t.Context(), nil, model, front, len(slots))
		fresh.beginAt(slots, slot+1)
		require.InDeltaSlice(t, fresh.variance, s.variance, 1e-9, "slot %d", slot)
		require.InDeltaSlice(t, fresh.gains, s.gains, 1e-9, "slot %d", slot)
	}
}

func TestRoundingIsNoticedAndUndone(t *testing.T) {
	link := Must(channel.NewLink(Must(channel.Rayleigh{}.Draw(Rand(1), 4, 2)), 10))
	requireFreshScores(t, link, []int{8, 20, 13, 31}, func(s *flatSearch) { floats.Scale(1+1e-7, s.variance) })
}

// Antennas 0 and 1 are twins, so two comparators that tie them to one sample give
// one output. When the first of those leaves, the second takes over its part.
func TestARedundantOutputStepsInForItsTwin(t *testing.T) {
	h := Must(channel.Rayleigh{}.Draw(Rand(1), 4, 3)).Complex()
	for u := range 3 {
		h.Set(1, u, h.At(0, u))
	}
	output := func(p Pair) int { return 8 + slices.Index(allPairs(4), p) }
	slots := []int{output(Pair{2, 7}), output(Pair{0, 3}), output(Pair{1, 3}), output(Pair{3, 6})}
	requireFreshScores(t, Must(channel.NewLink(Must(channel.New(h)), 200)), slots, func(*flatSearch) {})
}

func TestLookingAheadPicksAsThePlainSearch(t *testing.T) {
	for seed := range uint64(40) {
		rng := Rand(seed)
		h := Must(channel.Rayleigh{}.Draw(rng, 12, 1+rng.IntN(6))).Complex()
		if seed%8 == 0 { // twins
			copy(h.RawCMatrix().Data, h.RawCMatrix().Data[h.RawCMatrix().Cols:][:h.RawCMatrix().Cols])
		}
		link := Must(channel.NewLink(Must(channel.New(h)), []float64{60, -10, 10, 40}[seed%4]))
		slots, opts := 2+rng.IntN(50), []Option{WithPasses(2), WithImpairment(Impairment{FlipRate: 0.01 * float64(seed%5/4)})}
		o := Must(configure(12, slots, opts))
		ahead := Must(o.greedy(12, slots, func(s *dense.Scratch, c *candidates) (pass, error) {
			return newLookahead(o, s, c, Must(linkModel(link, o.scheme)), slots).pass, nil
		}))
		require.Equal(t, Must(Greedy(link, slots, opts...)).Pairs(), ahead.Pairs(), seed)
	}
}
