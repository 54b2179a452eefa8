package detect_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// budget divides the work of a long statistical test under -short.
func budget(t *testing.T, n int) int {
	if testing.Short() {
		t.Skip("a long Monte Carlo run")
	}
	t.Parallel()
	return n
}

func TestEPMakesTenTimesFewerErrorsThanLMMSE(t *testing.T) {
	channels := budget(t, 2500)
	for _, snr := range []float64{10, 30} {
		var margin Mean
		for rng, i := Rand(2), 0; i < channels; i++ {
			link, net := rayleigh(rng, 16, 4, snr), Must(comparator.Random(rng, 16, 32))
			bits, y := send(rng, link, channel.QPSK(), 12)
			z := quantize(net, y)
			margin.Add(countErrors(Must(detect.NewLMMSE(net, link)), bits, z) - 10*countErrors(Must(detect.NewEP(net, link, channel.QPSK())), bits, z))
		}
		require.Greater(t, margin.Value(), 3*margin.StdErr(), snr)
	}
}

func TestEPIsCloseToMAP(t *testing.T) {
	var margin Mean
	net := Must(comparator.New(16, nil))
	for rng, i := Rand(3), budget(t, 2000); i > 0; i-- {
		link := rayleigh(rng, 16, 4, 10)
		bits, y := send(rng, link, channel.QPSK(), 25)
		z := quantize(net, y)
		margin.Add(1.5*countErrors(Must(detect.NewMAP(net, link, channel.QPSK())), bits, z) - countErrors(Must(detect.NewEP(net, link, channel.QPSK())), bits, z))
	}
	require.Greater(t, margin.Value(), 3*margin.StdErr())
}

func TestEPIsNowhereWorseThanLMMSE(t *testing.T) {
	models := []channel.Model{channel.Rayleigh{}, channel.Kronecker{Antenna: 0.9, User: 0.7}, channel.PathLoss{Radius: 500, MinDistance: 40, Exponent: 3}}
	prior, channels := Must(channel.Kronecker{Antenna: 0.6}.Covariance(8, 3)), budget(t, 60)
	for _, c := range constellations {
		for _, snr := range []float64{-10, 5, 20, 60} {
			for variant := range 4 {
				var excess Mean
				for rng, i := Rand(4), 0; i < channels; i++ {
					truth := Must(channel.NewLink(Must(models[variant%3].Draw(rng, 8, 3)), snr))
					link, net := truth, Must(comparator.Random(rng, 8, []int{0, 16, 60, 120}[i%4]))
					if variant == 3 {
						link, truth.H = Must(channel.Outdated(truth, 0.81, prior)), Must(channel.GaussMarkov(rng, truth.H, 0.9, prior))
					}
					bits, y := send(rng, truth, c, 6)
					z := quantize(net, y)
					excess.Add(countErrors(Must(detect.NewEP(net, link, c)), bits, z) - countErrors(Must(detect.NewLinear(net, link, c, detect.LMMSE)), bits, z))
				}
				require.LessOrEqual(t, excess.Value(), 4*excess.StdErr(), "%v at %v dB, variant %d", c, snr, variant)
			}
		}
	}
}

func TestEPSurvivesContradictoryOutputs(t *testing.T) {
	net := Must(comparator.Full(8))
	var excess Mean
	for rng, i := Rand(5), 0; i < 400; i++ {
		link := rayleigh(rng, 8, 3, 20)
		bits, y := send(rng, link, channel.QPSK(), 1)
		z, inputs := quantize(net, y), samples(y, 8)
		for l, p := range net.Pairs() { // each comparator has an offset of its own
			z[16+l] = math.Copysign(1, inputs[p.Plus]-inputs[p.Minus]+0.2*rng.NormFloat64())
		}
		z[16+rng.IntN(120)] *= -1 // and one is plainly wrong
		d := Must(detect.NewEP(net, link, channel.QPSK()))
		excess.Add(countErrors(d, bits, z) - countErrors(Must(detect.NewLMMSE(net, link)), bits, z))

		for j := range z {
			z[j] = float64(1 - 2*rng.IntN(2))
		}
		requireFinite(t, llrs(d, 6, z))
	}
	require.LessOrEqual(t, excess.Value(), 3*excess.StdErr())
}

// TestCalibration compares error rates with what the LLRs predict. With -v it
// prints the table of docs/choosing.md.
func TestCalibration(t *testing.T) {
	edges, channels := []float64{0, 1, 2, 4, 8, 16, math.Inf(1)}, budget(t, 1500)
	for _, c := range []struct {
		name        string
		comparators int
		snr         float64
		sound       int // the leading bins in which a bit is no more often wrong than predicted
	}{{"map", 0, 10, 6}, {"lmmse", 32, 0, 6}, {"lmmse", 32, 10, 6}, {"ep", 32, 0, 4}, {"ep", 0, 10, 2}, {"ep", 0, 30, 1}} {
		excess := make([]Mean, 6)
		bitsIn := make([]float64, 6)
		wrong := make([]float64, 6)
		predicted := make([]float64, 6)
		for rng, i := Rand(6), 0; i < channels; i++ {
			link, net := rayleigh(rng, 16, 4, c.snr), Must(comparator.Random(rng, 16, c.comparators))
			bits, y := send(rng, link, channel.QPSK(), 20)
			here := make([]float64, 6)
			for j, llr := range llrs(newDetector(c.name, net, link, channel.QPSK()), len(bits), quantize(net, y)) {
				bin := slices.IndexFunc(edges, func(edge float64) bool { return edge > math.Abs(llr) }) - 1
				p, miss := 1/(1+math.Exp(math.Abs(llr))), (1-math.Copysign(1, llr)*(1-2*float64(bits[j])))/2
				bitsIn[bin], wrong[bin], predicted[bin], here[bin] = bitsIn[bin]+1, wrong[bin]+miss, predicted[bin]+p, here[bin]+miss-p
			}
			for bin, e := range here {
				excess[bin].Add(e)
			}
		}
		for bin := range excess {
			t.Logf("%s, %d comparators, %v dB, |LLR| from %v: %v bits, %v wrong, %.2g predicted", c.name, c.comparators, c.snr, edges[bin], bitsIn[bin], wrong[bin], predicted[bin])
			if bin < c.sound {
				require.LessOrEqual(t, excess[bin].Value(), 4*excess[bin].StdErr())
			}
			if c.name == "map" && predicted[bin] > 10 {
				excess[bin].Near(t, 0)
			}
		}
	}
}
