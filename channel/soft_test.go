package channel_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// The formula is from TS 38.211, section 5.1.6.
func TestQAM256IsTheStandards(t *testing.T) {
	for i, got := range channel.QAM256().Points() {
		s := func(bit int) float64 { return float64(1 - 2*(i>>(7-bit)&1)) }
		want := complex(s(0)*(8-s(2)*(4-s(4)*(2-s(6)))), s(1)*(8-s(3)*(4-s(5)*(2-s(7))))) / cmplx.Sqrt(170)
		require.InDelta(t, 0, cmplx.Abs(got-want), 1e-15)
	}
}

func TestSoftSymbolsAreSumsOverThePoints(t *testing.T) {
	rng := Rand(1)
	for _, c := range []*channel.Constellation{channel.BPSK(), channel.QPSK(), channel.QAM16(), channel.QAM64(), channel.QAM256()} {
		mean := make([]complex128, 3)
		variance := make([]float64, 3)
		llr := make([]float64, 3*c.Bits())
		for i := range llr {
			llr[i] = 3 * rng.NormFloat64()
		}
		llr[0] = math.Inf(-1)
		require.NoError(t, c.SoftSymbols(mean, variance, llr, 4))
		for s := range mean {
			var first, second complex128
			for i, x := range c.Points() {
				p := complex(1, 0)
				for b, v := range llr[s*c.Bits():][:c.Bits()] {
					p /= complex(1+math.Exp(v*float64(2*(i>>(c.Bits()-1-b)&1)-1)), 0)
				}
				first, second = first+p*2*x, second+p*4*x*cmplx.Conj(x)
			}
			require.InDelta(t, 0, cmplx.Abs(first-mean[s]), 1e-13)
			require.InDelta(t, real(second-first*cmplx.Conj(first)), variance[s], 1e-13)
		}
	}
}
