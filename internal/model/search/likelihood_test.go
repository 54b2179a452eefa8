package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func normals(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

func TestBothScoresAreWhatTheModelGives(t *testing.T) {
	const antennas, streams, noiseVar, draws = 2, 2, 3.0, 40000
	pairs := []signs.Row{{Plus: 0, Minus: 1}, {Plus: 2, Minus: 0}}
	learnt := []ep.Fault{
		{Offset: 0.8, FlipRate: 0.01}, {Offset: -0.5, FlipRate: 0.95}, {InputVar: 1, FlipRate: 0.01},
		{FlipRate: 0.2}, {Offset: 0.6, InputVar: 0.5, FlipRate: 0.01}, {FlipRate: 0.9},
	}
	for name, c := range map[string]struct {
		pairs       []signs.Row
		disturbers  int // sources beyond the streams
		assumed     signs.Fault
		learnt      []ep.Fault
		independent bool
	}{
		"no comparators":   {independent: true},
		"comparators":      {pairs: pairs},
		"correlated noise": {disturbers: 1},
		"assumed faults":   {pairs: pairs, assumed: signs.Fault{InputVar: 0.5, FlipRate: 0.05}},
		"learnt faults":    {pairs: pairs, assumed: signs.Fault{FlipRate: 0.01}, learnt: learnt},
	} {
		t.Run(name, func(t *testing.T) {
			rng := Rand(1)
			sources := streams + c.disturbers
			f := mat.NewDense(2*antennas, sources, normals(rng, 2*antennas*sources))
			white := Must(signs.NewModel(dense.From(f), noiseVar))
			white.Streams = streams
			model := ep.NewModel(white)
			net := ep.NewNetwork(signs.NewFront(2*antennas, signs.Rows(2*antennas, c.pairs)).Assuming(c.assumed))
			l := newLikelihood(nil, &model, net, c.learnt)
			require.Equal(t, c.independent, l.exact)

			// The inputs of the outputs are gains·w + B·n.
			b := literal.B(antennas, c.pairs)
			gains := literal.Product(1, b, f)
			outputs, _ := b.Dims()
			faults := c.learnt
			if faults == nil {
				faults = slices.Repeat([]ep.Fault{{InputVar: c.assumed.InputVar, FlipRate: c.assumed.FlipRate}}, outputs)
			}
			x := []float64{1, -1}
			draw := func() (z [6]float64) {
				w := mat.NewVecDense(sources, slices.Concat(x, normals(rng, c.disturbers)))
				n := mat.NewVecDense(2*antennas, normals(rng, 2*antennas))
				for i, fault := range faults {
					input := mat.Dot(gains.RowView(i), w) + math.Sqrt(noiseVar/2)*mat.Dot(b.RowView(i), n)
					z[i] = literal.Sign(rng, input+fault.Offset, fault.InputVar, fault.FlipRate)
				}
				return z
			}
			counts := map[[6]float64]float64{}
			for range draws {
				counts[draw()]++
			}

			s := new(dense.Scratch)
			for pattern, count := range counts {
				z := pattern[:outputs]
				logProduct := 0.0
				for i, fault := range faults {
					row := gains.RawRowView(i)
					mean := floats.Dot(row[:streams], x) + fault.Offset
					variance := noiseVar/2 + fault.InputVar + floats.Dot(row[streams:], row[streams:])
					unflipped := distuv.UnitNormal.CDF(z[i] * mean / math.Sqrt(variance))
					logProduct += math.Log(fault.FlipRate + (1-2*fault.FlipRate)*unflipped)
				}
				product := make([]float64, 1)
				l.products(s, product, dense.From(mat.NewDense(1, streams, x)), z)
				require.InDelta(t, logProduct, product[0], 1e-4, "the product of %v", z)

				// EP is an approximation, for which a twentieth is allowed on top of the counting noise.
				if count > draws/50 {
					orthant := l.orthants(s, make([]rival, 1), z, func(dst []float64, _ int) { copy(dst, x) })
					require.InDelta(t, math.Log(count/draws), orthant[0], 0.05+5/math.Sqrt(count), "the orthant of %v", z)
				}
			}
		})
	}
}
