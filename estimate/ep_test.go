package estimate_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// halfNormalRank returns the mean of the k-th smallest of n values |N(0, 1)|.
func halfNormalRank(k, n int) float64 {
	return quad.Fixed(func(x float64) float64 {
		below := math.Erf(x / math.Sqrt2)
		return x * 2 * distuv.UnitNormal.Prob(x) * float64(k*combin.Binomial(n, k)) * math.Pow(below, float64(k-1)) * math.Pow(1-below, float64(n-k))
	}, 0, 8, 200, nil, 0)
}

// A full network sorts each slot's samples and zero, so the conditional mean of
// a sample is the mean of an order statistic.
func TestEPReachesTheConditionalMean(t *testing.T) {
	var rank [33][33]float64
	for n := range rank {
		for k := 1; k <= n; k++ {
			rank[n][k] = halfNormalRank(k, n)
		}
	}
	net := Must(comparator.Full(16))
	pilots := Must(estimate.DFT(4, 4, 1))
	prior := Must(channel.IID(16, 4))
	for _, noiseVar := range []float64{0.1, 0.001} {
		e, rng := Must(estimate.NewEP(net, pilots, prior, noiseVar)), Rand(1)
		var got, exact, excess, surprise Mean
		for range 300 {
			h := Must(prior.Draw(rng, 16, 4))
			y := receive(rng, h, pilots, noiseVar)
			best := mat.NewCDense(16, 4, nil)
			for slot := range 4 {
				var values []float64
				for _, v := range y[16*slot:][:16] {
					values = append(values, real(v), imag(v))
				}
				sorted := slices.SortedFunc(slices.Values(values), cmp.Compare)
				zero, _ := slices.BinarySearch(sorted, 0)
				mean := func(v float64) float64 {
					if i := slices.Index(sorted, v); i < zero {
						return -rank[zero][zero-i]
					}
					return rank[32-zero][slices.Index(sorted, v)-zero+1]
				}
				for i := range 64 {
					a, u := i/4, i%4
					p := pilots.At(slot, u)
					sample := complex(mean(values[2*a]), mean(values[2*a+1])) * complex(math.Sqrt((4+noiseVar)/2), 0)
					best.Set(a, u, best.At(a, u)+sample*complex(real(p), -imag(p))/complex(4+noiseVar, 0))
				}
			}
			link := Must(e.Estimate(quantize(y, net), 1))
			ours, least := squaredError(link, h), squaredError(channel.Link{H: Must(channel.New(best))}, h)
			got.Add(ours)
			exact.Add(least)
			excess.Add(ours - 1.05*least)
			surprise.Add(ours - mat.Trace(link.Uncertainty.Matrix()))
		}
		t.Logf("NoiseVar %v: EP %.3f ± %.3f, conditional mean %.3f", noiseVar, got.Value(), got.StdErr(), exact.Value())
		require.Less(t, excess.Value(), -3*excess.StdErr())
		surprise.Near(t, 0)
	}
}

func TestMultiBitIsExactForOneSample(t *testing.T) {
	const noiseVar = 0.4
	e := Must(estimate.NewMultiBit(bussgang.TwoBit(), Must(estimate.DFT(1, 1, 1)), Must(channel.IID(1, 1)), noiseVar))
	link := Must(e.Estimate([]float64{2, 0}, 1))
	noise := distuv.Normal{Sigma: math.Sqrt(noiseVar / 2)}
	posterior := func(low, high float64) (mean, variance float64) {
		moment := func(power float64) float64 {
			return quad.Fixed(func(h float64) float64 {
				return math.Pow(h, power) * math.Exp(-h*h) * (noise.CDF(high-h) - noise.CDF(low-h))
			}, -7, 7, 200, nil, 0)
		}
		mean = moment(1) / moment(0)
		return mean, moment(2)/moment(0) - mean*mean
	}
	re, reVar := posterior(0, 1)
	im, imVar := posterior(math.Inf(-1), -1)
	h, r := link.H.Complex().At(0, 0), link.Uncertainty.Matrix()
	require.InDeltaSlice(t, []float64{re, im, reVar, imVar}, []float64{real(h), imag(h), r.At(0, 0), r.At(1, 1)}, 1e-10)

	// A cell around zero moves no mean, and still says much.
	e = Must(estimate.NewMultiBit(Must(bussgang.NewQuantizer([]float64{-0.5, 0.5})), Must(estimate.DFT(1, 1, 1)), Must(channel.IID(1, 1)), noiseVar))
	_, variance := posterior(-0.5, 0.5)
	require.InDelta(t, variance, Must(e.Estimate([]float64{1, 1}, 1)).Uncertainty.Matrix().At(0, 0), 1e-10)
}

func TestEPBeatsLMMSEWhereSlotsAreCoupled(t *testing.T) {
	rng := Rand(2)
	prior, pilots := Must(channel.Kronecker{Antenna: 0.7}.Covariance(4, 2)), Must(estimate.DFT(5, 2, 1))
	var nets []*comparator.Network
	for range 5 {
		nets = append(nets, Must(comparator.Random(rng, 4, 12)))
	}
	ep, linear := Must(estimate.NewSwitchedEP(nets, pilots, prior, 0.01)), Must(estimate.NewSwitchedLMMSE(nets, pilots, prior, 0.01))
	var gain, surprise Mean
	for range 500 {
		h := Must(prior.Draw(rng, 4, 2))
		z := quantize(receive(rng, h, pilots, 0.01), nets...)
		link := Must(ep.Estimate(z, 1))
		gain.Add(squaredError(Must(linear.Estimate(z, 1)), h) - squaredError(link, h))
		surprise.Add(squaredError(link, h) - mat.Trace(link.Uncertainty.Matrix()))
	}
	require.Greater(t, gain.Value(), 5*gain.StdErr())
	surprise.Near(t, 0)
}
