package sim_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/rate"
	"github.com/onebit-mimo/onebit/sim"
)

// The tests run thousands of short studies on a tiny heap. With some unused memory
// in that heap, the collector runs far less often.
func TestMain(m *testing.M) {
	unused := make([]byte, 32<<20)
	m.Run()
	runtime.KeepAlive(unused)
}

func small() sim.Study {
	return sim.Study{
		Antennas: 4, Users: 2, SNR: []float64{0, 15}, Channels: 61, Vectors: 101, Seed: 7,
		Receivers: []sim.Receiver{
			{Name: "none"},
			{Name: "random", Design: sim.Random{Comparators: 5}},
			{Name: "greedy", Design: sim.Greedy{Comparators: 5}},
			{Name: "unquantized", Unquantized: true},
		},
	}
}

func run(t *testing.T, s sim.Study, opts ...sim.Option) *sim.Result {
	t.Helper()
	r, err := sim.Run(t.Context(), s, opts...)
	require.NoError(t, err)
	require.True(t, r.Complete())
	return r
}

func unit() []*channel.Matrix {
	return []*channel.Matrix{Must(channel.New(mat.NewCDense(1, 1, []complex128{1})))}
}

// rayleighBER is the BER of QPSK on one antenna, with or without a quantizer's help.
func rayleighBER(snrDB float64) float64 {
	g := math.Pow(10, snrDB/10) / 2
	return (1 - math.Sqrt(g/(1+g))) / 2
}

func TestWorkersAndShardsChangeNothing(t *testing.T) {
	for _, edit := range []func(*sim.Study){
		func(*sim.Study) {},
		func(s *sim.Study) { s.Metric, s.Knowledge = sim.EstimationMSE, sim.Estimated },
		func(s *sim.Study) { s.Metric, s.Knowledge, s.Lambda = sim.SumRate, sim.Outdated, 0.7 },
		func(s *sim.Study) {
			s.Knowledge, s.Board = sim.Estimated, comparator.Defects{Offset: 0.1, Noise: 0.1, FlipRate: 0.01, Stuck: 1}
		},
		func(s *sim.Study) { s.Metric, s.CodeRate, s.Channels = sim.BLER, 0.8, 20 },
		func(s *sim.Study) {
			s.Knowledge, s.Channels = sim.Estimated, 6
			s.Receivers = s.Receivers[:3]
			s.Receivers[0].Detector = sim.EPDetector{}
			s.Receivers[1].Detector = sim.JointDetector{}
			s.Receivers[2].Detector = sim.ListDetector{}
		},
		func(s *sim.Study) { s.Channels = 3 }, // leaves a shard empty
		func(s *sim.Study) { s.Channels, s.Stop.Errors = 2000, 700 },
		func(s *sim.Study) { s.Channels, s.Stop.Width = 300, 0.5 },
	} {
		s := small()
		edit(&s)
		want := run(t, s, sim.WithWorkers(1)).Points()
		require.Equal(t, want, run(t, s, sim.WithWorkers(2)).Points())
		require.Equal(t, want, run(t, s, sim.WithWorkers(7)).Points())
		merged := Must(sim.Merge(run(t, s, sim.WithShard(2, 4)), run(t, s, sim.WithShard(0, 4)), run(t, s, sim.WithShard(3, 4)), run(t, s, sim.WithShard(1, 4))))
		if s.Stop == (sim.Stop{}) {
			require.Equal(t, want, merged.Points())
			s.Receivers, s.SNR = s.Receivers[1:2], s.SNR[1:] // nor do the other points
			require.Equal(t, want[3:4], run(t, s).Points())
			continue
		}
		require.Less(t, want[0].Channels, s.Channels)
		for _, p := range want {
			require.True(t, p.Channels == s.Channels || p.Errors >= s.Stop.Errors && (s.Stop.Width == 0 || p.High-p.Low <= s.Stop.Width*p.Value), p)
		}
		require.GreaterOrEqual(t, merged.Points()[0].Errors, s.Stop.Errors)
	}
}

func TestBERMatchesClosedForms(t *testing.T) {
	q := func(x float64) float64 { return distuv.UnitNormal.Survival(math.Sqrt(x)) }
	const snr, linear = 10, 10.0
	for _, c := range []struct {
		study sim.Study
		want  float64
	}{
		{sim.Study{Matrices: unit(), Constellation: channel.BPSK(), SNR: []float64{0}}, q(2)},
		{sim.Study{Matrices: unit(), SNR: []float64{Must(channel.SNRFromEbN0(4, channel.QPSK()))}}, 0.0125},
		{sim.Study{Matrices: unit(), Constellation: channel.QAM16(), SNR: []float64{snr}}, (3*q(linear/5) + 2*q(9*linear/5) - q(25*linear/5)) / 4},
		{sim.Study{SNR: []float64{snr}}, rayleighBER(snr)},
		// What the receiver does not know is more noise.
		{sim.Study{SNR: []float64{snr}, Knowledge: sim.Outdated, Lambda: 0.8}, rayleighBER(10 * math.Log10(0.8/(0.2+1/linear)))},
		{sim.Study{SNR: []float64{snr}, Knowledge: sim.Estimated}, rayleighBER(10 * math.Log10(linear*linear/(2*linear+1)))},
	} {
		s := c.study
		s.Antennas, s.Users, s.Channels, s.Vectors, s.Receivers = 1, 1, 3000, 50, []sim.Receiver{{Name: "u", Unquantized: true}}
		p := run(t, s).Points()[0]
		require.InDelta(t, c.want, p.Value, 4*p.StdErr)
	}
}

func TestSNRIsPerUser(t *testing.T) {
	h := mat.NewCDense(8, 8, nil)
	for u := range 8 {
		h.Set(u, u, 1i)
	}
	s := small()
	s.Antennas, s.Users, s.SNR, s.Matrices = 8, 8, []float64{0}, []*channel.Matrix{Must(channel.New(h))}
	for _, p := range run(t, s).Points()[3:] {
		require.InDelta(t, distuv.UnitNormal.Survival(1), p.Value, 4*p.StdErr)
	}
}

func TestStoppingEarlySamplesAllTheMatrices(t *testing.T) {
	s := sim.Study{Antennas: 1, Users: 1, SNR: []float64{0}, Channels: 1000, Vectors: 100, Receivers: []sim.Receiver{{Name: "a"}}}
	for i := range s.Channels { // in order, from weak to strong
		s.Matrices = append(s.Matrices, Must(channel.New(mat.NewCDense(1, 1, []complex128{complex(float64(i)/300, 0)}))))
	}
	whole := run(t, s).Points()[0]
	s.Stop.Errors = 1000
	early := run(t, s).Points()[0]
	require.Less(t, early.Channels, 100)
	require.InDelta(t, whole.Value, early.Value, 4*early.StdErr)
}

func TestNormalizeScalesTheModelsPrior(t *testing.T) {
	s := small()
	s.Metric, s.Knowledge, s.Normalize = sim.EstimationMSE, sim.Estimated, true
	want := run(t, s).Points()[1].Value
	s.Model = Must(channel.NewCovariance(4, 2, literal.Identity(16, 1e-6)))
	require.InEpsilon(t, want, run(t, s).Points()[1].Value, 1e-9)
}

// Parts of a user's own.
type (
	wrapped  struct{ sim.Detector }
	constant struct{ h *channel.Matrix }
	failing  struct{}
)

var errOwn = errors.New("own error")

func (c constant) Draw(rand.Source, int, int) (*channel.Matrix, error) { return c.h, nil }

func (failing) NewNetwork(context.Context, channel.Link, *channel.Constellation, rand.Source) (*comparator.Network, error) {
	return nil, errOwn
}

func TestBlockCountingAgreesWithDetect(t *testing.T) {
	for _, c := range []*channel.Constellation{channel.BPSK(), channel.QPSK()} {
		for kind := detect.LMMSE; kind <= detect.UnawareMMSE; kind++ {
			s, d, design := small(), sim.LinearDetector{Kind: kind}, sim.SequentialSINR{Comparators: 3}
			s.Constellation, s.Users = c, 5
			s.Receivers = []sim.Receiver{{Name: "block", Design: design, Detector: d}, {Name: "each", Design: design, Detector: wrapped{d}}}
			p := run(t, s).Points()
			require.Equal(t, [2]int64{p[0].Errors, p[1].Errors}, [2]int64{p[2].Errors, p[3].Errors})
		}
	}
}

func TestMSEAndRateMatchTheirPackages(t *testing.T) {
	net, model := Must(comparator.Random(Rand(1), 4, 5)), channel.Kronecker{Antenna: 0.8}
	s := small()
	s.SNR, s.Channels, s.Receivers = []float64{10}, 1500, []sim.Receiver{{Name: "fixed", Design: sim.Fixed{Network: net}}}
	s.Metric, s.Knowledge, s.Model, s.Pilots = sim.EstimationMSE, sim.Estimated, model, Must(estimate.DFT(3, 2, 1))
	single := run(t, s).Points()[0]
	require.InDelta(t, Must(estimate.NewLMMSE(net, s.Pilots, Must(model.Covariance(4, 2)), 0.1)).MSE(), single.Value, 4*single.StdErr)

	s.Knowledge, s.Lambda, s.Blocks, s.Channels = sim.Tracked, 0.3, 2, 6000
	tracker := Must(estimate.NewTracker(net, s.Pilots, Must(model.Covariance(4, 2)), 0.1, math.Sqrt(s.Lambda)))
	z := make([]float64, 3*net.Outputs())
	require.NoError(t, net.QuantizeBatch(z, make([]complex128, 12)))
	Must(tracker.Update(z, 1))
	Must(tracker.Update(z, 1))
	tracked := run(t, s).Points()[0]
	require.InDelta(t, tracker.MSE(), tracked.Value, 4*tracked.StdErr)

	h := Must(model.Draw(Rand(1), 4, 2))
	s.Metric, s.Knowledge, s.Model, s.Channels = sim.SumRate, sim.Perfect, constant{h}, 2
	s.Receivers = append(s.Receivers, sim.Receiver{Name: "long way", Design: sim.Fixed{Network: net}, Detector: wrapped{sim.LinearDetector{}}})
	for _, p := range run(t, s).Points() {
		require.InEpsilon(t, Must(rate.Sum(net, Must(channel.NewLink(h, 10)))), p.Value, 1e-10)
		require.Zero(t, p.StdErr)
	}
}

func TestBetterReceiversMakeFewerErrors(t *testing.T) {
	s := small()
	s.Antennas, s.SNR, s.Knowledge, s.Channels, s.Vectors = 6, []float64{20}, sim.Estimated, 300, 20
	s.Receivers = []sim.Receiver{
		{Name: "ls", Estimator: sim.LeastSquaresEstimator{}, Detector: sim.LinearDetector{Kind: detect.MatchedFilter}},
		{Name: "map", Detector: sim.MAPDetector{}},
		{Name: "2 bits", Quantizer: bussgang.TwoBit()},
		{Name: "ep", Design: sim.Full{}, Estimator: sim.EPEstimator{}, Detector: sim.EPDetector{}},
	}
	p := run(t, s).Points()
	require.Greater(t, p[0].Low, p[1].High)
	require.Greater(t, p[1].Low, max(p[2].High, p[3].High))
}

// Longer runs and stop rules are tested in package ledger, on errors of the same distribution.
func TestIntervalsCoverTheTrueBER(t *testing.T) {
	const trials = 300
	for _, c := range []struct {
		study sim.Study
		want  float64
	}{
		{sim.Study{Matrices: unit(), SNR: []float64{8}, Channels: 20, Vectors: 100}, distuv.UnitNormal.Survival(math.Pow(10, 0.4))},
		{sim.Study{SNR: []float64{5}, Channels: 10, Vectors: 100}, rayleighBER(5)},
	} {
		s, covered := c.study, 0
		s.Antennas, s.Users, s.Receivers = 1, 1, []sim.Receiver{{Name: "u", Unquantized: true}}
		for s.Seed = 0; s.Seed < trials; s.Seed++ {
			if p := run(t, s, sim.WithWorkers(1)).Points()[0]; p.Low <= c.want && c.want <= p.High {
				covered++
			}
		}
		require.GreaterOrEqual(t, float64(covered), 0.9*trials, "at %v dB", s.SNR[0])
	}
}

func TestCSV(t *testing.T) {
	s := sim.Study{Antennas: 1, Users: 1, Matrices: unit(), SNR: []float64{40}, Channels: 100, Vectors: 10, Receivers: []sim.Receiver{{Name: `=1+1,"x"`}}}
	var out bytes.Buffer
	r := run(t, s)
	require.NoError(t, r.WriteCSV(&out))
	rows := Must(csv.NewReader(&out).ReadAll())
	require.Equal(t, []string{"metric", "antennas", "users", "receiver", "comparators", "snr_db", "value", "std_err"}, rows[0][:8])
	require.Equal(t, []string{"ber", "1", "1", `'=1+1,"x"`, "0", "40", "0", "0", "0"}, rows[1][:9])
	require.InEpsilon(t, -math.Log(0.025)/2/100, r.Points()[0].High, 1e-9) // above zero, though no error was seen
}

func TestLargestPromisedSize(t *testing.T) {
	if testing.Short() {
		t.Skip("a large study")
	}
	design := sim.SequentialSINR{Comparators: 512}
	s := sim.Study{
		Antennas: 256, Users: 64, SNR: []float64{10}, Channels: 1, Vectors: 8, Knowledge: sim.Estimated,
		Receivers: []sim.Receiver{{Name: "lmmse", Design: design}},
	}
	require.Less(t, run(t, s).Points()[0].Value, 0.2)
}

func TestBadStudies(t *testing.T) {
	for says, edit := range map[string]func(*sim.Study){
		"Channels is 0":           func(s *sim.Study) { s.Channels = 0 },
		"SNR in dB is NaN":        func(s *sim.Study) { s.SNR[0] = math.NaN() },
		"15 is given twice":       func(s *sim.Study) { s.SNR[0] = 15 },
		"Lambda is 2":             func(s *sim.Study) { s.Knowledge, s.Lambda = sim.Outdated, 2 },
		"no estimation error":     func(s *sim.Study) { s.Metric = sim.EstimationMSE },
		"limit is 1024":           func(s *sim.Study) { s.Antennas = 1e6 },
		`named "none"`:            func(s *sim.Study) { s.Receivers[1].Name = "none" },
		"printable":               func(s *sim.Study) { s.Receivers[1].Name = "a\x1b[2J" },
		"at most 28":              func(s *sim.Study) { s.Receivers[1].Design = sim.Random{Comparators: 29} },
		"1-bit receivers only":    func(s *sim.Study) { s.Receivers[3].Design = sim.Full{} },
		"takes a linear detector": func(s *sim.Study) { s.Metric, s.Receivers[0].Detector = sim.SumRate, sim.EPDetector{} },
		"want the study's 4x2":    func(s *sim.Study) { s.Model = constant{} },
		"channel 0 of Matrices":   func(s *sim.Study) { s.Matrices = unit() },
		`"none" at 0 dB: own`:     func(s *sim.Study) { s.Receivers[0].Design = failing{} },
	} {
		s := small()
		edit(&s)
		require.ErrorContains(t, Err(sim.Run(t.Context(), s)), says)
	}
	Refused(t, channel.ErrValue, "want 0 to 3", Err(sim.Run(t.Context(), small(), sim.WithShard(4, 4))))
}

// At -15 dB the outputs are mostly noise, which only fresh blocks can average out.
func TestTrackedBlocksHaveFreshNoise(t *testing.T) {
	s := small()
	s.Metric, s.Knowledge, s.Blocks = sim.EstimationMSE, sim.Tracked, 20
	s.SNR, s.Channels, s.Receivers = []float64{-15}, 1500, s.Receivers[:1]
	for _, s.Lambda = range []float64{1, 0.9} {
		tracker := Must(estimate.NewTracker(Must(comparator.New(4, nil)), Must(estimate.DFT(2, 2, 1)), Must(channel.IID(4, 2)), math.Pow(10, 1.5), math.Sqrt(s.Lambda)))
		for range s.Blocks {
			Must(tracker.Update(slices.Repeat([]float64{1}, 16), 1))
		}
		p := run(t, s).Points()[0]
		require.InDelta(t, tracker.MSE(), p.Value, 4*p.StdErr)
	}
}

// With no channel to speak of, the estimate is filtered noise, whose power shows
// the correlation that the tracker assumes.
func TestTheTrackerAssumesTheRootOfLambda(t *testing.T) {
	s, net := small(), Must(comparator.New(4, nil))
	s.Metric, s.Knowledge, s.Lambda, s.Blocks, s.Matrices = sim.EstimationMSE, sim.Tracked, 0.6, 5, scaled(1, 0, 0)
	s.SNR, s.Channels, s.Receivers = []float64{-15}, 500, s.Receivers[:1]
	var want Mean
	for rng, i := Rand(1), 0; i < s.Channels; i++ {
		tracker := Must(estimate.NewTracker(net, Must(estimate.DFT(2, 2, 1)), Must(channel.IID(4, 2)), math.Pow(10, 1.5), math.Sqrt(s.Lambda)))
		var link channel.Link
		for range s.Blocks {
			z := make([]float64, 16)
			require.NoError(t, net.QuantizeBatch(z, Symbols(rng, 8, 1)))
			link = Must(tracker.Update(z, 1))
		}
		want.Add(4 * floats.Sum(link.H.Powers()))
	}
	p := run(t, s).Points()[0]
	require.InDelta(t, want.Value(), p.Value, 4*math.Hypot(p.StdErr, want.StdErr()))
}

func TestARateAnswersToTheTrueChannel(t *testing.T) {
	h, net := Must(channel.Rayleigh{}.Draw(Rand(1), 4, 2)), Must(comparator.New(4, nil))
	s := small()
	s.Metric, s.Knowledge, s.Lambda, s.SNR, s.Channels = sim.SumRate, sim.Outdated, 0.5, []float64{10}, 300
	s.Model, s.Prior, s.Receivers = constant{h}, Must(channel.IID(4, 2)), []sim.Receiver{{Name: "1-bit", Plain: true}, {Name: "u", Unquantized: true, Plain: true}}
	old := Must(channel.NewLink(h, 10))
	var want [2]Mean
	for rng, i := Rand(2), 0; i < s.Channels; i++ {
		truth := Must(channel.GaussMarkov(rng, h, math.Sqrt(s.Lambda), s.Prior))
		want[0].Add(Must(rate.Analyze(net, old, Must(detect.NewLMMSE(net, old)).Filter(), truth)).Sum())
		want[1].Add(Must(rate.AnalyzeUnquantized(old, Must(detect.NewUnquantized(old, channel.QPSK())).Filter(), truth)).Sum())
	}
	for i, p := range run(t, s).Points() {
		require.InDelta(t, want[i].Value(), p.Value, 4*math.Hypot(p.StdErr, want[i].StdErr()))
	}
}

// coin is a design of a user's own, which the engine cannot know to be random.
type coin struct{ sim.Random }

func TestAnEstimatorServesOnlyItsOwnNetwork(t *testing.T) {
	s, random := small(), sim.Random{Comparators: 5}
	s.Metric, s.Knowledge, s.SNR = sim.EstimationMSE, sim.Estimated, []float64{10}
	s.Receivers = []sim.Receiver{{Name: "built in", Design: random}, {Name: "own", Design: coin{random}}}
	p := run(t, s).Points()
	require.Equal(t, p[0].Value, p[1].Value)
}

func TestEachPassHasItsOwnOrder(t *testing.T) {
	s := small()
	s.Metric, s.Matrices, s.Channels = sim.SumRate, scaled(2, 1, 1), 100
	first := run(t, s, sim.WithShard(0, 2)).Points()[0] // the first channel of each pass
	require.Positive(t, first.StdErr)
}
