package ofdmep

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// Behind ADCs alone, each output is the sign of u + n for an independent u ~ N(0, v). By Bussgang's theorem u then has the
// mean v·z·√(2/π)/√(1+v), and the variance v less that mean's square.
func TestOneTurnOfADCsGivesTheExactPosterior(t *testing.T) {
	const times, antennas = 19, 2
	variances := []float64{0.5, 8}
	rng := Rand(1)
	z := make([]float64, times*2*antennas)
	for i := range z {
		z[i] = math.Copysign(1, rng.NormFloat64())
	}
	s := new(dense.Scratch)
	net := ep.NewNetwork(signs.NewFront(2*antennas, signs.Rows(2*antennas, []signs.Row{})))
	series := BorrowSeries(s, net, z, variances, 1)
	defer series.Release()
	turn := series.Update(s, Board{}, 1, 1)

	for a, v := range variances {
		size := v * math.Sqrt(2/math.Pi/(1+v))
		variance := 1 / (1/v + turn.Precisions[a])
		require.InEpsilon(t, v-size*size, variance, 1e-4)
		for row := range 2 * times {
			part, time := row/times, row%times
			output := z[(2*time+part)*antennas+a]
			require.InEpsilon(t, size*output, variance*turn.Slopes.At(row, a), 1e-4)
		}
	}
}

func TestAReplyMovesThePriorTowardsThePosteriorOverTheEvidence(t *testing.T) {
	const oldMean, oldVar, newMean, newVar, slope, precision = 1, 4, -3, 0.5, 2, 1.5
	for _, step := range []float64{0.25, 1} {
		s := new(dense.Scratch)
		single := func(value float64) dense.Matrix {
			m := s.Matrix(1, 1)
			m.Row(0)[0] = value
			return m
		}
		turn := Turn{
			SignalEvidence: SignalEvidence{Slopes: single(slope), Precisions: []float64{precision}},
			mean:           single(oldMean),
			variance:       []float64{oldVar},
		}
		posteriorVar := 1 / (1/newVar + precision)
		turn.Reply(s, single(posteriorVar*(newMean/newVar+slope)), []float64{posteriorVar}, step)
		require.InDelta(t, oldMean+step*(newMean-oldMean), turn.mean.At(0, 0), 1e-12)
		require.InDelta(t, oldVar+step*(newVar-oldVar), turn.variance[0], 1e-12)
	}
}
