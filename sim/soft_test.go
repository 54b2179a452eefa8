package sim_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim"
)

func TestCodedErrorsAreThoseOfTheCodeOverAWGN(t *testing.T) {
	const k, n, blocks, snr = 128, 256, 1500, 1.5
	code := Must(ldpc.New(k, n))
	rng := Rand(1)
	mean := 2 * math.Pow(10, snr/10)
	var wrongBlocks, wrongBits Mean
	for range blocks {
		llr := make([]float64, n)
		bits := make([]byte, k)
		wrong := 0.0
		for i := range llr {
			llr[i] = mean + math.Sqrt(2*mean)*rng.NormFloat64()
		}
		Must(code.Decode(bits, llr))
		for _, bit := range bits {
			wrong += float64(bit)
		}
		wrongBlocks.Add(min(wrong, 1))
		wrongBits.Add(wrong / k)
	}
	s := sim.Study{Antennas: 1, Users: 1, SNR: []float64{snr}, Matrices: unit(), Channels: blocks, Vectors: n / 2, CodeRate: 0.5, Receivers: []sim.Receiver{{Name: "a", Unquantized: true}}}
	for metric, want := range map[sim.Metric]Mean{sim.BLER: wrongBlocks, sim.CodedBER: wrongBits} {
		s.Metric = metric
		p := run(t, s).Points()[0]
		require.InDelta(t, want.Value(), p.Value, 4*math.Hypot(want.StdErr(), p.StdErr), metric)
		require.InDelta(t, snr, p.EbN0, 1e-12)
	}
}

func TestASecondTurboPassLowersTheBLER(t *testing.T) {
	s := sim.Study{
		Metric: sim.BLER, Antennas: 8, Users: 2, SNR: []float64{6}, Channels: 180, Vectors: 100, Constellation: channel.QAM16(), CodeRate: 0.6, PerUser: true,
	}
	for _, d := range []sim.Detector{sim.ListDetector{}, sim.EPDetector{}} {
		s.Receivers = []sim.Receiver{{Name: "once", Design: sim.Random{Comparators: 8}, Detector: d}, {Name: "twice", Design: sim.Random{Comparators: 8}, Detector: d, TurboPasses: 2}}
		points := run(t, s).Points()
		// A block that the first pass decodes stays so, which makes the gain a Poisson count.
		saved := float64(points[0].Errors - points[3].Errors)
		require.Greater(t, saved, 3*math.Sqrt(saved), "%T: %d and %d", d, points[0].Errors, points[3].Errors)
		require.Equal(t, points[3].Errors, points[4].Errors+points[5].Errors)
	}
}

func TestRatesFromLLRsRiseWithResolution(t *testing.T) {
	s := sim.Study{Metric: sim.LLRRate, Antennas: 1, Users: 1, SNR: []float64{0.187}, Matrices: unit(), Channels: 20, Vectors: 2000}
	s.Receivers = []sim.Receiver{{Name: "1"}, {Name: "unquantized", Unquantized: true}}
	points, flips := run(t, s).Points(), math.Erfc(math.Sqrt(math.Pow(10, 0.0187)/2))/2
	require.InDelta(t, 2*(1+flips*math.Log2(flips)+(1-flips)*math.Log2(1-flips)), points[0].Value, 4*points[0].StdErr)
	require.InDelta(t, 1, points[1].Value, 4*points[1].StdErr) // the Shannon limit of QPSK at rate 1/2

	s = sim.Study{Metric: sim.LLRRate, Antennas: 16, Users: 2, SNR: []float64{0}, Channels: 10, Vectors: 100, Constellation: channel.QAM16(), Knowledge: sim.Estimated}
	s.Receivers = []sim.Receiver{{Name: "1"}, {Name: "2", ADCBits: 2}, {Name: "8", ADCBits: 8}, {Name: "unquantized", Unquantized: true}}
	points = run(t, s).Points()
	require.IsIncreasing(t, []float64{points[0].Value, points[1].Value, points[2].Value})
	require.IsIncreasing(t, []float64{float64(points[0].Power), float64(points[1].Power), float64(points[2].Power)})
	require.InDelta(t, points[3].Value, points[2].Value, points[3].StdErr)

	// The ADCs follow the samples' size.
	s.UserPowers, s.SNR = []float64{1e-6, 1e-6}, []float64{60}
	require.InEpsilon(t, points[1].Value, run(t, s).Points()[1].Value, 1e-6)
}

func TestCodedStudiesAreChecked(t *testing.T) {
	for says, edit := range map[string]func(*sim.Study){
		"CodeRate is 0":        func(s *sim.Study) { s.CodeRate = 0 },
		"the limit is 8448":    func(s *sim.Study) { s.Vectors = 9000 },
		"takes priors":         func(s *sim.Study) { s.Receivers[0].TurboPasses, s.Receivers[0].Detector = 2, sim.LinearDetector{} },
		"need a code":          func(s *sim.Study) { s.Receivers[0].TurboPasses, s.Metric = 2, sim.BER },
		"ADCBits is 9, want 2": func(s *sim.Study) { s.Receivers[0].ADCBits = 9 },
	} {
		s := small()
		s.Metric, s.CodeRate = sim.BLER, 0.5
		edit(&s)
		require.ErrorContains(t, Err(sim.Run(t.Context(), s)), says)
	}
}

func TestTurboPassesHelpAJointReceiver(t *testing.T) {
	s := sim.Study{
		Metric: sim.BLER, Knowledge: sim.Estimated, Antennas: 8, Users: 2, SNR: []float64{8}, Channels: 60, Vectors: 60, CodeRate: 0.5, Constellation: channel.QAM16(),
	}
	s.Receivers = []sim.Receiver{{Name: "once", Detector: sim.JointDetector{}}, {Name: "thrice", Detector: sim.JointDetector{}, TurboPasses: 3}}
	points := run(t, s).Points()
	saved := float64(points[0].Errors - points[1].Errors) // a Poisson count, as above
	require.Greater(t, saved, 3*math.Sqrt(saved), "%d and %d", points[0].Errors, points[1].Errors)
}

func TestTheIntervalOfARateFromLLRsAllowsForItsFit(t *testing.T) {
	s := small()
	s.Metric, s.SNR, s.Channels = sim.LLRRate, []float64{-100}, 300
	for _, s.Constellation = range []*channel.Constellation{channel.BPSK(), channel.QAM16()} {
		for _, s.Vectors = range []int{1, 10, 300} {
			for _, p := range run(t, s).Points() {
				require.Greater(t, p.Value, 4*p.StdErr) // which is all from the fit
				require.Zero(t, p.Low)
			}
		}
	}

	// One ADC on H = 1 is a binary symmetric channel, whose capacity is known.
	s = sim.Study{Metric: sim.LLRRate, Antennas: 1, Users: 1, SNR: []float64{0}, Matrices: unit(), Channels: 3000, Vectors: 10, Receivers: []sim.Receiver{{Name: "a"}}}
	flips := math.Erfc(math.Sqrt(0.5)) / 2
	capacity := 2 * (1 + flips*math.Log2(flips) + (1-flips)*math.Log2(1-flips))
	p := run(t, s).Points()[0]
	require.Greater(t, p.Value-4*p.StdErr, capacity)
	require.Less(t, p.Low, capacity)
	require.Greater(t, p.Low, capacity-0.15)
}

func TestTheGainOfADCsSuitsThePilots(t *testing.T) {
	s := sim.Study{Metric: sim.EstimationMSE, Knowledge: sim.Estimated, Antennas: 4, Users: 2, SNR: []float64{10}, Channels: 200, Seed: 1}
	s.Receivers = []sim.Receiver{{Name: "a", ADCBits: 8}, {Name: "unquantized", Unquantized: true}}
	require.NotContains(t, fmt.Sprint(run(t, s).Settings()), "correction")
	uneven := mat.NewCDense(2, 2, []complex128{10, 1, 10, -1})
	bursts := mat.NewCDense(32, 2, nil)
	bursts.Set(0, 0, 6)
	bursts.Set(1, 1, 6)
	for _, s.Pilots = range []mat.CMatrix{uneven, bursts, Must(estimate.DFT(2, 2, 1e-4)), Must(estimate.DFT(2, 2, 100))} {
		p := run(t, s).Points()
		// The cells of 8 bits add a noise 41 dB under the samples, which at most is a fifth of the true one.
		require.InEpsilon(t, p[1].Value, p[0].Value, 0.3)
	}

	// The file is from release 2, in which those pilots clipped.
	path := copied(t, "result-v2-gain.json")
	require.Greater(t, Must(sim.Load(path)).Points()[0].Value, 1.0)
	Refused(t, sim.ErrMismatch, "made before the correction", Err(sim.Run(t.Context(), s, sim.WithFile(path))))

	// The data then have their own gain.
	s.Metric, s.Vectors, s.SNR = sim.BER, 50, []float64{0}
	s.Pilots = Must(estimate.DFT(2, 2, 1e6))
	s.Receivers = []sim.Receiver{{Name: "a", ADCBits: 5}, {Name: "unquantized", Unquantized: true}}
	p := run(t, s).Points()
	require.Less(t, p[0].Value, p[1].High)

	s.Receivers = []sim.Receiver{{Name: "a", Quantizer: bussgang.TwoBit()}}
	require.ErrorContains(t, s.CheckScale(), "the pilots arrive with a power of up to 1e+06")
}

// One vector in eight has a rival at another size, which only the noise tells apart.
func TestEPsBLERDoesNotRiseWithTheSNR(t *testing.T) {
	s := sim.Study{
		Metric: sim.BLER, Antennas: 8, Users: 2, Constellation: channel.QAM16(), CodeRate: 0.75, SNR: []float64{12, 30}, Channels: 300, Vectors: 100,
		Receivers: []sim.Receiver{{Name: "ep", Design: sim.Greedy{Comparators: 16}, Detector: sim.EPDetector{}}},
	}
	p := run(t, s).Points()
	require.Less(t, p[1].Value, p[0].Value)
}
