package signs

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// For a fixed y, an output has the mean (1 - 2·flipRate)·(2Φ((b·y + offset)/σ) - 1).
func TestABoardsOutputsHaveTheMeansOfItsFaults(t *testing.T) {
	const vectors = 4000
	n := networks["shared samples"]
	y := mat.NewVecDense(6, []float64{0.3, -0.2, 0.5, 0.1, -0.6, 0.25})
	inputs := literal.Product(1, n.b(), y)
	repeated := dense.From(literal.Tabulate(y.Len(), vectors, func(i, _ int) float64 { return y.AtVec(i) }))
	for name, c := range map[string]struct {
		offsetStd, noiseStd, flipRate float64
		stuck                         int
		inverted                      []int
	}{
		"perfect":           {},
		"offsets":           {offsetStd: 1},
		"noise":             {noiseStd: 0.5},
		"offsets and noise": {offsetStd: 0.5, noiseStd: 0.5},
		"flips":             {flipRate: 0.2},
		"inverted":          {inverted: []int{0, 7}},
		"inverted twice":    {inverted: []int{2, 8, 2}},
		"stuck among flips": {stuck: 4, flipRate: 0.2, noiseStd: 0.5},
	} {
		t.Run(name, func(t *testing.T) {
			rng := Rand(1)
			board := NewBoard(n.front(), rng, c.offsetStd, c.noiseStd, c.flipRate, c.stuck)
			want := make([]float64, len(board.offsets))
			stuck := 0
			for i, offset := range board.offsets {
				want[i] = 2*distuv.UnitNormal.CDF((inputs.At(i, 0)+offset)/c.noiseStd) - 1
				if math.IsInf(offset, 0) {
					stuck++
				} else {
					want[i] *= 1 - 2*c.flipRate
				}
			}
			require.Equal(t, c.stuck, stuck)
			for _, output := range c.inverted {
				board = board.Inverting([]int{output})
				want[output] *= -1
			}

			z := dense.New(len(want), vectors)
			board.Quantize(nil, z, repeated, rng)
			for i, mean := range want {
				require.InDelta(t, mean, stat.Mean(z.Row(i), nil), 5*math.Sqrt((1-mean*mean)/vectors), "output %d", i)
			}
		})
	}
}

func TestABoardDrawsItsOffsetsAndItsStuckOutputs(t *testing.T) {
	const offsetStd, stuck = 0.3, 1000
	board := NewBoard(network{antennas: 2000}.front(), Rand(1), offsetStd, 0, 0, stuck)
	var offsets, squares, stuckAt Mean
	for _, offset := range board.offsets {
		if math.IsInf(offset, 0) {
			stuckAt.Add(math.Copysign(1, offset))
		} else {
			offsets.Add(offset)
			squares.Add(offset * offset)
		}
	}
	offsets.Near(t, 0)
	squares.Near(t, offsetStd*offsetStd)
	stuckAt.Near(t, 0)
}
