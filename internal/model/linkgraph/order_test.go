package linkgraph

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// randomRows takes each pair of samples with the given probability.
func randomRows(rng *rand.Rand, samples int, share float64) []signs.Row {
	var pairs []signs.Row
	for plus := range samples {
		for minus := plus + 1; minus < samples; minus++ {
			if rng.Float64() < share {
				pairs = append(pairs, signs.Row{Plus: plus, Minus: minus})
			}
		}
	}
	return signs.Rows(samples, pairs)
}

func linksOf(samples int, rows []signs.Row) (links []kernel.Link) {
	for _, r := range rows {
		links = append(links, LinkOf(r, samples))
	}
	return links
}

func outputs(y []float64, rows []signs.Row) (z []float64) {
	for _, r := range rows {
		z = append(z, math.Copysign(1, r.Of(y)))
	}
	return z
}

func randomSamples(rng *rand.Rand, n int) []float64 {
	y := make([]float64, n)
	for i := range y {
		y[i] = rng.NormFloat64()
	}
	return y
}

// pruned returns the outputs z, with 0 for those that are dropped.
func pruned(samples int, rows []signs.Row, z []float64) []float64 {
	kept := slices.Clone(z)
	new(Ordering).silence(samples, linksOf(samples, rows), kept)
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
	for seed := range uint64(200) {
		rng := Rand(seed)
		w := []lanes.Width{lanes.One, lanes.Widest, lanes.Compact}[seed%3]
		n := 2 + rng.IntN(30)
		rows := randomRows(rng, n, 4*rng.Float64()/float64(n))
		var z []float64
		for range int(w) {
			z = append(z, outputs(randomSamples(rng, n), rows)...)
			if rng.IntN(4) == 0 { // which may make the outputs contradict each other
				z[len(z)-1-rng.IntN(len(rows))] *= -1
			}
		}
		pattern := Pattern{Links: linksOf(n, rows)}
		new(Analyzer).Analyze(&pattern, n)
		closure := NewClosure(nil, w, new(NewTriangles(&pattern)))
		vectors := dense.Over(z, len(rows))
		inLanes := w.Vector(nil, len(rows))
		w.PutRows(inLanes, vectors)
		closure.Silence(new(dense.Scratch), w, inLanes, vectors, new(Ordering))
		got := make([]float64, len(rows))
		for lane := range int(w) {
			w.Get(got, inLanes, lane)
			require.InDeltaSlice(t, pruned(n, rows, z[lane*len(rows):][:len(rows)]), got, 0, "seed %d, lane %d", seed, lane)
		}
	}
}
