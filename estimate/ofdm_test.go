package estimate_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestLinearOFDMEstimatorsHaveTheirStatedErrorAndEPLess(t *testing.T) {
	const antennas, tones, symbols, noiseVar = 4, 21, 6, 0.2
	rng := Rand(1)
	used := Must(ofdm.Central(tones, 16))
	profile := ofdm.Profile{0.5, 0, 0.3, 0.2}
	prior := Must(channel.UserPowers(antennas, []float64{1.5, 0.5}))
	pilots := Must(ofdm.RandomPilots(rng, tones, used, 2, symbols))
	net := Must(comparator.Random(rng, antennas, 8))
	estimators := []*estimate.OFDM{
		Must(estimate.NewOFDMUnquantized(pilots, profile, prior, noiseVar)),
		Must(estimate.NewOFDMEP(net, pilots, profile, prior, noiseVar)), Must(estimate.NewOFDMLinear(net, pilots, profile, prior, noiseVar)),
	}
	var actual, stated [3]Mean
	for range 100 {
		link := ofdm.Link{Taps: Must(profile.Draw(rng, prior)), Tones: tones, Used: used, SignalVar: 1, NoiseVar: noiseVar}
		sent := make([]complex128, symbols*(3+tones)*2)
		y := make([]complex128, symbols*tones*antennas)
		z := make([]float64, symbols*tones*net.Outputs())
		Check(link.Modulate(sent, pilots.X, 3))
		Check(link.Transmit(y, sent, 3, rng))
		Check(net.QuantizeBatch(z, y))
		samples := make([]float64, 2*len(y))
		realform.Vectors(samples, y, antennas)
		for i, z := range [][]float64{samples, z, z} {
			known, sum := Must(estimators[i].Estimate(z, 1)), 0.0
			got, want := Must(known.Response()), Must(link.Response())
			for _, k := range used {
				sum += math.Pow(cmplxs.Distance(got[k].Complex().RawCMatrix().Data, want[k].Complex().RawCMatrix().Data, 2), 2)
			}
			actual[i].Add(sum / float64(len(used)))
			stated[i].Add(mat.Trace(known.Uncertainty.Matrix()))
		}
	}
	for i := range actual {
		t.Log(actual[i].Value(), stated[i].Value())
	}
	actual[0].Near(t, stated[0].Value())
	actual[2].Near(t, stated[2].Value())
	require.IsIncreasing(t, []float64{actual[0].Value(), actual[1].Value(), actual[2].Value()})
}

// leakyTaps returns the taps of three paths that lie between samples, the first of them early.
func leakyTaps(rng *rand.Rand, tones, antennas, users int) []*channel.Matrix {
	gains := Must(Must(ofdm.Uniform(3)).Draw(rng, Must(channel.IID(antennas, users))))
	response := make([]*channel.Matrix, tones)
	for k := range response {
		h := mat.NewCDense(antennas, users, nil)
		frequency := float64((k+tones/2)%tones - tones/2)
		for path, delay := range []float64{-0.5, 1.3, 4.6} {
			turn := cmplx.Rect(1, -2*math.Pi*frequency*delay/float64(tones))
			cmplxs.AddScaled(h.RawCMatrix().Data, turn, gains[path].Complex().RawCMatrix().Data)
		}
		response[k] = Must(channel.New(h))
	}
	return Must(ofdm.TapsOf(response))
}

func TestTheTapsThatAreNotEstimatedCountAsUncertainty(t *testing.T) {
	const antennas, users, tones, noiseVar = 4, 3, 512, 1e-3
	rng := Rand(1)
	profile := make(ofdm.Profile, tones)
	for delay, tap := range leakyTaps(rng, tones, 1024, 1) {
		profile[delay] = tap.Powers()[0]
	}
	require.Positive(t, floats.Min(profile)) // so that there are 1536 taps in all

	pilots := Must(ofdm.RandomPilots(rng, tones, nil, users, 2))
	estimator := Must(estimate.NewOFDMUnquantized(pilots, profile, Must(channel.IID(antennas, users)), noiseVar))
	var actual Mean
	var known ofdm.Link
	for range 20 {
		link := ofdm.Link{Taps: leakyTaps(rng, tones, antennas, users), Tones: tones, SignalVar: 1, NoiseVar: noiseVar}
		sent := make([]complex128, 2*2*tones*users)
		Check(link.Modulate(sent, pilots.X, tones))
		y := make([]complex128, 2*tones*antennas)
		Check(link.Transmit(y, sent, tones, rng))
		z := make([]float64, 2*len(y))
		realform.Vectors(z, y, antennas)
		known = Must(estimator.Estimate(z, 1))

		sum, estimated := 0.0, 0
		for delay, tap := range known.Taps {
			sum += math.Pow(cmplxs.Distance(tap.Complex().RawCMatrix().Data, link.Taps[delay].Complex().RawCMatrix().Data, 2), 2)
			if tap.Powers()[0] > 0 {
				estimated++
			}
		}
		require.Len(t, known.Taps, tones) // The early path is in the last ones.
		require.Equal(t, 64, estimated)
		actual.Add(sum)
	}
	require.Equal(t, noiseVar, known.NoiseVar)
	actual.Near(t, mat.Trace(known.Uncertainty.Matrix()))
	require.Less(t, actual.Value(), 0.01*antennas*users)
}

// Signs say little of a channel's size, and with few taps that is most of the error.
func TestTheEPEstimatorsUncertaintyIsNearItsErrorWithFewTaps(t *testing.T) {
	for _, c := range []struct{ antennas, users, taps, comparators int }{{16, 4, 1, 0}, {4, 1, 1, 0}, {16, 4, 2, 8}, {8, 2, 4, 16}} {
		const tones, noiseVar = 64, 1e-3
		rng := Rand(1)
		prior := Must(channel.IID(c.antennas, c.users))
		profile := Must(ofdm.Uniform(c.taps))
		pilots := Must(ofdm.RandomPilots(rng, tones, nil, c.users, 1))
		var missed, stated float64
		for range 20 {
			truth := ofdm.Link{Taps: Must(profile.Draw(rng, prior)), Tones: tones, SignalVar: 1, NoiseVar: noiseVar}
			net := Must(comparator.Random(rng, c.antennas, c.comparators))
			sent, y := make([]complex128, (c.taps+tones)*c.users), make([]complex128, tones*c.antennas)
			z := make([]float64, tones*net.Outputs())
			Check(truth.Modulate(sent, pilots.X, c.taps))
			Check(truth.Transmit(y, sent, c.taps, rng))
			Check(net.QuantizeBatch(z, y))
			link := Must(Must(estimate.NewOFDMEP(net, pilots, profile, prior, noiseVar)).Estimate(z, 1))
			for delay, tap := range link.Taps {
				missed += math.Pow(cmplxs.Distance(tap.Complex().RawCMatrix().Data, truth.Taps[delay].Complex().RawCMatrix().Data, 2), 2)
			}
			stated += mat.Trace(link.Uncertainty.Matrix())
		}
		require.InDelta(t, 0, math.Log(missed/stated), math.Log(2), "%+v", c)
	}
}
