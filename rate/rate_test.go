package rate_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/rate"
)

func TestVectors(t *testing.T) {
	for _, v := range literal.Vectors().Links {
		link := channel.Link{H: Must(channel.New(v.H.Matrix())), SignalVar: v.SignalVar, NoiseVar: v.NoiseVar}
		antennas, users := link.H.Dims()
		net := Must(comparator.New(antennas, literal.Pairs[comparator.Pair](v.Pairs)))
		require.InEpsilon(t, v.SumRate, Must(rate.Sum(net, link)), literal.Exact)

		// Sum and Analyze reach the rate by different routes.
		priors := []*channel.Covariance{nil, Must(channel.IID(antennas, users))}
		if v.Uncertainty != nil {
			priors = append(priors, Must(channel.NewCovariance(antennas, users, v.Uncertainty.Symmetric())))
		}
		for _, link.Uncertainty = range priors {
			streams := Must(rate.Analyze(net, link, Must(detect.NewLMMSE(net, link)).Filter(), nil))
			require.InEpsilon(t, Must(rate.Sum(net, link)), streams.Sum(), literal.Exact)
		}
	}
}

func TestTermsMatchSimulatedPowers(t *testing.T) {
	for seed := range uint64(12) {
		rng := Rand(seed)
		antennas, users := 2+rng.IntN(4), 1+rng.IntN(3)
		prior, net := Must(channel.IID(antennas, users)), Must(comparator.Random(rng, antennas, rng.IntN(7)))
		var faults comparator.Impairment
		if seed >= 8 {
			faults = comparator.Impairment{InputVar: rng.Float64(), FlipRate: 0.2 * rng.Float64()}
		}
		net = Must(net.Assuming(faults))
		known := channel.Link{H: Must(prior.Draw(rng, antennas, users)), SignalVar: 1.7, NoiseVar: 0.05 + rng.Float64()}
		truth := Must(channel.GaussMarkov(rng, known.H, 0.9, prior))
		filter := literal.Tabulate(net.Outputs(), 2*users, func(int, int) float64 { return rng.NormFloat64() })
		streams := Must(rate.Analyze(net, known, filter, truth))

		const vectors = 10000
		random := func(rows int, variance float64) *mat.Dense {
			return literal.Tabulate(rows, vectors, func(int, int) float64 { return math.Sqrt(variance/2) * rng.NormFloat64() })
		}
		b := literal.B(antennas, net.Pairs())
		h := literal.Real(truth.Complex())
		x := random(2*users, known.SignalVar)
		n := random(2*antennas, known.NoiseVar)
		gain, _ := literal.Arcsine(literal.Sum(literal.Product(known.SignalVar/2, b, h, h.T(), b.T()), literal.Product(known.NoiseVar/2, b, b.T()), literal.Identity(net.Outputs(), faults.InputVar)))
		d, y := literal.Product(1-2*faults.FlipRate, filter.T(), gain, b), literal.Sum(literal.Product(1, h, x), n)
		inputs, gains := literal.Product(1, b, y), literal.Product(1, d, known.H.Real())
		z := literal.Tabulate(net.Outputs(), vectors, func(i, j int) float64 { return literal.Sign(rng, inputs.At(i, j), faults.InputVar, faults.FlipRate) })
		own := literal.Product(1, mat.NewDiagDense(2*users, literal.Diagonal(gains)), x)
		terms := []*mat.Dense{
			own,
			literal.Sum(literal.Product(1, gains, x), literal.Product(-1, own)),
			literal.Sum(literal.Product(1, d, h, x), literal.Product(-1, gains, x)),
			literal.Product(1, d, n),
			literal.Sum(literal.Product(1, filter.T(), z), literal.Product(-1, d, y)),
		}
		for k, s := range streams {
			for i, want := range []float64{s.Signal, s.Interference, s.ChannelError, s.Noise, s.Distortion} {
				var power Mean
				for _, v := range terms[i].RawRowView(k) {
					power.Add(v * v)
				}
				power.Near(t, want, "term %d", i+1)
			}
		}
	}
}

func TestUnquantizedRateOfOneUserIsCapacity(t *testing.T) {
	link := channel.Link{H: Must(channel.New(mat.NewCDense(2, 1, []complex128{1 + 2i, -1i}))), SignalVar: 2, NoiseVar: 0.5}
	streams := Must(rate.AnalyzeUnquantized(link, Must(detect.NewUnquantized(link, channel.QPSK())).Filter(), nil))
	require.InEpsilon(t, math.Log2(1+6*2/0.5), streams.Sum(), 1e-12)
}

func TestMatchedFilterIsThePrintedFormula(t *testing.T) {
	const nr, nt, alpha, sx, sn = 16.0, 3.0, 20.0, 2.0, 0.7
	b, zeta2 := 1+alpha/(2*nr), 2/math.Pi*2/(nt*sx+sn)
	delta := b*b + alpha/(4*nr*nr)*(nr-1)
	// This is the long form, before the paper cancels its common factors.
	printed := func(kappa, variance float64) float64 {
		rest := sx/2*zeta2*delta*nr*kappa*(2*nt-1) + variance*sx/2*zeta2*b*b*nr*kappa*(2*kappa+1) + sn/2*zeta2*delta*2*nr*kappa +
			(math.Pi-2)/math.Pi*b*2*nr*kappa + delta*(2/math.Pi-zeta2*(nt*sx+sn)/2)*2*nr*kappa
		return nt * math.Log2(1+sx/2*zeta2*b*b*4*nr*nr*kappa*kappa/rest)
	}
	require.InEpsilon(t, printed(0.5, 0), Must(rate.MatchedFilter(nr, nt, alpha, sx, sn)), 1e-12)
	kappa := nt * sx / (nt*sx + sn) * (1 - (math.Pi-2)/(2*b+math.Pi-2)) / 2
	require.InEpsilon(t, printed(kappa, 1), Must(rate.MatchedFilterEstimated(nr, nt, alpha, sx, sn)), 1e-12)
}

func TestHardAndBadLinks(t *testing.T) {
	net := Must(comparator.Full(4))
	constant := func(v complex128) *channel.Matrix {
		return Must(channel.New(mat.NewCDense(4, 2, slices.Repeat([]complex128{v}, 8))))
	}
	dead := Must(channel.New(mat.NewCDense(4, 2, append(Symbols(Rand(1), 6, 1), 0, 0))))
	require.Zero(t, Must(rate.Sum(net, Must(channel.NewLink(constant(0), 10)))))
	for _, h := range []*channel.Matrix{constant(0), constant(1), dead, Must(channel.Rayleigh{}.Draw(Rand(1), 4, 2)), Must(channel.Rayleigh{}.Draw(Rand(1), 4, 7))} {
		for _, snr := range []float64{80, 120, 300} {
			link := Must(channel.NewLink(h, snr))
			sum := Must(rate.Sum(net, link))
			require.Less(t, sum, 36.0) // no more than a bit for each output
			require.InDelta(t, sum, Must(rate.Analyze(net, link, Must(detect.NewLMMSE(net, link)).Filter(), h)).Sum(), 1e-6)
		}
	}
	link := Must(channel.NewLink(constant(1), 0))
	Refused(t, channel.ErrShape, "filter is 8x4, want 36x4", Err(rate.Analyze(net, link, mat.NewDense(8, 4, nil), nil)))
	Refused(t, channel.ErrShape, "truth is 4x1", Err(rate.Analyze(net, link, mat.NewDense(36, 4, nil), Must(link.H.FirstUsers(1)))))
	for _, link.NoiseVar = range []float64{0, -1, math.NaN(), math.Inf(1)} {
		Refused(t, channel.ErrValue, "NoiseVar", Err(rate.Sum(net, link)))
		Refused(t, channel.ErrValue, "NoiseVar", Err(rate.Analyze(net, link, mat.NewDense(36, 4, nil), nil)))
		Refused(t, channel.ErrValue, "NoiseVar", Err(rate.MatchedFilter(4, 2, 0, 1, link.NoiseVar)))
	}
}
