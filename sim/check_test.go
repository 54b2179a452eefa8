package sim_test

import (
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim"
)

func TestCheckAndRunRefuseTheSameStudiesBeforeAnyWork(t *testing.T) {
	design := func(d sim.Design) []sim.Receiver { return []sim.Receiver{{Name: "a", Design: d}} }
	detector := func(d sim.Detector) []sim.Receiver { return []sim.Receiver{{Name: "a", Detector: d}} }
	wide := func(tones, taps int) *sim.Band { return &sim.Band{Tones: tones, Profile: Must(ofdm.Uniform(taps))} }
	for says, edit := range map[string]func(*sim.Study){
		"comparators is 600": func(s *sim.Study) { s.Receivers = design(sim.Greedy{Comparators: 600}) },
		"4 disjoint ones": func(s *sim.Study) {
			s.Receivers = design(sim.Random{Comparators: 5, Wiring: sim.Wiring{Disjoint: true}})
		},
		"Passes is -1":              func(s *sim.Study) { s.Receivers = design(sim.Greedy{Passes: -1}) },
		"has 3 antennas":            func(s *sim.Study) { s.Receivers = design(sim.Fixed{Network: Must(comparator.Full(3))}) },
		"Stuck is 200":              func(s *sim.Study) { s.Board.Stuck = 200 },
		"MAP detection takes none":  func(s *sim.Study) { s.Receivers[1].Detector = sim.MAPDetector{} },
		"MAP detection is 18":       func(s *sim.Study) { s.Users, s.Receivers = 9, detector(sim.MAPDetector{}) },
		"rounds is -1":              func(s *sim.Study) { s.Receivers = detector(sim.EPDetector{Rounds: -1}) },
		"paths is 999":              func(s *sim.Study) { s.Receivers = detector(sim.ListDetector{Paths: 999}) },
		"kind is Kind(9)":           func(s *sim.Study) { s.Receivers = detector(sim.LinearDetector{Kind: 9}) },
		"takes a linear detector":   func(s *sim.Study) { s.Metric, s.Receivers = sim.SumRate, detector(sim.EPDetector{}) },
		"its Quantizer is nil":      func(s *sim.Study) { s.Receivers[0].Quantizer = new(bussgang.Quantizer) },
		"linear filter is 51360":    func(s *sim.Study) { s.Antennas, s.Receivers = 160, design(sim.Full{}) },
		"the greedy search needs 6": func(s *sim.Study) { s.Antennas, s.Receivers = 1024, design(sim.Greedy{Comparators: 2048}) },
		"the SINR search needs": func(s *sim.Study) {
			s.Antennas, s.Users, s.Receivers = 1024, 100, design(sim.SequentialSINR{Comparators: 2})
		},
		"the limit is 65536": func(s *sim.Study) {
			s.Knowledge, s.Vectors, s.Receivers = sim.Estimated, 65537, detector(sim.JointDetector{})
		},
		"holding a channel's outputs": func(s *sim.Study) {
			s.Metric, s.Antennas, s.Vectors, s.Receivers = sim.LLRRate, 40, 1<<17, design(sim.Full{})
		},
		"linear filter is 13312": func(s *sim.Study) { s.Knowledge, s.Pilots = sim.Estimated, Must(estimate.DFT(1024, 2, 1)) },
		"the tracker's state is 4816": func(s *sim.Study) {
			s.Knowledge, s.Blocks = sim.Tracked, 2
			s.Pilots = Must(estimate.DFT(600, 2, 1))
			s.Receivers = s.Receivers[:1]
		},
		"even without noise":          func(s *sim.Study) { s.Metric, s.CodeRate, s.Vectors = sim.BLER, 0.95, 100 },
		"Rician factor K is -1":       func(s *sim.Study) { s.Model = channel.Rician{K: -1} },
		"Radius is 0":                 func(s *sim.Study) { s.Model = channel.PathLoss{} },
		"antenna correlation is 2":    func(s *sim.Study) { s.Model = channel.Kronecker{Antenna: 2} },
		"Model: wrong shape":          func(s *sim.Study) { s.Model = Must(channel.IID(3, 2)) },
		"1000 dB above the noise":     func(s *sim.Study) { s.Model, s.Matrices = nil, scaled(2, 1e60, 1) },
		"the greedy search needs 2.6": func(s *sim.Study) { s.Antennas, s.Band, s.Model = 18, wide(4096, 4), nil },
		"the OFDM filter needs": func(s *sim.Study) {
			s.Antennas, s.Band, s.Model = 16, wide(4096, 4), nil
			s.Receivers = design(sim.Full{})
		},
		"taps of all users is 1200": func(s *sim.Study) { s.Knowledge, s.Band, s.Model = sim.Estimated, wide(1024, 600), nil },
		"the strongest signal": func(s *sim.Study) {
			s.Knowledge, s.SNR = sim.Estimated, []float64{300}
			s.Pilots = Must(estimate.DFT(2, 2, 1e90))
		},
		"1e-60 to Normalize": func(s *sim.Study) {
			s.Band, s.Model, s.Normalize = &sim.Band{Tones: 1, Profile: ofdm.Profile{1e-300}}, nil, true
		},
		"no Band with Tones": func(s *sim.Study) { s.Grid.Profiles = []ofdm.Profile{{1}} },
		"no such mismatch": func(s *sim.Study) {
			net := Must(Must(comparator.Full(4)).Assuming(comparator.Impairment{FlipRate: 0.1}))
			s.Metric, s.Band, s.Model = sim.SumRate, twoTaps(), nil
			s.Receivers = design(sim.Fixed{Network: net})
		},
	} {
		s := small()
		s.Model = &hook{before: func(int64) { t.Errorf("%s: a channel was drawn", says) }}
		edit(&s)
		var refusal error
		bytes := Allocated(func() { refusal = Err(sim.Check(t.Context(), s)) })
		require.ErrorContains(t, refusal, says)
		require.Less(t, bytes, float64(32<<20), says)
		result, err := sim.Run(t.Context(), s)
		require.EqualError(t, err, refusal.Error())
		require.Nil(t, result)
	}
}

// oneOf draws one of the choices.
func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func TestWhateverCheckPassesRuns(t *testing.T) {
	rng := Rand(1)
	passed := 0
	for range 4000 {
		r := sim.Receiver{Name: "a", Plain: rng.IntN(4) == 0, Unaware: rng.IntN(4) == 0, TurboPasses: oneOf(rng, 0, 0, 0, 2)}
		switch rng.IntN(10) {
		case 0:
			r.Unquantized = true
		case 1:
			r.ADCBits = 3
		case 2:
			r.Quantizer = bussgang.TwoBit()
		default:
			n := oneOf(rng, 0, 2, 6, 7)
			r.Design = oneOf[sim.Design](rng, nil, sim.Random{Comparators: n}, sim.Greedy{Comparators: n}, sim.SequentialSINR{Comparators: n}, sim.Full{})
			r.Estimator = oneOf[sim.Estimator](rng, nil, nil, sim.EPEstimator{}, sim.LeastSquaresEstimator{})
			r.Detector = oneOf[sim.Detector](rng, nil, sim.LinearDetector{Kind: detect.ZeroForcing}, sim.EPDetector{}, sim.ListDetector{}, sim.MAPDetector{}, sim.JointDetector{})
		}
		s := sim.Study{
			Metric: sim.Metric(rng.IntN(6)), Knowledge: sim.Knowledge(rng.IntN(4)), Antennas: 2, Users: oneOf(rng, 1, 3),
			SNR: []float64{10}, Channels: 1, Vectors: oneOf(rng, 1, 12), CodeRate: oneOf(rng, 0.5, 0.9), Lambda: 0.5, Blocks: 2,
			Constellation: oneOf(rng, channel.BPSK(), channel.QPSK(), channel.QAM16()),
			Model:         oneOf[channel.Model](rng, nil, channel.Rician{K: 1}, cell, channel.Kronecker{Antenna: 0.5}),
			Board:         comparator.Defects{Stuck: oneOf(rng, 0, 0, 1, 5)},
			Band:          oneOf(rng, nil, twoTaps()),
			Normalize:     rng.IntN(2) == 0,
			Receivers:     []sim.Receiver{r},
		}
		if _, err := sim.Check(t.Context(), s); err == nil {
			require.NoError(t, Err(sim.Run(t.Context(), s)), "%+v", s)
			passed++
		}
	}
	require.Greater(t, passed, 500)
}

// crowd is a detector that notes the most workers that were making one at once. Each sleeps,
// which under package synctest lasts until all the others sleep too.
type crowd struct{ now, most atomic.Int64 }

func (c *crowd) NewDetector(net *comparator.Network, link channel.Link, _ *channel.Constellation) (detect.Detector, error) {
	now := c.now.Add(1)
	defer c.now.Add(-1)
	for most := c.most.Load(); now > most && !c.most.CompareAndSwap(most, now); {
		most = c.most.Load()
	}
	time.Sleep(time.Millisecond)
	return detect.NewLMMSE(net, link)
}

func TestTheMemoryLimitIsThatOfTheWholeRun(t *testing.T) {
	// By the formula of comparator.Greedy, this design holds 8·(64+16+7)·528 + 8·72·96 bytes.
	const design = 8*87*528 + 8*72*96
	for memory, want := range map[int64]int64{1: 1, design * 3 / 2: 1, design * 5 / 2: 2, design * 7 / 2: 3} {
		detector := new(crowd)
		s := sim.Study{Antennas: 16, Users: 4, SNR: []float64{0}, Channels: 3, Vectors: 1}
		s.Receivers = []sim.Receiver{{Name: "a", Design: sim.Greedy{Comparators: 32}, Detector: detector}}
		synctest.Test(t, func(t *testing.T) { run(t, s, sim.WithWorkers(3), sim.WithMemory(memory)) })
		require.Equal(t, want, detector.most.Load(), "in %d bytes", memory)
	}
}

func TestTheMemoryLimitCountsTheOutputsOfABlock(t *testing.T) {
	detector := new(crowd)
	s := sim.Study{Antennas: 16, Users: 1, SNR: []float64{0}, Channels: 2, Vectors: 96}
	s.Receivers = []sim.Receiver{{Name: "a", Design: sim.Full{}, Detector: detector}}
	synctest.Test(t, func(t *testing.T) { run(t, s, sim.WithWorkers(2), sim.WithMemory(3*8*96*528)) })
	require.EqualValues(t, 1, detector.most.Load())
}

// A search under an Uncertainty or an impairment holds more, so Check must know of both.
func TestCheckRefusesAGreedySearchJustWhereTheDesignDoes(t *testing.T) {
	const antennas, comparators = 300, 300
	link := Must(channel.NewLink(Must(channel.Rayleigh{}.Draw(Rand(1), antennas, 140)), 0))
	s := sim.Study{Antennas: antennas, Users: 140, SNR: []float64{0}, Channels: 1, Vectors: 1, Lambda: 0.5}
	s.Receivers = []sim.Receiver{{Name: "a", Design: sim.Greedy{Comparators: comparators}}}
	require.NoError(t, Err(sim.Check(t.Context(), s)))

	faulty := s
	faulty.Board.FlipRate = 0.1
	refusal := Err(comparator.Greedy(link, comparators, comparator.WithImpairment(comparator.Impairment{FlipRate: 0.1})))
	Refused(t, channel.ErrTooLarge, refusal.Error(), Err(sim.Check(t.Context(), faulty)))

	s.Knowledge = sim.Outdated
	link.Uncertainty = Must(channel.IID(antennas, s.Users))
	refusal = Err(comparator.Greedy(link, comparators))
	Refused(t, channel.ErrTooLarge, refusal.Error(), Err(sim.Check(t.Context(), s)))
}
