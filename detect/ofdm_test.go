package detect_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/rate"
)

func wideband(rng *rand.Rand, antennas, users, taps, tones int, noiseVar float64) ofdm.Link {
	return ofdm.Link{Taps: Must(Must(ofdm.Uniform(taps)).Draw(rng, Must(channel.IID(antennas, users)))), Tones: tones, SignalVar: 1, NoiseVar: noiseVar}
}

func usedTones(link ofdm.Link) int { return cmp.Or(len(link.Used), link.Tones) }

// transmit takes symbols through the time domain.
func transmit(rng *rand.Rand, link ofdm.Link, x []complex128) []complex128 {
	antennas, users := link.Dims()
	symbols, prefix := len(x)/users/usedTones(link), len(link.Taps)-1
	samples, y := make([]complex128, symbols*(prefix+link.Tones)*users), make([]complex128, symbols*link.Tones*antennas)
	Check(link.Modulate(samples, x, prefix))
	Check(link.Transmit(y, samples, prefix, rng))
	return y
}

func sendOFDM(rng *rand.Rand, link ofdm.Link, c *channel.Constellation, symbols int) (bits []byte, y []complex128) {
	_, users := link.Dims()
	x := make([]complex128, symbols*usedTones(link)*users)
	for range len(x) * c.Bits() {
		bits = append(bits, byte(rng.IntN(2)))
	}
	Check(c.Modulate(x, bits, link.SignalVar))
	return bits, transmit(rng, link, x)
}

func TestOFDMVectors(t *testing.T) {
	for _, v := range literal.Vectors().OFDM {
		link := ofdm.Link{Tones: v.Tones, Used: v.Used, SignalVar: 1, NoiseVar: v.NoiseVar}
		for _, tap := range v.Taps {
			link.Taps = append(link.Taps, Must(channel.New(tap.Matrix())))
		}
		antennas, _ := link.Dims()
		net := Must(comparator.New(antennas, literal.Pairs[comparator.Pair](v.Pairs)))
		require.InEpsilon(t, v.MSE, Must(detect.NewOFDMLMMSE(net, link, channel.QPSK())).MSE(), literal.Exact)
		require.Equal(t, Must(comparator.New(antennas, literal.Pairs[comparator.Pair](v.Greedy))).Pairs(), Must(comparator.GreedyOFDM(link, len(v.Pairs))).Pairs())
	}
}

func TestOneTapIsTheFlatLink(t *testing.T) {
	for seed := range uint64(12) {
		rng := Rand(seed)
		c := channel.QPSK()
		tones := 1 + int(seed)
		flat, opts := rayleigh(rng, 5, 2, 10), []comparator.Option{comparator.WithPasses(2)}
		flat.SignalVar = 3
		if seed%2 == 1 {
			flat.Uncertainty = Must(channel.NewCovariance(5, 2, Covariance(rng, 20, 3, 0.05)))
			opts = append(opts, comparator.WithImpairment(comparator.Impairment{InputVar: 0.1, FlipRate: 0.02}))
		}
		if seed%3 == 0 {
			opts = append(opts, comparator.WithDisjoint())
		}
		link := ofdm.Link{Taps: []*channel.Matrix{flat.H}, Tones: tones, SignalVar: 3, NoiseVar: flat.NoiseVar, Uncertainty: flat.Uncertainty}
		net := Must(comparator.Greedy(flat, 5, opts...))
		require.Equal(t, net, Must(comparator.GreedyOFDM(link, 5, opts...)))
		d := Must(detect.NewOFDMLMMSE(net, link, c))
		require.InEpsilon(t, float64(tones)*floats.Sum(Must(detect.NewLMMSE(net, flat)).StreamMSE()), d.MSE(), 1e-10)
		if tones <= 2 { // any other tone turns, which evens out the MSEs of I and Q
			require.InEpsilon(t, Must(rate.Sum(net, flat)), d.Rate(), 1e-10)
		}
		require.LessOrEqual(t, d.Rate(), Must(rate.Sum(net, flat))*(1+1e-10))
		require.InEpsilon(t, float64(tones)*floats.Sum(Must(detect.NewUnquantized(flat, c)).StreamMSE()), Must(detect.NewOFDMUnquantized(link, c)).MSE(), 1e-10)
		require.InEpsilon(t, Must(flat.RMS()), Must(link.RMS()), 1e-12)
	}
}

func TestGreedyOFDMPicksAsTheLiteralAlgorithm(t *testing.T) {
	for seed := range uint64(6) {
		link := wideband(Rand(seed), 3, 2, 3, 5+int(seed), 0.05)
		link.Used = [][]int{nil, {0, 1, 4}}[seed%2]
		mse := func(pairs []comparator.Pair) float64 {
			return Must(detect.NewOFDMLMMSE(Must(comparator.New(3, pairs)), link, channel.QPSK())).MSE()
		}
		all := Must(comparator.Full(3)).Pairs()
		want := slices.Clone(all[:5])
		for slot := range want {
			for _, p := range all {
				if other := slices.Replace(slices.Clone(want), slot, slot+1, p); !slices.Contains(want, p) && mse(other) < mse(want)*(1-1e-9) {
					want = other
				}
			}
		}
		require.Equal(t, want, Must(comparator.GreedyOFDM(link, 5)).Pairs())
	}
}

func TestOFDMMSEMatchesMonteCarlo(t *testing.T) {
	for seed := range uint64(12) {
		rng, tones := Rand(seed), []int{7, 9, 12, 35}[seed%4]
		link := wideband(rng, 3, 2, []int{3, tones, 2}[seed%3], tones, 0.2)
		link.SignalVar = 2
		if seed%5 > 0 {
			link.Used = rng.Perm(tones)[:1+rng.IntN(tones)]
		}
		net := Must(Must(comparator.Random(rng, 3, 4)).Assuming([]comparator.Impairment{{}, {InputVar: 0.3, FlipRate: 0.03}}[seed%2]))
		quantized, perfect := Must(detect.NewOFDMLMMSE(net, link, channel.QPSK())), Must(detect.NewOFDMUnquantized(link, channel.QPSK()))
		var errors [2]Mean
		for range 1500 {
			x := Symbols(rng, 2*usedTones(link), 2)
			y, got := transmit(rng, link, x), make([]complex128, len(x))
			for i, z := range [][]float64{impair(rng, net, y), samples(y, 3)} {
				require.NoError(t, []*detect.OFDMLinear{quantized, perfect}[i].Equalize(got, z))
				errors[i].Add(math.Pow(cmplxs.Distance(got, x, 2), 2))
			}
		}
		errors[0].Near(t, quantized.MSE(), seed)
		errors[1].Near(t, perfect.MSE(), seed)
	}
}

func TestOFDMEPMakesFarFewerErrorsThanLMMSE(t *testing.T) {
	rng, c := Rand(1), channel.QAM16()
	var linear, ep, predicted float64
	for range 30 {
		link, net := wideband(rng, 16, 4, 4, 64, 0.1), Must(comparator.Random(rng, 16, 32))
		bits, y := sendOFDM(rng, link, c, 1)
		z, d := quantize(net, y), Must(detect.NewOFDMEP(net, link, c))
		linear, ep, predicted = linear+countErrors(Must(detect.NewOFDMLMMSE(net, link, c)), bits, z), ep+countErrors(d, bits, z), predicted+predictedErrors(llrs(d, len(bits), z))
	}
	t.Logf("LMMSE makes %v errors, and EP %v, of which its LLRs expect %.0f", linear, ep, predicted)
	require.Less(t, 5*ep, linear)
	require.InDelta(t, 0, math.Log(predicted/ep), math.Log(2), "the LLRs predict the errors within a factor of 2")
}

func TestOFDMEPHonoursWhatItIsTold(t *testing.T) {
	rng, c := Rand(2), channel.QPSK()
	link, perfect := wideband(rng, 8, 3, 4, 30, 1e-3), Must(comparator.Random(rng, 8, 16))
	link.Used = Must(ofdm.Central(30, 23))
	bits, y := sendOFDM(rng, link, c, 20)
	faulty := Must(perfect.Assuming(comparator.Impairment{InputVar: 0.05, FlipRate: 0.03}))
	z := impair(rng, faulty, y)
	aware := Must(detect.NewOFDMEP(faulty, link, c))
	require.Less(t, 2*countErrors(aware, bits, z), countErrors(Must(detect.NewOFDMEP(perfect, link, c)), bits, z))

	priors, helped := make([]float64, len(bits)), make([]float64, len(bits))
	for i, bit := range bits {
		priors[i] = 2*(1-2*float64(bit)) + 2*rng.NormFloat64()
	}
	require.NoError(t, aware.ExtrinsicBatch(helped, z, priors))
	require.Less(t, new(cost(helped, bits)).Value(), new(cost(llrs(aware, len(bits), z), bits)).Value())

	known := link
	known.Taps = nil
	for _, tap := range link.Taps {
		known.Taps = append(known.Taps, Must(Must(channel.GaussMarkov(rng, tap, math.Sqrt(0.8), Must(channel.UserPowers(8, []float64{0.25, 0.25, 0.25})))).Weighted([]float64{0.8, 0.8, 0.8})))
	}
	z = quantize(perfect, y)
	plain := cost(llrs(Must(detect.NewOFDMEP(perfect, known, c)), len(bits), z), bits)
	known.Uncertainty = Must(channel.UserPowers(8, []float64{0.2, 0.2, 0.2}))
	robust := Must(detect.NewOFDMEP(perfect, known, c))
	require.Less(t, new(cost(llrs(robust, len(bits), z), bits)).Value(), plain.Value()-4*plain.StdErr())

	for _, d := range []detect.Detector{robust, Must(detect.NewOFDMLMMSE(perfect, known, c))} {
		NoAllocations(t, func() error { return d.Detect(bits[:len(bits)/20], z[:len(z)/20]) })
	}
}

func TestAWhiteChannelErrorOnEveryToneIsNoise(t *testing.T) {
	rng, c := Rand(3), channel.QPSK()
	noisy, net := wideband(rng, 4, 2, 3, 9, 2), Must(comparator.Random(rng, 4, 6))
	unsure := noisy
	unsure.NoiseVar, unsure.Uncertainty = 0.5, Must(channel.UserPowers(4, []float64{1, 0.5}))
	bits, y := sendOFDM(rng, noisy, c, 1)
	converged := func(link ofdm.Link) []float64 {
		return llrs(Must(detect.NewOFDMEP(net, link, c, detect.WithRounds(100))), len(bits), quantize(net, y))
	}
	rounding := 100 * lanes.Compact.Epsilon()
	require.InDeltaSlice(t, converged(noisy), converged(unsure), 1e-6+rounding)
}

func TestOFDMLimitsAreNamed(t *testing.T) {
	link, net := wideband(Rand(1), 64, 2, 2, 4096, 1), Must(comparator.Full(64))
	Refused(t, channel.ErrTooLarge, "limit is 2 GiB", Err(detect.NewOFDMLMMSE(net, link, channel.QPSK())))
	Refused(t, channel.ErrTooLarge, "limit is 2 GiB", Err(detect.NewOFDMEP(net, link, channel.QPSK())))
	Refused(t, channel.ErrTooLarge, "limit is 2 GiB", Err(comparator.GreedyOFDM(link, 8)))
	Refused(t, channel.ErrValue, "BPSK", Err(detect.NewOFDMEP(net, link, channel.BPSK())))
}
