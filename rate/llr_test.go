package rate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/rate"
)

func TestRatesFromLLRsAreTheCapacitiesOfQPSK(t *testing.T) {
	const symbols = 1000
	rng := Rand(1)
	c := channel.QPSK()
	net := Must(comparator.New(1, nil))
	for _, dB := range []float64{-5, 0.187, 6} {
		link, snr := Must(channel.NewLink(Must(channel.New(mat.NewCDense(1, 1, []complex128{1}))), dB)), math.Pow(10, dB/10)
		var soft, hard Mean
		for range 40 {
			bits := make([]byte, 2*symbols)
			x := make([]complex128, symbols)
			z := make([]float64, 2*symbols)
			llr := make([]float64, 2*symbols)
			for i := range bits {
				bits[i] = byte(rng.IntN(2))
			}
			y := make([]complex128, symbols)
			Check(c.Modulate(x, bits, 1))
			Check(link.TransmitBatch(y, x, rng))
			for i, v := range y {
				z[2*i], z[2*i+1] = real(v), imag(v)
			}
			Check(Must(detect.NewUnquantized(link, c)).LLRBatch(llr, z))
			got := Must(rate.FromLLRs(llr, bits))
			soft.Add(got)
			floats.Scale(7, llr)
			require.InDelta(t, got, Must(rate.FromLLRs(llr, bits)), 1e-9)
			Check(net.QuantizeBatch(z, y))
			Check(Must(detect.NewLMMSE(net, link)).LLRBatch(llr, z))
			hard.Add(Must(rate.FromLLRs(llr, bits)))
		}
		loss := func(u float64) float64 { return math.Log2(1+math.Exp(-2*snr-2*math.Sqrt(2*snr)*u)) / math.SqrtPi }
		soft.Near(t, 1-quad.Fixed(loss, math.Inf(-1), math.Inf(1), 60, quad.Hermite{}, 0), dB)
		p := math.Erfc(math.Sqrt(snr/2)) / 2
		hard.Near(t, 1+p*math.Log2(p)+(1-p)*math.Log2(1-p), dB)
	}
}

func TestRatesFromExtremeLLRs(t *testing.T) {
	inf := math.Inf(1)
	for want, llr := range map[float64][]float64{1: {inf, 1e-3, -inf, -5}, 0: {-inf, -1, 3, 0}, 0.5: {0, inf, 0, -inf}} {
		require.InDelta(t, want, Must(rate.FromLLRs(llr, []byte{0, 0, 1, 1})), 1e-6)
	}
}
