package ep

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestTheErasOfAChannelHaveTheDensePosteriorOfAGaussMarkovChain(t *testing.T) {
	const antennas, users, k, priorVar, ageing = 3, 2, 4, 2, 0.03
	lengths, middles := []int{2, 8, 8, 3}, []float64{1, 6, 14, 19.5}
	for seed, w := range widths {
		rng, s := Rand(uint64(seed)), new(dense.Scratch)
		prior := ChannelPrior{H: mat.NewCDense(antennas, users, nil), Uncertainty: realform.NewCovariance(antennas, users, priorVar), Amplitude: 1, NoiseStd: 1}
		belief := NewChannel(s, prior, Senders{Users: users, Axes: 2})
		belief.Age(s, ageing, lengths)

		// The dense chain is that of the last antenna, with the eras laid end to end.
		size := k * len(lengths)
		chain := gaussian{precision: new(mat.Dense), slope: mat.NewVecDense(size, nil)}
		Check(chain.precision.Inverse(literal.Tabulate(size, size, func(i, j int) float64 {
			if i%k != j%k {
				return 0
			}
			return priorVar * math.Pow(1-ageing, math.Abs(middles[i/k]-middles[j/k]))
		})))
		for era := range lengths {
			messages := []Messages{randomMessages(rng, belief, w, 1)}
			belief.Enter(s, era)
			belief.Update(s, messages)
			own := gaussian{
				precision: chain.precision.Slice(era*k, era*k+k, era*k, era*k+k).(*mat.Dense),
				slope:     chain.slope.SliceVec(era*k, era*k+k).(*mat.VecDense),
			}
			own.addMessage(1, &messages[0], antennas-1, 0)
		}

		mean, covariance := chain.moments()
		belief.Backward(s, 0, len(lengths))
		for era := range lengths {
			belief.Enter(s, era)
			Close(t, mean.Slice(era*k, era*k+k, 0, 1), mat.NewVecDense(k, belief.means.Row(antennas-1)), 1000*w.Epsilon())
			Close(t, covariance.Slice(era*k, era*k+k, era*k, era*k+k), belief.covariance(antennas-1).View(), 1000*w.Epsilon())
		}
	}
}
