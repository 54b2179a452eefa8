package bench

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// gonumCovariances returns Cov(z) and Cov(z, x), as a careful user of
// gonum would: one Gram matrix, and one triangle of arcsines.
func gonumCovariances(b *mat.Dense, link channel.Link) (*mat.SymDense, *mat.Dense) {
	var (
		bh mat.Dense
		c  mat.SymDense
	)
	bh.Mul(b, link.H.Real())
	c.SymOuterK(link.NoiseVar/2, b)
	c.SymRankK(&c, link.SignalVar/2, &bh)
	scale := make([]float64, c.SymmetricDim())
	for i := range scale {
		scale[i] = 1 / math.Sqrt(c.At(i, i))
		floats.Scale(math.Sqrt(2/math.Pi)*scale[i]*link.SignalVar/2, bh.RawRowView(i))
	}
	raw := c.RawSymmetric()
	for i := range scale {
		row := raw.Data[i*raw.Stride:]
		for j := i + 1; j < len(scale); j++ {
			row[j] = 2 / math.Pi * math.Asin(row[j]*scale[i]*scale[j])
		}
		row[i] = 1
	}
	return &c, &bh
}

func gonumFilter(b *mat.Dense, link channel.Link) *mat.Dense {
	var (
		factor mat.Cholesky
		g      mat.Dense
	)
	c, cross := gonumCovariances(b, link)
	factor.Factorize(c)
	Check(factor.SolveTo(&g, cross))
	return &g
}

// gonumSweep counts the errors of the sweep workload.
func gonumSweep(channels int) (errors int) {
	rng := Rand(1)
	for range channels {
		link, b := rayleigh(16, 4), mat.DenseCopyOf(random(16).Matrix())
		x, n := mat.NewDense(8, 1000, nil), mat.NewDense(32, 1000, nil)
		x.Apply(func(int, int, float64) float64 { return (float64(rng.IntN(2)) - 0.5) * math.Sqrt2 }, x)
		n.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, n)
		var signal, noise, found mat.Dense
		signal.Product(b, link.H.Real(), x)
		noise.Mul(b, n)
		z := mat.NewDense(64, 1000, nil)
		for snr := -10.0; snr <= 30; snr += 5 {
			link.NoiseVar = math.Pow(10, -snr/10)
			for i, v := range floats.AddScaledTo(z.RawMatrix().Data, signal.RawMatrix().Data, math.Sqrt(link.NoiseVar/2), noise.RawMatrix().Data) {
				z.RawMatrix().Data[i] = math.Copysign(1, v)
			}
			found.Mul(gonumFilter(b, link).T(), z)
			for i, v := range found.RawMatrix().Data {
				errors += int(math.Float64bits(v*x.RawMatrix().Data[i]) >> 63)
			}
		}
	}
	return errors
}

func TestGonumDoesTheSameWork(t *testing.T) {
	link, net := rayleigh(16, 4), random(16)
	Close(t, gonumFilter(mat.DenseCopyOf(net.Matrix()), link), Must(detect.NewLMMSE(net, link)).Filter(), 1e-10)
	require.Less(t, gonumSweep(1), 9*8000/10) // as the BER is under 0.2 at -10 dB, and soon far less
}

// BenchmarkGonum is some of BenchmarkWorkload written directly with gonum, to
// compare with a run under -tags purego.
func BenchmarkGonum(b *testing.B) {
	filter := func(net *comparator.Network, users int) func(*testing.B) {
		return func(b *testing.B) {
			matrix, link := mat.DenseCopyOf(net.Matrix()), rayleigh(net.Antennas(), users)
			for b.Loop() {
				gonumFilter(matrix, link)
			}
		}
	}
	b.Run("lmmse-16x4-32", filter(random(16), 4))
	b.Run("lmmse-16x4-full", filter(full(16), 4))
	b.Run("lmmse-32x8-full", filter(full(32), 8))
	b.Run("ber-sweep-16x4-32", func(b *testing.B) {
		for b.Loop() {
			gonumSweep(50)
		}
	})
}
