package sim_test

import (
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim"
	"github.com/onebit-mimo/onebit/sim/internal/link"
)

func TestAPointerToAPartIsThatPart(t *testing.T) {
	net := Must(comparator.Random(Rand(1), 4, 3))
	values := []sim.Receiver{
		{Name: "greedy", Design: sim.Greedy{}, Estimator: sim.EPEstimator{}, Detector: sim.EPDetector{}},
		{Name: "random", Design: sim.Random{}, Estimator: sim.LMMSEEstimator{}, Detector: sim.LinearDetector{}},
		{Name: "full", Design: sim.Full{}},
		{Name: "fixed", Design: sim.Fixed{Network: net}},
		{Name: "sinr", Design: sim.SequentialSINR{}, Estimator: sim.LeastSquaresEstimator{}, Detector: sim.ListDetector{}},
		{Name: "joint", Detector: sim.JointDetector{}},
		{Name: "map", Detector: sim.MAPDetector{}},
	}
	pointers := []sim.Receiver{
		{Name: "greedy", Design: &sim.Greedy{}, Estimator: &sim.EPEstimator{}, Detector: &sim.EPDetector{}},
		{Name: "random", Design: &sim.Random{}, Estimator: &sim.LMMSEEstimator{}, Detector: &sim.LinearDetector{}},
		{Name: "full", Design: &sim.Full{}},
		{Name: "fixed", Design: &sim.Fixed{Network: net}},
		{Name: "sinr", Design: &sim.SequentialSINR{}, Estimator: &sim.LeastSquaresEstimator{}, Detector: &sim.ListDetector{}},
		{Name: "joint", Detector: &sim.JointDetector{}},
		{Name: "map", Detector: &sim.MAPDetector{}},
	}
	for band, receivers := range map[*sim.Band]int{nil: len(values), twoTaps(): 4} {
		s := small()
		s.Knowledge, s.Channels, s.Vectors, s.Band = sim.Estimated, 4, 10, band
		s.Board.Offset, s.Grid.Comparators = 0.5, []int{2, 5}
		s.Receivers, s.Model = values[:receivers], channel.Rayleigh{}
		path := filepath.Join(t.TempDir(), "r.json")
		want := run(t, s, sim.WithFile(path))

		s.Receivers, s.Model = pointers[:receivers], &channel.Rayleigh{}
		got := run(t, s)
		require.Equal(t, want.Points(), got.Points())
		require.Equal(t, want.Settings(), got.Settings())
		s.Channels++
		require.Equal(t, run(t, s).Points(), run(t, s, sim.WithFile(path)).Points())
	}
}

// The files are from release 2, which did not tell a design of the board if it had a pointer to it.
func TestCountsOfAPointerThatMissedTheBoardAreNotResumed(t *testing.T) {
	s := sim.Study{Antennas: 4, Users: 2, SNR: []float64{10}, Channels: 9, Vectors: 20, Seed: 1, Board: comparator.Defects{Offset: 0.5}}
	s.Receivers = []sim.Receiver{{Name: "a", Design: &sim.Greedy{Comparators: 5}}}
	path := copied(t, "result-v2-pointer.json")
	before := Must(os.ReadFile(path))
	require.Equal(t, 0.04, Must(sim.Load(path)).Points()[0].Value)
	Refused(t, sim.ErrMismatch, "made before the correction that a pointer", Err(sim.Run(t.Context(), s, sim.WithFile(path))))
	require.Equal(t, before, Must(os.ReadFile(path)))

	oldShard := Must(sim.Load("testdata/result-v2-pointer-0.json"))
	newShard := filepath.Join(t.TempDir(), "1.json")
	run(t, s, sim.WithShard(1, 2), sim.WithFile(newShard))
	Refused(t, sim.ErrMismatch, "made before the correction", Err(sim.Merge(oldShard, Must(sim.Load(newShard)))))

	// This one was given the design itself, and a pointer only to the default detector.
	path = copied(t, "result-v2-board.json")
	s.Receivers = []sim.Receiver{{Name: "a", Design: sim.Greedy{Comparators: 5}, Detector: &sim.LinearDetector{}}}
	require.Equal(t, run(t, s).Points(), run(t, s, sim.WithFile(path)).Points())
	s.Receivers = append(s.Receivers, sim.Receiver{Name: "new", Design: &sim.Greedy{Comparators: 2}})
	for range 2 {
		require.Equal(t, run(t, s).Points(), run(t, s, sim.WithFile(path)).Points())
	}

	// Resuming does not vouch for the counts that were there.
	s.Receivers[0].Design = &sim.Greedy{Comparators: 5}
	Refused(t, sim.ErrMismatch, "made before the correction", Err(sim.Check(t.Context(), s, sim.WithFile(path))))
}

// noComparators embeds a design, and overrides it.
type noComparators struct{ sim.Greedy }

func (noComparators) NewNetwork(_ context.Context, link channel.Link, _ *channel.Constellation, _ rand.Source) (*comparator.Network, error) {
	antennas, _ := link.H.Dims()
	return comparator.New(antennas, nil)
}

// contrary embeds a detector of the library, and inverts its decisions.
type contrary struct{ *detect.Linear }

func (contrary) String() string { return "contrary" }

func (contrary) NewDetector(net *comparator.Network, link channel.Link, _ *channel.Constellation) (detect.Detector, error) {
	linear, err := detect.NewLMMSE(net, link)
	return contrary{linear}, err
}

func (c contrary) Detect(bits []byte, z []float64) error {
	err := c.Linear.Detect(bits, z)
	for i := range bits {
		bits[i] ^= 1
	}
	return err
}

func TestAnOverrideOfAnEmbeddedPartIsNeverPassedOver(t *testing.T) {
	s := small()
	s.SNR, s.Board.Offset = s.SNR[:1], 0.1
	s.Receivers = []sim.Receiver{{Name: "none"}, {Name: "design", Design: noComparators{sim.Greedy{Comparators: 5}}}, {Name: "detector", Detector: contrary{}}}
	p := run(t, s).Points()
	require.Equal(t, p[0].Errors, p[1].Errors)
	require.Equal(t, p[0].Bits-p[0].Errors, p[2].Errors)

	s.Band = twoTaps()
	Refused(t, channel.ErrValue, `"design": invalid value: its design has no wideband form`, Err(sim.Check(t.Context(), s)))
}

// ownParts is a design, an estimator and a detector of a user's own, for any waveform. Each
// does what one of the library's does.
type ownParts struct {
	sim.Design
	sim.Estimator
	sim.Detector
}

func (ownParts) NewOFDMNetwork(_ context.Context, link ofdm.Link, _ *channel.Constellation, src rand.Source) (*comparator.Network, error) {
	if link.Taps[0].Powers()[0] == 0 {
		return comparator.Random(src, 4, 5)
	}
	return comparator.GreedyOFDM(link, 5)
}

func (ownParts) NewOFDMEstimator(net *comparator.Network, pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, noiseVar float64) (estimate.OFDMEstimator, error) {
	return estimate.NewOFDMLinear(net, pilots, profile, prior, noiseVar)
}

func (ownParts) NewOFDMDetector(net *comparator.Network, link ofdm.Link, c *channel.Constellation) (detect.Detector, error) {
	return detect.NewOFDMLMMSE(net, link, c)
}

func TestOwnPartsRunOnABand(t *testing.T) {
	s := small()
	s.Band, s.SNR, s.Channels, s.Vectors, s.CodeRate = twoTaps(), []float64{0}, 6, 4, 0.7
	s.Knowledge = sim.Estimated
	s.Receivers = []sim.Receiver{
		{Name: "library", Design: sim.Greedy{Comparators: 5}},
		{Name: "own", Design: ownParts{}, Estimator: ownParts{}, Detector: ownParts{}},
	}
	for _, s.Metric = range []sim.Metric{sim.BER, sim.EstimationMSE, sim.LLRRate, sim.CodedBER} {
		p := run(t, s).Points()
		require.Positive(t, p[0].Value)
		require.Equal(t, p[0].Value, p[1].Value, s.Metric)
	}

	s.Metric, s.Receivers[1].TurboPasses = sim.BLER, 2
	Refused(t, channel.ErrValue, "takes priors", Err(sim.Run(t.Context(), s)))
}

// wary is a design whose networks assume an impairment.
type wary struct{ ownParts }

func (wary) NewOFDMNetwork(context.Context, ofdm.Link, *channel.Constellation, rand.Source) (*comparator.Network, error) {
	return Must(comparator.Full(4)).Assuming(comparator.Impairment{InputVar: 1})
}

func TestTheWidebandSumRateTakesNobodysWordForIt(t *testing.T) {
	s := small()
	s.Metric, s.Band, s.Channels = sim.SumRate, twoTaps(), 2
	s.Receivers = []sim.Receiver{{Name: "a", Detector: ownParts{}}}
	Refused(t, channel.ErrValue, "the library's LMMSE detector", Err(sim.Check(t.Context(), s)))
	s.Receivers = []sim.Receiver{{Name: "a", Design: wary{}}}
	Refused(t, channel.ErrValue, "no such mismatch", Err(sim.Run(t.Context(), s)))
}

func TestALinkNumbersMetricsAndKnowledgeAsAStudyDoes(t *testing.T) {
	metrics := map[sim.Metric]link.Metric{
		sim.BER: link.BER, sim.EstimationMSE: link.EstimationMSE, sim.SumRate: link.SumRate,
		sim.BLER: link.BLER, sim.CodedBER: link.CodedBER, sim.LLRRate: link.LLRRate,
	}
	require.Len(t, link.MetricNames, len(metrics))
	for public, internal := range metrics {
		require.EqualValues(t, internal, public)
	}
	kinds := map[sim.Knowledge]link.Knowledge{
		sim.Perfect: link.Perfect, sim.Estimated: link.Estimated, sim.Outdated: link.Outdated, sim.Tracked: link.Tracked,
	}
	require.Len(t, link.KnowledgeNames, len(kinds))
	for public, internal := range kinds {
		require.EqualValues(t, internal, public)
	}
}
