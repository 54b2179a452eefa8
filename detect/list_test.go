package detect_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestListIsMAPWithoutComparators(t *testing.T) {
	for _, c := range constellations {
		rng := Rand(1)
		link := rayleigh(rng, 6, min(16/c.Bits(), 4), 8)
		net := Must(Must(comparator.New(6, nil)).Assuming(comparator.Impairment{FlipRate: 0.01}))
		bits, y := send(rng, link, c, 5)
		z := impair(rng, net, y)
		require.InDeltaSlice(t, llrs(newDetector("map", net, link, c), len(bits), z), llrs(newDetector("list", net, link, c), len(bits), z), 1e-9)
	}
}

// So small a receiver has few patterns of outputs, and counting them gives the true LLRs.
func TestListGivesTheTrueLLRsBehindAFullNetwork(t *testing.T) {
	const vectors = 400000
	rng, net := Rand(2), Must(comparator.Full(2))
	link := rayleigh(rng, 2, 1, 0)
	bits, y := send(rng, link, channel.QPSK(), vectors)
	z, counts := quantize(net, y), map[[10]float64][2]float64{}
	for v := range vectors {
		pattern := [10]float64(z[10*v:])
		count := counts[pattern]
		count[bits[2*v]]++
		counts[pattern] = count
	}
	miss := func(opts ...detect.ListOption) (worst float64) {
		d := Must(detect.NewList(net, link, channel.QPSK(), opts...))
		for pattern, count := range counts {
			if min(count[0], count[1]) >= 100 {
				stdErr := math.Sqrt(1/count[0] + 1/count[1])
				worst = max(worst, math.Abs(llrs(d, 2, pattern[:])[0]-math.Log(count[0]/count[1]))/stdErr)
			}
		}
		return worst
	}
	require.Less(t, miss(), 5.0)
	require.Less(t, miss(detect.WithSearch(4)), 5.0)
	require.Greater(t, miss(detect.WithCloseCalls(0)), 5.0) // the product alone is not enough
}

// tally is a detector's errors on each channel, and what its LLRs say of them.
type tally struct {
	errors                   []float64
	predicted, overconfident float64
}

func (c *tally) add(llr []float64, sent []byte) {
	wrong := 0.0
	for i, v := range llr {
		if (v < 0) != (sent[i] == 1) {
			wrong++
			if math.Abs(v) > 8 {
				c.overconfident++
			}
		}
	}
	c.errors, c.predicted = append(c.errors, wrong), c.predicted+predictedErrors(llr)
}

func (c *tally) total() float64 { return floats.Sum(c.errors) }

// lead returns by how many standard errors another's errors exceed factor times these.
func (c *tally) lead(factor float64, other *tally) float64 {
	var margin Mean
	for i, errors := range c.errors {
		margin.Add(other.errors[i] - factor*errors)
	}
	return margin.Value() / (margin.StdErr() + 1e-300)
}

// setting is a link, and the board that receives it.
type setting struct {
	antennas, users, comparators int
	c                            *channel.Constellation
	snr                          float64
	defects                      comparator.Defects
	channels, vectors            int
}

// compare runs the named detectors on the same outputs.
func (s setting) compare(names ...string) map[string]*tally {
	tallies := map[string]*tally{}
	for _, name := range names {
		tallies[name] = new(tally)
	}
	for rng, i := Rand(3), 0; i < s.channels; i++ {
		link := rayleigh(rng, s.antennas, s.users, s.snr)
		board := Must(comparator.NewBoard(rng, Must(comparator.Random(rng, s.antennas, s.comparators)), s.defects, Must(link.RMS())))
		bits, y := send(rng, link, s.c, s.vectors)
		z := make([]float64, s.vectors*board.Network().Outputs())
		Check(board.QuantizeBatch(z, y, rng))
		for name, c := range tallies {
			c.add(llrs(newDetector(name, board.Network(), link, s.c), len(bits), z), bits)
		}
	}
	return tallies
}

// These links leave many vectors that fit the outputs. The test prints its rows of docs/choosing.md with -v.
func TestLLRsAreHonestWhereTheSearchCanMiss(t *testing.T) {
	channels := budget(t, 50)
	for _, s := range []setting{
		{antennas: 16, users: 16, comparators: 32, c: channel.QPSK(), snr: 20, channels: 2 * channels, vectors: 32},
		{antennas: 16, users: 8, comparators: 32, c: channel.QAM16(), snr: 30, channels: channels, vectors: 32},
		{antennas: 8, users: 2, comparators: 16, c: channel.QAM16(), snr: 30, channels: 8 * channels, vectors: 32},
	} {
		for name, c := range s.compare("list", "ep") {
			t.Logf("%dx%d, %v, %v dB, %s: %v errors, %.0f predicted, %v above 8", s.antennas, s.users, s.c, s.snr, name, c.total(), c.predicted, c.overconfident)
			require.InDelta(t, 0, math.Log(c.predicted/c.total()), math.Log(map[string]float64{"list": 1.5, "ep": 2}[name]))
			require.Less(t, c.overconfident, 0.1*c.total())
		}
	}
}

// TestListIsCalibrated prints its rows of docs/choosing.md with -v.
func TestListIsCalibrated(t *testing.T) {
	channels, qpsk := budget(t, 300), channel.QPSK()
	for _, s := range []setting{
		{antennas: 16, users: 4, comparators: 32, c: qpsk, snr: -10, channels: channels / 10, vectors: 30},
		{antennas: 8, users: 4, comparators: 16, c: qpsk, snr: 5, channels: channels / 2, vectors: 30},
		{antennas: 8, users: 4, comparators: 16, c: qpsk, snr: 30, channels: 4 * channels, vectors: 30},
		{antennas: 16, users: 4, comparators: 32, c: channel.QAM16(), snr: 15, channels: channels / 2, vectors: 20},
		{antennas: 64, users: 15, comparators: 128, c: channel.QAM16(), snr: 5, channels: channels / 10, vectors: 20},
	} {
		tallies := s.compare("list", "ep")
		list := tallies["list"]
		for name, c := range tallies {
			t.Logf("%dx%d, %v, %v dB, %s: %v errors, %.0f predicted, %v above 8", s.antennas, s.users, s.c, s.snr, name, c.total(), c.predicted, c.overconfident)
		}
		require.InDelta(t, 0, math.Log(list.predicted/list.total()), math.Log(1.5))
		require.Less(t, list.overconfident, 0.05*list.total())
		require.Greater(t, list.lead(1, tallies["ep"]), -3.0)
	}
}

func TestASearchFindsWhatListingAllDoes(t *testing.T) {
	s := setting{antennas: 8, users: 4, comparators: 16, c: channel.QPSK(), snr: 30, channels: budget(t, 600), vectors: 30}
	tallies := s.compare("list", "search", "ep")
	require.InEpsilon(t, tallies["list"].total(), tallies["search"].total(), 0.05)
	require.Greater(t, tallies["search"].lead(1, tallies["ep"]), 3.0)
}

func TestAwareDetectorsSurviveDefects(t *testing.T) {
	channels := budget(t, 1500)
	for _, defects := range []comparator.Defects{{Offset: 0.2}, {Stuck: 1}, {FlipRate: 0.01}} {
		s := setting{antennas: 16, users: 4, comparators: 32, c: channel.QPSK(), snr: 30, defects: defects, channels: channels, vectors: 30}
		tallies := s.compare("list", "ep", "lmmse")
		require.Greater(t, tallies["list"].lead(10, tallies["lmmse"]), 3.0, defects)
		require.Greater(t, tallies["ep"].lead(1, tallies["lmmse"]), 0.0, defects)
	}
}

func TestListAllowsForCorrelatedChannelError(t *testing.T) {
	prior, channels := Must(channel.Kronecker{Antenna: 0.95}.Covariance(8, 2)), budget(t, 150)
	var robust, plain tally
	for rng, i := Rand(4), 0; i < channels; i++ {
		old, net := rayleigh(rng, 8, 2, 20), Must(comparator.Random(rng, 8, 16))
		truth := old
		truth.H = Must(channel.GaussMarkov(rng, old.H, math.Sqrt(0.3), prior))
		bits, y := send(rng, truth, channel.QPSK(), 10)
		known, white := Must(channel.Outdated(old, 0.3, prior)), Must(channel.Outdated(old, 0.3, Must(channel.IID(8, 2))))
		robust.add(llrs(newDetector("list", net, known, channel.QPSK()), len(bits), quantize(net, y)), bits)
		plain.add(llrs(newDetector("list", net, white, channel.QPSK()), len(bits), quantize(net, y)), bits)
	}
	require.Greater(t, robust.lead(1, &plain), 3.0)
}

func TestBadListOptions(t *testing.T) {
	link, net := rayleigh(Rand(5), 3, 2, 10), Must(comparator.Full(3))
	Refused(t, channel.ErrValue, "close calls is -1", Err(detect.NewList(net, link, channel.QPSK(), detect.WithCloseCalls(-1))))
	Refused(t, channel.ErrTooLarge, "limit is 256", Err(detect.NewList(net, link, channel.QPSK(), detect.WithSearch(257))))
}

func TestListTempersTheProductOfItsOutputs(t *testing.T) {
	// Sample 0 feeds its ADC and two comparators, and samples 1 and 2 their ADCs and one each.
	// The noise of an ADC and a comparator has ρ² = 1/2, and that of two comparators 1/4.
	net := Must(comparator.New(2, []comparator.Pair{{Plus: 0, Minus: 1}, {Plus: 0, Minus: 2}}))
	const temper = 6 / (6 + 0.68*2*(4*0.5+0.25))

	rng, c := Rand(1), channel.QPSK()
	link := rayleigh(rng, 2, 1, 3)
	list, b := Must(detect.NewList(net, link, c, detect.WithCloseCalls(0))), literal.B(2, net.Pairs())
	for range 20 {
		_, y := send(rng, link, c, 1)
		z := quantize(net, y)
		var sums [2][2]float64 // by bit, and by its value
		for label := range 4 {
			bits := []byte{byte(label & 1), byte(label >> 1)}
			x := make([]complex128, 1)
			Check(c.Modulate(x, bits, 1))
			var samples, inputs mat.VecDense
			samples.MulVec(link.H.Real(), mat.NewVecDense(2, []float64{real(x[0]), imag(x[0])}))
			inputs.MulVec(b, &samples)
			product := 1.0
			for i, sign := range z {
				product *= math.Erfc(-sign*inputs.AtVec(i)/math.Sqrt(link.NoiseVar)) / 2
			}
			for i, bit := range bits {
				sums[i][bit] += math.Pow(product, temper)
			}
		}
		want := []float64{math.Log(sums[0][0] / sums[0][1]), math.Log(sums[1][0] / sums[1][1])}
		require.InDeltaSlice(t, want, llrs(list, 2, z), 1e-7)
	}
}
