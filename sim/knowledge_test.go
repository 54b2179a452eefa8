package sim_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/rate"
	"github.com/onebit-mimo/onebit/sim"
)

// These tests are of the wiring: each part is handed just what its receiver could know.

// given is what a design or a detector was told of the link.
type given struct {
	h           *channel.Matrix // the first tap, on a band
	uncertainty *channel.Covariance
	noiseVar    float64
}

// witness is a design, an estimator and a detector for any waveform, and notes what each is
// given. Whatever the pilots, its estimate is always the same.
type witness struct {
	estimate   given
	designs    []given
	detectors  []given
	impairment comparator.Impairment // that the last detector's network assumed
	profile    ofdm.Profile          // of the last estimator
	prior      *channel.Covariance
}

func (*witness) String() string { return "witness" }

func (w *witness) receiver() sim.Receiver {
	return sim.Receiver{Name: "witness", Design: w, Estimator: w, Detector: w}
}

func (w *witness) NewNetwork(_ context.Context, link channel.Link, _ *channel.Constellation, _ rand.Source) (*comparator.Network, error) {
	w.designs = append(w.designs, given{link.H, link.Uncertainty, link.NoiseVar})
	return comparator.New(4, nil)
}

func (w *witness) NewOFDMNetwork(_ context.Context, link ofdm.Link, _ *channel.Constellation, _ rand.Source) (*comparator.Network, error) {
	w.designs = append(w.designs, given{link.Taps[0], link.Uncertainty, link.NoiseVar})
	return comparator.New(4, nil)
}

func (w *witness) NewDetector(net *comparator.Network, link channel.Link, _ *channel.Constellation) (detect.Detector, error) {
	w.detectors = append(w.detectors, given{link.H, link.Uncertainty, link.NoiseVar})
	w.impairment = net.Impairment()
	return detect.NewLMMSE(net, link)
}

func (w *witness) NewOFDMDetector(net *comparator.Network, link ofdm.Link, c *channel.Constellation) (detect.Detector, error) {
	w.detectors = append(w.detectors, given{link.Taps[0], link.Uncertainty, link.NoiseVar})
	w.impairment = net.Impairment()
	return detect.NewOFDMLMMSE(net, link, c)
}

type (
	fixedEstimate     channel.Link
	fixedOFDMEstimate ofdm.Link
)

func (e fixedEstimate) Estimate([]float64, float64) (channel.Link, error) {
	return channel.Link(e), nil
}
func (e fixedOFDMEstimate) Estimate([]float64, float64) (ofdm.Link, error) { return ofdm.Link(e), nil }

func (w *witness) NewEstimator(_ *comparator.Network, _ mat.CMatrix, prior *channel.Covariance, noiseVar float64) (estimate.Estimator, error) {
	w.prior = prior
	return fixedEstimate{H: w.estimate.h, Uncertainty: w.estimate.uncertainty, SignalVar: 1, NoiseVar: noiseVar}, nil
}

func (w *witness) NewOFDMEstimator(_ *comparator.Network, pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, noiseVar float64) (estimate.OFDMEstimator, error) {
	w.profile, w.prior = profile, prior
	taps := []*channel.Matrix{w.estimate.h}
	return fixedOFDMEstimate{Taps: taps, Tones: pilots.Tones, Used: pilots.Used, Uncertainty: w.estimate.uncertainty, SignalVar: 1, NoiseVar: noiseVar}, nil
}

// witnessed returns a study of one channel at 10 dB, and its only receiver's parts.
func witnessed(band *sim.Band) (sim.Study, *witness) {
	w := &witness{estimate: given{h: scaled(1, 2, 3)[0], uncertainty: Must(channel.UserPowers(4, []float64{0.1, 0.2})), noiseVar: 0.1}}
	s := sim.Study{Antennas: 4, Users: 2, SNR: []float64{10}, Channels: 1, Vectors: 2, Knowledge: sim.Estimated, Band: band}
	s.Receivers = []sim.Receiver{w.receiver()}
	return s, w
}

func TestDesignsAndDetectorsAreGivenTheEstimate(t *testing.T) {
	for _, band := range []*sim.Band{nil, twoTaps()} {
		for _, plain := range []bool{false, true} {
			s, w := witnessed(band)
			s.Receivers[0].Plain, s.UserPowers = plain, []float64{1, 4}
			run(t, s)
			want := w.estimate
			if plain {
				want.uncertainty = nil
			}
			require.Len(t, w.designs, 2)
			require.True(t, want == w.designs[1], "the design of the data")
			require.Len(t, w.detectors, 1)
			require.True(t, want == w.detectors[0], "the detector")

			// The network of the pilots comes from nothing but the prior.
			require.Equal(t, []float64{0, 0}, w.designs[0].h.Powers())
			prior := Must(channel.UserPowers(4, s.UserPowers)).Matrix()
			Close(t, prior, w.designs[0].uncertainty.Matrix(), 1e-15)
			Close(t, prior, w.prior.Matrix(), 1e-15)
		}
	}
}

func TestTheLibrarysDesignsAreMadeForTheEstimate(t *testing.T) {
	for _, band := range []*sim.Band{nil, twoTaps()} {
		s, w := witnessed(band)
		link := channel.Link{H: w.estimate.h, Uncertainty: w.estimate.uncertainty, SignalVar: 1, NoiseVar: 0.1}
		net := Must(comparator.Greedy(link, 5))
		if band != nil {
			wide := ofdm.Link{Taps: []*channel.Matrix{link.H}, Tones: band.Tones, Uncertainty: link.Uncertainty, SignalVar: 1, NoiseVar: 0.1}
			net = Must(comparator.GreedyOFDM(wide, 5))
		}
		s.Metric, s.Vectors = sim.LLRRate, 200
		s.Model = Must(channel.UserPowers(4, []float64{4, 9}))
		s.Channels = 8
		s.Receivers = []sim.Receiver{
			{Name: "greedy", Design: sim.Greedy{Comparators: 5}, Estimator: w},
			{Name: "fixed", Design: sim.Fixed{Network: net}, Estimator: w},
		}
		p := run(t, s, sim.WithWorkers(1)).Points()
		require.Positive(t, p[0].Value)
		require.Equal(t, p[0].Value, p[1].Value)
	}
}

func TestAnOutdatedReceiverIsGivenTheOldChannel(t *testing.T) {
	s, w := witnessed(nil)
	old := scaled(1, 1, 1)[0]
	s.Knowledge, s.Lambda, s.Model, s.Prior = sim.Outdated, 0.64, constant{old}, Must(channel.IID(4, 2))
	run(t, s)
	require.InDelta(t, 0.64*old.Powers()[0], w.detectors[0].h.Powers()[0], 1e-12)
	require.InDelta(t, 0.36/2, w.detectors[0].uncertainty.Matrix().At(0, 0), 1e-12)
	require.True(t, w.designs[0] == w.detectors[0])
}

// With one tap for an estimate, Parseval's theorem gives the mean error over all the tones.
func TestTheWidebandMSEIsAMeanOverTones(t *testing.T) {
	taps := scaled(2, 1, 1)
	s, w := witnessed(&sim.Band{Tones: 8, Taps: [][]*channel.Matrix{taps}})
	s.Metric = sim.EstimationMSE
	var difference mat.Dense
	difference.Sub(taps[0].Real(), w.estimate.h.Real())
	want := math.Pow(mat.Norm(&difference, 2), 2)/2 + 4*floats.Sum(taps[1].Powers())
	require.InEpsilon(t, want, run(t, s).Points()[0].Value, 1e-12)

	// The middle tone has the difference of the taps.
	s.Band.Used = []int{4}
	difference.Sub(&difference, taps[1].Real())
	require.InEpsilon(t, math.Pow(mat.Norm(&difference, 2), 2)/2, run(t, s).Points()[0].Value, 1e-12)
}

func TestABoardFollowsTheRMSOfAllTaps(t *testing.T) {
	taps := []*channel.Matrix{scaled(1, 0.1, 0.1)[0], scaled(1, 3, 1)[0]}
	s, w := witnessed(&sim.Band{Tones: 8, Taps: [][]*channel.Matrix{taps}})
	s.Board.Offset = 0.5
	run(t, s)
	power := floats.Sum(taps[0].Powers()) + floats.Sum(taps[1].Powers()) + 0.1
	require.InEpsilon(t, 0.25*power/2, w.impairment.InputVar, 1e-12)
}

func TestNormalizeGivesEachUserUnitPowerOverAllTaps(t *testing.T) {
	h := scaled(1, 7, 7)[0]
	s, w := witnessed(&sim.Band{Tones: 8, Taps: [][]*channel.Matrix{{h, h, h, h}}})
	s.Knowledge, s.Normalize = sim.Perfect, true
	run(t, s)
	require.InEpsilon(t, 2.0/4, floats.Sum(w.detectors[0].h.Powers()), 1e-12)
}

func TestAnUnawareDesignKnowsNothingOfTheBoard(t *testing.T) {
	link := Must(channel.NewLink(scaled(1, 1, 1)[0], 30))
	s := small()
	s.Metric, s.SNR, s.Matrices, s.Channels = sim.SumRate, []float64{30}, []*channel.Matrix{link.H}, 1
	s.Board.Offset = 0.5
	s.Receivers = []sim.Receiver{{Name: "greedy", Design: sim.Greedy{Comparators: 5}, Unaware: true}}

	impairment := Must(s.Board.Impairment(13, Must(link.RMS())))
	net := Must(comparator.Greedy(link, 5))
	require.NotEqual(t, net.Pairs(), Must(comparator.Greedy(link, 5, comparator.WithImpairment(impairment))).Pairs())
	streams := Must(rate.Analyze(Must(net.Assuming(impairment)), link, Must(detect.NewLMMSE(net, link)).Filter(), link.H))
	require.InEpsilon(t, streams.Sum(), run(t, s).Points()[0].Value, 1e-12)
}

func TestAWidebandDesignAllowsForTheBoard(t *testing.T) {
	link := ofdm.Link{Taps: scaled(2, 1, 1), Tones: 8, SignalVar: 1, NoiseVar: 1e-3}
	s := small()
	s.Metric, s.SNR, s.Channels, s.Board.Offset = sim.SumRate, []float64{30}, 1, 0.5
	s.Band = &sim.Band{Tones: 8, Taps: [][]*channel.Matrix{link.Taps}}
	s.Receivers = s.Receivers[2:3]

	net := Must(comparator.GreedyOFDM(link, 5, comparator.WithImpairment(Must(s.Board.Impairment(13, Must(link.RMS()))))))
	require.NotEqual(t, net.Pairs(), Must(comparator.GreedyOFDM(link, 5)).Pairs())
	require.InEpsilon(t, Must(detect.NewOFDMLMMSE(net, link, channel.QPSK())).Rate(), run(t, s).Points()[0].Value, 1e-12)
}

func TestEachTapHasTheCovarianceOfTheModel(t *testing.T) {
	s, w := witnessed(twoTaps())
	s.Knowledge, s.Channels, s.Model = sim.Perfect, 200, Must(channel.UserPowers(4, []float64{1, 6}))
	run(t, s, sim.WithWorkers(1))
	var power Mean
	for _, link := range w.detectors {
		power.Add(link.h.Powers()[1])
	}
	power.Near(t, 0.5*6)
}

// priorSpy is the list detector, and notes how many of each user's priors were infinite.
type priorSpy struct {
	*detect.List
	certain *[2]int
}

func (priorSpy) String() string { return "spy" }

func (s priorSpy) NewDetector(net *comparator.Network, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
	list, err := detect.NewList(net, link, c)
	return priorSpy{List: list, certain: s.certain}, err
}

func (s priorSpy) Extrinsic(llr, z, priors []float64) error {
	for i, prior := range priors {
		if math.IsInf(prior, 0) {
			s.certain[i/2]++
		}
	}
	return s.List.Extrinsic(llr, z, priors)
}

func TestTheBitsOfADecodedCodewordAreCertainInTheNextPass(t *testing.T) {
	spy := priorSpy{certain: new([2]int)}
	s := sim.Study{Metric: sim.BLER, CodeRate: 0.5, Antennas: 4, Users: 2, SNR: []float64{20}, UserPowers: []float64{1, 1e-9}, Channels: 1, Vectors: 50}
	s.Receivers = []sim.Receiver{{Name: "a", Detector: spy, TurboPasses: 2}}
	run(t, s)
	require.Equal(t, [2]int{100, 0}, *spy.certain)
}
