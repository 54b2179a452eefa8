package channel_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestUserPowersIsItsDenseMatrix(t *testing.T) {
	powers := []float64{3, 0, 0.5}
	want := literal.Symmetric(literal.Tabulate(12, 12, func(i, j int) float64 {
		if i != j {
			return 0
		}
		return powers[i/2%3] / 2
	}))
	c := Must(channel.UserPowers(2, powers))
	Close(t, want, c.Matrix(), 1e-15)
	require.InEpsilon(t, 7, mat.Trace(c.Matrix()), 1e-15)
	link := channel.Link{H: Must(c.Draw(Rand(1), 2, 3)), SignalVar: 1, NoiseVar: 1, Uncertainty: c}
	Close(t, literal.Gamma(want, 2, 3, channel.QPSK().Points()), Must(link.Gamma(channel.QPSK())), 1e-14)
	Close(t, want, Must(channel.Outdated(link, 0.3, c)).Uncertainty.Matrix(), 1e-15)
	Refused(t, channel.ErrValue, "powers[1] is -1", Err(channel.UserPowers(2, []float64{1, -1})))
}

func TestWeightingScalesEachUser(t *testing.T) {
	factors := literal.Tabulate(12, 12, func(i, j int) float64 {
		if i != j {
			return 0
		}
		return []float64{2, 0.5, 1}[i/2%3]
	})
	powers := []float64{4, 0.25, 1}
	for _, c := range []*channel.Covariance{Must(channel.UserPowers(2, []float64{1, 2, 3})), Must(channel.NewCovariance(2, 3, Covariance(Rand(1), 12, 12, 1)))} {
		h := Must(c.Draw(Rand(1), 2, 3))
		scene := Must(channel.Scene{H: h, Steady: h, Scattering: c}.Weighted(powers))
		Close(t, literal.Product(1, factors, c.Matrix(), factors), scene.Scattering.Matrix(), 1e-15)
		Close(t, literal.Product(1, factors, literal.Vector(h.Complex())), literal.Vector(scene.H.Complex()), 1e-15)
		require.Equal(t, scene.H, scene.Steady)
	}
}

func TestScenesKeepTheirPowersAndLineOfSight(t *testing.T) {
	const lambda = 0.6
	for _, model := range []channel.SceneModel{channel.Rician{K: 3}, channel.PathLoss{Radius: 500, MinDistance: 40, Exponent: 3}} {
		rng := Rand(1)
		scene := Must(model.DrawScene(rng, 2, 3))
		require.Equal(t, Must(model.Draw(Rand(1), 2, 3)), scene.H)
		share := func() float64 { return mat.Trace(scene.Scattering.Matrix()) / scene.H.Powers()[0] }
		before := share()
		scene = Must(scene.Normalized())
		require.InEpsilon(t, before, share(), 1e-12)
		steady := complex128(0)
		if scene.Steady != nil {
			steady = scene.Steady.Complex().At(0, 1)
		}
		variance := 2 * scene.Scattering.Matrix().At(2, 2) // of antenna 0 and user 1
		var offset, spread, miss Mean
		for range 3000 {
			for range 20 { // so that the samples are independent
				scene = Must(scene.Next(rng, math.Sqrt(lambda)))
			}
			known, next := Must(scene.Outdated(lambda, 1, 1)), Must(scene.Next(rng, math.Sqrt(lambda))).H.Complex().At(0, 1)
			offset.Add(real((next - steady) * cmplx.Conj(steady)))
			spread.Add(math.Pow(cmplx.Abs(next-steady), 2))
			miss.Add(math.Pow(cmplx.Abs(next-known.H.Complex().At(0, 1)), 2) / (2 * known.Uncertainty.Matrix().At(2, 2)))
		}
		offset.Near(t, 0)
		spread.Near(t, variance)
		miss.Near(t, 1)
	}
}

func TestRMSIsThatOfTheSamples(t *testing.T) {
	rng, prior := Rand(1), Must(channel.UserPowers(3, []float64{0.5, 0.1}))
	link := channel.Link{H: Must(channel.Rayleigh{}.Draw(rng, 3, 2)), SignalVar: 2, NoiseVar: 0.7}
	known, y := Must(channel.Outdated(link, 0.5, prior)), make([]complex128, 3)
	var power Mean
	for range 20000 {
		truth := link
		truth.H = Must(channel.GaussMarkov(rng, link.H, math.Sqrt(0.5), prior))
		require.NoError(t, truth.Transmit(y, Symbols(rng, 2, 2), rng))
		power.Add(math.Pow(cmplxs.Norm(y, 2), 2) / 6)
	}
	power.Near(t, math.Pow(Must(known.RMS()), 2))
}

func TestNormalizingASceneDoesNotOverflow(t *testing.T) {
	entry := func(v complex128) *channel.Matrix { return Must(channel.New(mat.NewCDense(1, 1, []complex128{v}))) }
	iid := Must(channel.IID(1, 1))
	Refused(t, channel.ErrValue, "overflows the Scattering", Err(channel.Scene{H: entry(1e-170), Scattering: iid}.Normalized()))
	Refused(t, channel.ErrValue, "Steady", Err(channel.Scene{H: entry(1e-60), Steady: entry(1e60), Scattering: iid}.Normalized()))

	weak := channel.Scene{H: entry(1e-60), Scattering: Must(iid.Weighted([]float64{1e-120}))}
	require.InDelta(t, 0.5, Must(weak.Normalized()).Scattering.Matrix().At(0, 0), 1e-12)
}
