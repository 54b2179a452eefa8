package flatbelief

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestTheErasOfAChannelHaveTheDensePosteriorOfAGaussMarkovChain(t *testing.T) {
	const antennas, users, k, priorVar, ageing = 3, 2, 4, 2, 0.03
	eras := []learn.Span{{End: 2}, {First: 2, End: 10}, {First: 10, End: 18}, {First: 18, End: 21}}
	middles := []float64{1, 6, 14, 19.5}
	for seed, w := range widths {
		rng, s := Rand(uint64(seed)), new(dense.Scratch)
		belief := whiteChannel(s, w, mat.NewCDense(antennas, users, nil), priorVar, eras, ageing)

		// The dense chain is the last antenna's, with the eras laid end to end.
		size := k * len(eras)
		chain := gaussian{precision: new(mat.Dense), slope: mat.NewVecDense(size, nil)}
		Check(chain.precision.Inverse(literal.Tabulate(size, size, func(i, j int) float64 {
			if i%k != j%k {
				return 0
			}
			return priorVar * math.Pow(1-ageing, math.Abs(middles[i/k]-middles[j/k]))
		})))
		for _, era := range rng.Perm(len(eras)) {
			sendRandomMessages(rng, s, belief, era)
			own := gaussian{
				precision: chain.precision.Slice(era*k, era*k+k, era*k, era*k+k).(*mat.Dense),
				slope:     chain.slope.SliceVec(era*k, era*k+k).(*mat.VecDense),
			}
			for _, m := range belief.presentMessages() {
				for lane := range m.slots {
					own.addMessage(1, &m, antennas-1, lane)
				}
			}
		}

		mean, covariance := chain.moments()
		for _, era := range rng.Perm(len(eras)) {
			belief.Enter(s, era)
			Close(t, mean.Slice(era*k, era*k+k, 0, 1), mat.NewVecDense(k, belief.means.Row(antennas-1)), 1000*w.Epsilon())
			Close(t, covariance.Slice(era*k, era*k+k, era*k, era*k+k), belief.covariance(antennas-1).View(), 1000*w.Epsilon())
		}
	}
}
