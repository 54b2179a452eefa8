package sim_test

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim"
)

// oneAntenna is a study with H = 1 and a noise variance of 0.1, in which each ADC decides one bit.
func oneAntenna() sim.Study {
	return sim.Study{Antennas: 1, Users: 1, Matrices: unit(), SNR: []float64{10}, Channels: 2000, Vectors: 120, Receivers: []sim.Receiver{{Name: "a"}}}
}

// turnedBER returns the BER of that study's QPSK when the channel has turned by an angle.
func turnedBER(angle float64) float64 {
	tail := func(angle float64) float64 { return distuv.UnitNormal.Survival(math.Cos(angle) / math.Sqrt(0.05)) }
	return (tail(math.Pi/4+angle) + tail(math.Pi/4-angle)) / 2
}

func TestEachDisturbanceGivesItsClosedFormBER(t *testing.T) {
	for name, c := range map[string]struct {
		set    func(*sim.Study)
		inSlot func(slot float64) float64
	}{
		"carrier": {
			func(s *sim.Study) { s.Drift.Carrier = 0.008 },
			func(slot float64) float64 { return turnedBER(0.008 * slot) },
		},
		"phase noise": {
			func(s *sim.Study) { s.Drift.PhaseNoise = 0.05 },
			func(slot float64) float64 {
				weighted := func(x float64) float64 { return distuv.UnitNormal.Prob(x) * turnedBER(0.05*math.Sqrt(slot)*x) }
				return quad.Fixed(weighted, -6, 6, 60, nil, 0)
			},
		},
		"ageing": {
			func(s *sim.Study) { s.Drift.Ageing = 0.002 },
			func(slot float64) float64 {
				kept := math.Pow(0.998, slot)
				return distuv.UnitNormal.Survival(kept / math.Sqrt(1-kept*kept+0.1))
			},
		},
		"interferers": { // whose QPSK is Gaussian after Rayleigh fading
			func(s *sim.Study) { s.Interferers, s.InterfererGain = 2, -10 },
			func(float64) float64 { return distuv.UnitNormal.Survival(math.Sqrt(1 / 0.3)) },
		},
		"inverted": {
			func(s *sim.Study) { s.Inverted = 2 },
			func(float64) float64 { return 1 - turnedBER(0) },
		},
	} {
		s, want := oneAntenna(), 0.0
		c.set(&s)
		for slot := range s.Vectors {
			want += c.inSlot(float64(slot)) / float64(s.Vectors)
		}
		p := run(t, s).Points()[0]
		require.InDelta(t, want, p.Value, 4*p.StdErr, name)
	}
}

// The estimate is the channel in the middle of the pilots, so the first vector has turned by half their length.
func TestTheDataGoOnFromWhereThePilotsHaveDrifted(t *testing.T) {
	s := oneAntenna()
	s.Receivers[0].Unquantized = true
	s.Knowledge, s.Grid.Slots, s.Vectors, s.Drift.Carrier = sim.Estimated, []int{199}, 1, 0.007
	p := run(t, s).Points()[0]
	require.InDelta(t, turnedBER(0.7), p.Value, 4*p.StdErr)
}

// told notes the link that its detector is made from.
type told struct{ link *channel.Link }

func (told) String() string { return "told" }

func (d told) NewDetector(net *comparator.Network, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
	*d.link = link
	return detect.NewLinear(net, link, c, detect.LMMSE)
}

func TestOnlyAnAwareReceiverIsToldOfInterferers(t *testing.T) {
	var aware, unaware channel.Link
	s := sim.Study{Antennas: 4, Users: 2, SNR: []float64{10}, Channels: 1, Vectors: 1, Interferers: 3}
	s.Receivers = []sim.Receiver{{Name: "aware", Detector: told{&aware}}, {Name: "unaware", Detector: told{&unaware}, Unaware: true}}
	run(t, s)
	require.Len(t, aware.Interference.Powers(), 3)
	require.Nil(t, unaware.Interference)

	s.Knowledge = sim.Estimated
	run(t, s)
	require.Nil(t, aware.Interference) // which pilots cannot show
	require.InDelta(t, 3.1, aware.NoiseVar, 1e-12)
	require.InDelta(t, 0.1, unaware.NoiseVar, 1e-12)
}

func TestAJointReceiverLearnsWhatItIsToldOfOrAllowsFor(t *testing.T) {
	design := sim.Random{Comparators: 24}
	for name, c := range map[string]struct {
		set func(*sim.Study)
		own sim.JointDetector
	}{
		"drift":      {func(s *sim.Study) { s.Drift.Carrier = 0.03 }, sim.JointDetector{Drift: channel.Drift{Carrier: 0.03}}},
		"interferer": {func(s *sim.Study) { s.Interferers = 1 }, sim.JointDetector{Interferers: 1}},
		"offsets":    {func(s *sim.Study) { s.Board.Offset = 1.5 }, sim.JointDetector{LearnsBoard: true, Offset: 1.5}},
		"inverted":   {func(s *sim.Study) { s.Inverted = 10 }, sim.JointDetector{LearnsBoard: true}},
	} {
		s := sim.Study{Antennas: 12, Users: 3, SNR: []float64{10}, Knowledge: sim.Estimated, ZadoffChu: true, Grid: sim.Grid{Slots: []int{8}}, Channels: 20, Vectors: 60}
		s.Receivers = []sim.Receiver{
			{Name: "unaware", Design: design, Detector: sim.JointDetector{}, Unaware: true},
			{Name: "told", Design: design, Detector: sim.JointDetector{LearnsBoard: c.own.LearnsBoard}},
			{Name: "wary", Design: design, Detector: c.own, Unaware: true},
		}
		c.set(&s)
		p := run(t, s).Points()
		require.Less(t, 2*p[1].Value, p[0].Value, name)
		require.Equal(t, p[1].Errors, p[2].Errors, name)
	}
}

func TestDisturbancesAreAxesThatAFileKeeps(t *testing.T) {
	s, path := oneAntenna(), filepath.Join(t.TempDir(), "result.json")
	s.Channels, s.Vectors = 2, 2
	s.Grid = sim.Grid{Inverted: []int{0, 1}, Carrier: []float64{0, 0.1}, PhaseNoise: []float64{0.2}, Ageing: []float64{0.3}, Interferers: []int{2}, InterfererGain: []float64{3, -4}}
	points := run(t, s, sim.WithFile(path)).Points()
	require.Equal(t, points, Must(sim.Load(path)).Points())
	last := points[7]
	require.Equal(t, channel.Drift{Carrier: 0.1, PhaseNoise: 0.2, Ageing: 0.3}, last.Drift)
	require.Equal(t, []float64{1, 2, -4}, []float64{float64(last.Inverted), float64(last.Interferers), last.InterfererGain})
}

func TestAMismatchNamesTheReplacedCarrierAsAShare(t *testing.T) {
	const percent = 2 * math.Pi / 100
	s := oneAntenna()
	s.Channels, s.Vectors = 2, 2
	file := sim.WithFile(filepath.Join(t.TempDir(), "result.json"))
	s.Grid.Carrier = []float64{0.1 * percent, 0.2 * percent}
	run(t, s, file)

	s.Grid.Carrier = []float64{0.1 * percent, 0.3 * percent}
	_, err := sim.Check(t.Context(), s, file)
	require.ErrorIs(t, err, sim.ErrMismatch)
	require.Regexp(t, `is '[\d.]+' \(0\.2% of the symbol rate\), not '[\d.]+' \(0\.3% of the symbol rate\)`, err.Error())

	s.Matrices, s.Band = nil, &sim.Band{Tones: 4, Profile: ofdm.Profile{1}}
	first := run(t, s, sim.WithShard(0, 2))
	s.Grid.Carrier[1] = 2 * percent
	second := run(t, s, sim.WithShard(1, 2))
	Refused(t, sim.ErrMismatch, "(2% of the tone spacing)", Err(sim.Merge(first, second)))
}

func TestBadDisturbances(t *testing.T) {
	joint := func(d sim.JointDetector) func(*sim.Study) {
		return func(s *sim.Study) { s.Knowledge, s.Receivers[0].Detector = sim.Estimated, d }
	}
	for says, set := range map[string]func(*sim.Study){
		"Ageing is 2":                         func(s *sim.Study) { s.Drift.Ageing = 2 },
		"Interferers is -1":                   func(s *sim.Study) { s.Interferers = -1 },
		"InterfererGain is NaN":               func(s *sim.Study) { s.InterfererGain = math.NaN() },
		"Inverted is 3, and it has 2 outputs": func(s *sim.Study) { s.Inverted = 3 },
		"perfect or estimated knowledge":      func(s *sim.Study) { s.Interferers, s.Knowledge = 1, sim.Outdated },
		"the metric sum_rate sends none":      func(s *sim.Study) { s.Drift.Carrier, s.Metric = 0.1, sim.SumRate },
		"the sum rate takes no interferers":   func(s *sim.Study) { s.Interferers, s.Metric = 1, sim.SumRate },
		"wideband study takes no interferers": func(s *sim.Study) {
			s.Interferers, s.Matrices, s.Band = 1, nil, &sim.Band{Tones: 4, Profile: ofdm.Profile{1}}
		},
		"needs LearnsBoard": joint(sim.JointDetector{Offset: 0.1}),
		"PhaseNoise is -1":  joint(sim.JointDetector{Drift: channel.Drift{PhaseNoise: -1}}),
	} {
		s := oneAntenna()
		set(&s)
		Refused(t, channel.ErrValue, says, Err(sim.Run(t.Context(), s)))
	}
}

// Behind perfect ADCs, a tone has turned as far as the middle sample of its symbol has.
func TestAWidebandCarrierTurnsThePhaseFromSampleToSample(t *testing.T) {
	const tones, prefix, symbols, carrier = 16, 4, 8, 0.07
	zero := Must(channel.New(mat.NewCDense(1, 1, nil)))
	s := oneAntenna()
	s.Matrices, s.Vectors, s.Channels, s.Drift.Carrier = nil, symbols, 500, carrier
	s.Band = &sim.Band{Tones: tones, Taps: [][]*channel.Matrix{append(unit(), slices.Repeat([]*channel.Matrix{zero}, prefix)...)}}
	s.Receivers[0].Unquantized = true
	want := 0.0
	for symbol := range symbols {
		middle := float64(symbol*(prefix+tones)+prefix) + (tones-1)/2.0
		want += turnedBER(carrier*middle/tones) / symbols
	}
	p := run(t, s).Points()[0]
	require.InDelta(t, want, p.Value, 4*p.StdErr)

	s.Drift, want = channel.Drift{Ageing: 0.05}, 0
	for symbol := range symbols {
		kept := math.Pow(0.95, float64(symbol))
		want += distuv.UnitNormal.Survival(kept/math.Sqrt(1-kept*kept+0.1)) / symbols
	}
	p = run(t, s).Points()[0]
	require.InDelta(t, want, p.Value, 4*p.StdErr)
}

func TestAWidebandJointReceiverFollowsTheDriftThatItIsToldOf(t *testing.T) {
	design := sim.Random{Comparators: 16}
	for _, drift := range []channel.Drift{{Carrier: 0.2}, {PhaseNoise: 0.25}, {Ageing: 0.05}} {
		s := sim.Study{Antennas: 8, Users: 2, SNR: []float64{10}, Knowledge: sim.Estimated, Channels: 8, Vectors: 8, Drift: drift}
		s.Band = &sim.Band{Tones: 32, Profile: ofdm.Profile{0.5, 0.5}, PilotSymbols: 1}
		s.Receivers = []sim.Receiver{
			{Name: "aware", Design: design, Detector: sim.JointDetector{}},
			{Name: "unaware", Design: design, Detector: sim.JointDetector{}, Unaware: true},
		}
		p := run(t, s).Points()
		require.Less(t, 2*p[0].Value, p[1].Value, drift)
	}
}

func TestInterferersHaveTheScaleOfTheChannels(t *testing.T) {
	s := oneAntenna()
	s.Interferers, s.Channels = 1, 20
	want := run(t, s).Points()[0].Errors
	s.Matrices, s.SNR = []*channel.Matrix{Must(unit()[0].Weighted([]float64{1e-8}))}, []float64{90}
	require.Equal(t, want, run(t, s).Points()[0].Errors)
}

func TestWhateverDisturbedStudyCheckPassesRuns(t *testing.T) {
	rng := Rand(1)
	drift := func() channel.Drift {
		return channel.Drift{Carrier: oneOf(rng, 0, 0.01, math.Pi), PhaseNoise: oneOf(rng, 0, 0, 0.1, math.Pi), Ageing: oneOf(rng, 0, 0, 0.01, 1)}
	}
	const tries = 400
	passed := 0
	for range tries {
		joint := sim.JointDetector{LearnsBoard: rng.IntN(2) == 0, Drift: drift(), Interferers: oneOf(rng, 0, 0, 1)}
		r := sim.Receiver{
			Name: "a", Unaware: rng.IntN(3) == 0, TurboPasses: oneOf(rng, 0, 0, 0, 2),
			Design:   oneOf[sim.Design](rng, nil, sim.Random{Comparators: 2}, sim.Greedy{Comparators: 2}, sim.SequentialSINR{Comparators: 2}),
			Detector: oneOf[sim.Detector](rng, nil, sim.EPDetector{}, sim.ListDetector{}, sim.MAPDetector{}, joint, joint),
		}
		r = oneOf(rng, r, r, r, r, sim.Receiver{Name: "a", Unquantized: true}, sim.Receiver{Name: "a", ADCBits: 3})
		s := sim.Study{
			Metric: sim.Metric(rng.IntN(6)), Knowledge: oneOf(rng, sim.Perfect, sim.Estimated, sim.Estimated),
			Antennas: 2, Users: 2, SNR: []float64{oneOf(rng, -10.0, 40)}, Channels: 1, Vectors: 12, CodeRate: 0.5,
			Model:      oneOf[channel.Model](rng, nil, channel.Rician{K: 1}, cell, channel.Kronecker{Antenna: 0.5}),
			UserPowers: oneOf(rng, nil, []float64{1, 0}), Normalize: rng.IntN(2) == 0, ZadoffChu: rng.IntN(2) == 0,
			Board: comparator.Defects{Offset: oneOf(rng, 0, 0.5), Stuck: rng.IntN(2)}, Inverted: oneOf(rng, 0, 1, 5),
			Drift: oneOf(rng, channel.Drift{}, drift()), Interferers: oneOf(rng, 0, 0, 3), InterfererGain: oneOf(rng, -100.0, 0, 100),
			Band: oneOf(rng, nil, nil, twoTaps()), Receivers: []sim.Receiver{r},
		}
		if _, err := sim.Check(t.Context(), s); err != nil {
			continue
		}
		result, err := sim.Run(t.Context(), s)
		require.NoError(t, err, "%+v", s)
		require.False(t, math.IsNaN(result.Points()[0].Value), "%+v", s)
		passed++
	}
	require.Greater(t, passed, tries/5)
}
