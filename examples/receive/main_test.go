package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect/capture"
	"github.com/onebit-mimo/onebit/detect/receiver"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// fewErrors is a BER of 2e-3 among the bench's 1920 bits. The receiver's own is under 1e-4.
const fewErrors = 3

// dataOnly drops the pilots of each block.
func dataOnly(z []byte) (data []byte) {
	for block := range slices.Chunk(z, len(z)/blocks) {
		data = append(data, block[slots*outputs:]...)
	}
	return data
}

func TestOutputsAndSamplesGiveTheSameBitsOnAnyNumberOfWorkers(t *testing.T) {
	b := newBench(t, 1)
	y := b.samples(0)
	b.write("z.npy", rows(board(b.net.Pairs(), y, nil)))
	b.write("y.npy", npy("<c16", y, blocks, slots+vectors, antennas))
	result := b.receive("-pilots pilots.npy -workers 1 -llr one.npy -report report.csv z.npy", fewErrors)
	require.Empty(t, result.notes)
	require.Empty(t, verdicts())

	b.receive("-pilots pilots.npy -workers 7 -llr seven.npy y.npy", fewErrors)
	require.Equal(t, Must(os.ReadFile("one.npy")), Must(os.ReadFile("seven.npy")))
}

func TestAKnownChannelIsUsedAndChecked(t *testing.T) {
	b := newBench(t, 2)
	z := dataOnly(board(b.net.Pairs(), b.samples(0), nil))
	for slot := range slices.Chunk(z, outputs) {
		slot[7] ^= 1
	}
	b.write("z.npy", rows(z))
	result := b.receive("-channel channels.npy -report report.csv z.npy", fewErrors)
	require.NotContains(t, result.notes, "fit")
	require.Equal(t, []string{"7 inverted"}, verdicts())

	wrong := slices.Clone(b.channels)
	copy(wrong[2*antennas*users:], b.channels[:antennas*users])
	b.write("wrong.npy", npy("<c16", wrong, blocks, antennas, users))
	require.Regexp(t, "1 of 4 blocks do not fit.*: 2\n", Must(b.try("-channel wrong.npy z.npy")).notes)

	cmplxs.ScaleReal(1e-5, b.channels)
	b.write("faint.npy", npy("<c16", b.channels, blocks, antennas, users))
	require.ErrorContains(t, Err(b.try("-channel faint.npy z.npy")), "-normalize")
	b.receive("-channel faint.npy -normalize z.npy", fewErrors)
}

func TestRowsAroundTheBlocksAreSkippedAndCounted(t *testing.T) {
	b := newBench(t, 3)
	z := board(b.net.Pairs(), b.samples(0), nil)
	for before, junk := range map[int][]byte{37: b.randomBits(37 * outputs), 500: make([]byte, 500*outputs), 3000: b.randomBits(3000 * outputs)} {
		b.write("z.npy", rows(slices.Concat(junk, z, junk[:before/2*outputs])))
		notes := b.receive("-pilots pilots.npy -unaware z.npy", fewErrors).notes
		require.Contains(t, notes, fmt.Sprintf("%d rows before", before))
		require.Contains(t, notes, fmt.Sprintf("%d rows after", before/2))
	}

	b.write("z.npy", rows(slices.Concat(z[:5*outputs], z)))
	b.receive("-pilots pilots.npy -unaware -start 5 z.npy", fewErrors)
	copy(z[(slots+vectors)*outputs:], b.randomBits((slots+vectors)*outputs))
	b.write("z.npy", rows(z))
	for _, start := range []string{"", "-start 0 "} {
		require.Regexp(t, "1 of 4 blocks do not fit.*: 1\n", Must(b.try(start+"-pilots pilots.npy -unaware z.npy")).notes)
	}
	b.write("z.npy", rows(b.randomBits(len(z))))
	require.Contains(t, Must(b.try("-start 0 -pilots pilots.npy z.npy")).notes, "4 of 4 blocks do not fit")
}

func TestWhatWouldOtherwiseBeSilentlyWrongGetsANote(t *testing.T) {
	const blockSize = (slots + vectors) * outputs
	b := newBench(t, 13)
	y := b.samples(0)
	z := board(b.net.Pairs(), y, nil)
	frozen := slices.Clone(z)
	inverted := dataOnly(z)
	unplugged := slices.Clone(y)
	clear(frozen[len(z)-20*outputs:])
	for i := range inverted {
		inverted[i] ^= bit(i%outputs < 2*antennas)
	}
	for vector := range slices.Chunk(unplugged, antennas) {
		vector[3] = Symbols(b.rng, 1, 0.1)[0]
	}
	b.write("other.npy", npy("|u1", b.randomBits(len(b.sent)/blocks), vectors*users*2))

	for _, c := range []struct {
		z           []byte
		flags, says string
	}{
		{frozen, "-pilots pilots.npy", "1 of 4 blocks do not fit"},
		{dataOnly(frozen), "-channel channels.npy", "1 of 4 blocks do not fit"},
		{slices.Delete(slices.Clone(z), 3*blockSize-outputs, 3*blockSize), "-pilots pilots.npy", "75 rows after"},
		{inverted, "-channel channels.npy", "every symbol is negated"},
		{board(b.net.Pairs(), unplugged, nil), "-pilots pilots.npy", "unplugged: 3\n"},
		{board(Must(comparator.Random(b.rng, antennas, 32)).Pairs(), y, nil), "-pilots pilots.npy", "check -network"},
		{z, "-pilots pilots.npy -sent other.npy", "check that -sent"},
	} {
		b.write("z.npy", rows(c.z))
		require.Contains(t, Must(b.try(c.flags+" z.npy")).notes, c.says)
	}
}

// llrOf returns the LLRs that the library gives for the bench's z.npy.
func (b *bench) llrOf(frame receiver.Frame, opts ...receiver.Option) (llr []complex128) {
	recording := Must(capture.Open(b.Context(), "z.npy", b.net))
	defer func() { Check(recording.Close()) }()
	found := Must(Must(receiver.New(b.net, frame, opts...)).Find(b.Context(), recording))
	Must(found.Receive(b.Context(), func(block receiver.Block) error {
		for _, value := range block.LLR {
			llr = append(llr, complex(value, 0))
		}
		return nil
	}))
	return llr
}

func TestEachFlagReachesTheReceiverInItsOwnUnit(t *testing.T) {
	b := newBench(t, 15)
	z := board(b.net.Pairs(), b.samples(0), nil)
	flat := receiver.Frame{Users: users, Pilots: b.pilots, Vectors: 8}
	band := receiver.Frame{Users: users, Pilots: b.pilots, Vectors: 1, Tones: slots}
	tdl := Must(ofdm.NewProfile(ofdm.TDLB, 1e-6, slots, 120e3))
	for flags, c := range map[string]struct {
		frame  receiver.Frame
		option receiver.Option
	}{
		"-snr 7":                   {frame: flat, option: receiver.WithSNR(7)},
		"-user-powers 0,10,-10,20": {frame: flat, option: receiver.WithUserPowers(1, 10, 0.1, 100)},
		"-carrier 1%":              {frame: flat, option: receiver.WithCarrier(0.01)},
		"-phase-noise 0":           {frame: flat, option: receiver.WithPhaseNoise(0)},
		"-ageing 1e-4":             {frame: flat, option: receiver.WithAgeing(1e-4)},
		"-interferers 1":           {frame: flat, option: receiver.WithInterferers(1)},
		"-offset 5%":               {frame: flat, option: receiver.WithDefects(comparator.Defects{Offset: 0.05})},
		"-input-noise 5%":          {frame: flat, option: receiver.WithDefects(comparator.Defects{Offset: 0.2, Noise: 0.05})},
		"-flips 1%":                {frame: flat, option: receiver.WithDefects(comparator.Defects{Offset: 0.2, FlipRate: 0.01})},
		"-unaware":                 {frame: flat, option: receiver.WithIdealLink()},

		"-tones 16 -carrier 600Hz -spacing 15":                     {frame: band, option: receiver.WithCarrier(0.04)},
		"-tones 16 -taps 2":                                        {frame: band, option: receiver.WithProfile(ofdm.Profile{0.5, 0.5})},
		"-tones 16 -profile tdl-b -delay-spread 1000 -spacing 120": {frame: band, option: receiver.WithProfile(tdl)},
	} {
		b.write("z.npy", rows(z[:c.frame.Rows()*outputs]))
		Must(b.try(fmt.Sprint("-pilots pilots.npy -start 0 -llr llr.npy -vectors ", c.frame.Vectors, " ", flags, " z.npy")))
		_, got := load("llr.npy")
		require.Equal(t, b.llrOf(c.frame, receiver.WithStart(0), c.option), got, flags)
		require.NotEqual(t, b.llrOf(c.frame, receiver.WithStart(0)), got, flags)
	}
}

func TestBPSKIsReceivedUnderEachAllowance(t *testing.T) {
	b := newBench(t, 15)
	b.sent = b.randomBits(blocks * vectors * users)
	z := board(b.net.Pairs(), b.transmit(b.modulate(channel.BPSK(), b.sent), 0, 0.1), nil)
	b.write("z.npy", rows(z[:len(z)/blocks]))
	b.sent = b.sent[:vectors*users]
	for _, flag := range []string{"", "-carrier 1%", "-phase-noise 0", "-ageing 1e-4", "-interferers 1", "-offset 5%", "-input-noise 5%", "-flips 1%", "-user-powers 0,1,0,1", "-snr 7"} {
		b.receive("-pilots pilots.npy -constellation bpsk "+flag+" z.npy", 0)
	}
}

func TestDriftAndOffsetsAreLearntWithNoFlag(t *testing.T) {
	const step, share = 0.006, 0.3
	b := newBench(t, 4)
	offsets := make([]float64, outputs)
	for i := range offsets {
		offsets[i] = share * b.rng.NormFloat64()
	}
	rms := math.Sqrt((users + 0.1) / 2)
	b.write("z.npy", rows(board(b.net.Pairs(), b.samples(step), floats.ScaleTo(make([]float64, outputs), rms, offsets))))
	b.write("sent.npy", npy("|u1", b.sent, blocks*vectors, 2*users))
	result := b.receive("-pilots pilots.npy -sent sent.npy -report report.csv z.npy", fewErrors)
	require.Contains(t, result.stdout, fmt.Sprintf(": %d of 1920 bits", differences(b.sent, loadBits("bits.npy"))))
	require.Empty(t, verdicts())

	// The found offsets must explain over nine tenths of the true ones' power, and each carrier must be
	// nearer to its own than to the next user's.
	var found []float64
	for _, line := range Must(csv.NewReader(Must(os.Open("report.csv"))).ReadAll())[1:] {
		found = append(found, Must(strconv.ParseFloat(line[3], 64)))
	}
	require.Less(t, floats.Distance(found, offsets, 2), floats.Norm(offsets, 2)/math.Sqrt(10))
	carriers := regexp.MustCompile(`dB +(\S+)% ±`).FindAllStringSubmatch(result.stdout, -1)
	require.Len(t, carriers, users)
	for user, match := range carriers {
		require.InDelta(t, step*float64(user-1), 2*math.Pi*Must(strconv.ParseFloat(match[1], 64))/100, step/2)
	}

	Must(b.try("-pilots pilots.npy -unaware -bits bits.npy z.npy"))
	require.Greater(t, differences(b.sent, loadBits("bits.npy")), fewErrors)
}

func TestTheReportNamesFaultsInAFileAndAPlot(t *testing.T) {
	b := newBench(t, 5)
	z := board(b.net.Pairs(), b.samples(0), nil)
	for slot := range slices.Chunk(z, outputs) {
		slot[40] ^= 1
		slot[41] ^= 1
		slot[50] = 1
	}
	b.write("z.npy", rows(z))
	result := b.receive("-pilots pilots.npy -report report.csv -plot board.svg z.npy", fewErrors)
	require.Contains(t, result.stdout, "61 of 64 outputs are ok; inverted: 40-41; stuck: 50\n")
	require.Equal(t, []string{"40 inverted", "41 inverted", "50 stuck"}, verdicts())
	require.Contains(t, string(Must(os.ReadFile("board.svg"))), "flip rate")
}

func TestOurOwnPilotsAreThoseThatItWrites(t *testing.T) {
	b := newBench(t, 6)
	for _, flags := range []string{"-users 4", "-users 4 -slots 9 -pilots zadoff-chu", "-users 4 -slots 4 -pilots dft"} {
		require.NoError(t, run(t.Context(), strings.Fields(flags+" -write-pilots own.mat"), io.Discard, io.Discard))
		_, b.pilots = load("own.mat")
		b.write("z.npy", rows(board(b.net.Pairs(), b.samples(0), nil)))
		notes := b.receive(flags+" -unaware z.npy", fewErrors).notes
		require.Equal(t, len(b.pilots) == users*users, strings.Contains(notes, "cannot show where a block starts"))
	}
}

func TestEveryFormatHoldsTheSameResults(t *testing.T) {
	b := newBench(t, 7)
	b.write("z.npy", rows(board(b.net.Pairs(), b.samples(0), nil)))
	for _, format := range []string{"npy", "mat", "csv", "npy", "mat", "csv"} { // The second run replaces the first's files.
		Must(b.try(strings.ReplaceAll("-pilots pilots.npy -unaware -bits b.* -llr l.* -estimate h.* z.npy", "*", format)))
	}
	for _, name := range []string{"b", "l"} {
		shape, values := load(name + ".npy")
		matShape, matValues := load(name + ".mat")
		require.Equal(t, []int{blocks, vectors, users, 2}, shape)
		require.Equal(t, shape, matShape)
		require.Equal(t, values, matValues)

		lines := Must(csv.NewReader(Must(os.Open(name + ".csv"))).ReadAll())
		require.Len(t, lines, 1+len(values)/2)
		require.Equal(t, []string{"3", "59", "2", fmt.Sprint(real(values[len(values)-4])), fmt.Sprint(real(values[len(values)-3]))}, lines[len(lines)-2])
	}
	_, llr := load("l.npy")
	for i, sent := range loadBits("b.npy") {
		require.Equal(t, sent, bit(real(llr[i]) < 0))
	}

	// The estimate is near the channel, and serves as one from either binary format.
	_, estimate := load("h.npy")
	require.Less(t, cmplxs.Distance(estimate, b.channels, 2), 0.3*cmplxs.Norm(b.channels, 2))
	b.write("data.npy", rows(dataOnly(loadBits("z.npy"))))
	b.receive("-channel h.npy data.npy", fewErrors)
	b.receive("-channel h.mat data.npy", fewErrors)
}

func TestTurboPassesDecodeWhatOnePassCannot(t *testing.T) {
	const n, k = vectors * 4, vectors * 3
	b := newBench(t, 8)
	code := Must(ldpc.New(k, n, ldpc.WithInterleaver(4)))
	b.sent = b.randomBits(blocks * users * k)
	data, codeword := make([]complex128, blocks*vectors*users), make([]byte, n)
	for word := range blocks * users {
		Check(code.Encode(codeword, b.sent[word*k:][:k]))
		for vector, symbol := range b.modulate(channel.QAM16(), codeword) {
			data[(word/users*vectors+vector)*users+word%users] = symbol
		}
	}
	b.write("clear.npy", rows(board(b.net.Pairs(), b.transmit(data, 0, 0.01), nil)))
	b.write("noisy.npy", rows(board(b.net.Pairs(), b.transmit(data, 0, 0.16), nil)))

	const flags = "-pilots pilots.npy -constellation 16qam -code-rate 3/4 "
	require.Contains(t, b.receive(flags+"-snr 20 clear.npy", 0).stdout, "16 of 16 codewords")
	require.Contains(t, Must(b.try(flags+"-turbo 1 -interleaver=false clear.npy")).notes, "no codeword was decoded")

	Must(b.try(flags + "-snr 8 -turbo 1 -bits once.npy noisy.npy"))
	b.receive(flags+"-snr 8 -turbo 5 noisy.npy", differences(b.sent, loadBits("once.npy"))-1)
}

func TestAWidebandCaptureMayKeepItsPrefixes(t *testing.T) {
	const tones, used, prefix, symbols = 32, 28, 4, 3
	const band = "-tones 32 -used 28 -null-dc -prefix 4 -vectors 3 "
	b := newBench(t, 9)
	require.NoError(t, run(t.Context(), strings.Fields("-users 4 -slots 2 -tones 32 -used 28 -null-dc -write-pilots own.npy"), io.Discard, io.Discard))
	_, pilots := load("own.npy")
	link := ofdm.Link{Tones: tones, Used: Must(ofdm.CentralWithout(tones, used, []int{0})), SignalVar: 1, NoiseVar: 0.1}
	link.Taps = Must(Must(ofdm.Uniform(2)).Draw(b.rng, Must(channel.IID(antennas, users))))

	var z, data []byte
	b.sent = b.randomBits(2 * symbols * used * users * 2)
	for bits := range slices.Chunk(b.sent, len(b.sent)/2) {
		samples, y := make([]complex128, (2+symbols)*(prefix+tones)*users), make([]complex128, (2+symbols)*tones*antennas)
		Check(link.Modulate(samples, slices.Concat(pilots, b.modulate(channel.QPSK(), bits)), prefix))
		Check(link.Transmit(y, samples, prefix, b.rng))
		for symbol := range slices.Chunk(board(b.net.Pairs(), y, nil), tones*outputs) {
			z = slices.Concat(z, symbol[(tones-prefix)*outputs:], symbol)
		}
		data = append(data, z[len(z)-symbols*(prefix+tones)*outputs:]...)
	}
	b.write("z.npy", rows(slices.Concat(b.randomBits(50*outputs), z)))
	require.Contains(t, b.receive(band+"-pilots own.npy -taps 2 -estimate h.npy z.npy", fewErrors).notes, "50 rows before")
	b.write("data.npy", rows(data))
	b.receive(band+"-channel h.npy -axes realizations,taps,antennas,users data.npy", fewErrors)
}
