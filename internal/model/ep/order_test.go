package ep

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func randomSamples(rng *rand.Rand, n int) []float64 {
	y := make([]float64, n)
	for i := range y {
		y[i] = rng.NormFloat64()
	}
	return y
}

// pruned returns the outputs z, with 0 for those that are dropped.
func pruned(samples int, rows []signs.Row, z []float64) []float64 {
	o, links, kept := new(ordering), NewNetwork(signs.NewFront(samples, rows)).Links(), slices.Clone(z)
	o.prune(samples, links, kept)
	o.silence(links, kept)
	return kept
}

// heed returns how many outputs are kept, and whether the samples y agree with all of those.
func heed(kept []float64, rows []signs.Row, y []float64) (count int, agree bool) {
	agree = true
	for i, z := range outputs(y, rows) {
		if kept[i] != 0 {
			count++
			agree = agree && z == kept[i]
		}
	}
	return count, agree
}

func TestPrunedConstraintsSayTheSame(t *testing.T) {
	for seed := range uint64(200) {
		rng := Rand(seed)
		y, share := randomSamples(rng, 1+rng.IntN(70)), min(1, 1.3*rng.Float64())
		rows := randomRows(rng, len(y), share)
		z := outputs(y, rows)
		kept := pruned(len(y), rows, z)
		if count, _ := heed(kept, rows, y); share == 1 {
			require.Len(t, y, count)
		}
		for range 20 {
			moved := slices.Clone(y)
			moved[rng.IntN(len(y))] += 0.2 * rng.NormFloat64()
			_, agree := heed(kept, rows, moved)
			require.Equal(t, slices.Equal(z, outputs(moved, rows)), agree)
		}
	}
}

func TestOneWrongOutputOfAFullNetworkIsOverruled(t *testing.T) {
	y := []float64{5, 4, 3, 2, 1, -1, -2, -3}
	rows := randomRows(Rand(1), len(y), 1)
	for i, r := range rows[len(y):] {
		if r.Minus-r.Plus < 3 {
			continue // so near that other orders explain the outputs as well
		}
		z := outputs(y, rows)
		z[len(y)+i] *= -1
		count, agree := heed(pruned(len(y), rows, z), rows, y)
		require.Len(t, y, count)
		require.True(t, agree, r)
	}
}

func TestLanesSilenceWhatPruningDrops(t *testing.T) {
	if lanes.Widest == lanes.One {
		t.Skip("a single lane is always pruned")
	}
	for seed := range uint64(200) {
		rng, w := Rand(seed), widths[1+seed%2]
		n := 2 + rng.IntN(30)
		rows := randomRows(rng, n, 4*rng.Float64()/float64(n))
		var z []float64
		for lane := range int(w) {
			z = append(z, outputs(randomSamples(rng, n), rows)...)
			if lane%4 == 3 { // which may make the outputs contradict each other
				z[len(z)-1-rng.IntN(len(rows))] *= -1
			}
		}
		model := randomModel(rng, n, 0)
		s, shared := inLanes(signs.NewFront(n, rows)).Borrow(w), model.Shared(nil)
		s.Use(&shared)
		s.Observe(z)
		got := make([]float64, len(rows))
		for lane := range int(w) {
			w.Get(got, s.signs, lane)
			require.InDeltaSlice(t, pruned(n, rows, z[lane*len(rows):][:len(rows)]), got, 0, "seed %d, lane %d", seed, lane)
		}
		s.Release()
	}
}
