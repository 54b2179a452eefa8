package receiver

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect/capture"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// bench is transmitters and a board, on Rayleigh channels at 10 dB.
type bench struct {
	*testing.T
	rng   *rand.Rand
	net   *comparator.Network
	frame Frame

	// These have an element for each block that has been sent.
	bits     [][]byte
	channels [][]*channel.Matrix
}

// newBench gives the frame so many slots of pilots, and the board two random comparators for each antenna.
func newBench(t *testing.T, seed uint64, antennas int, frame Frame, slots int) *bench {
	b := &bench{T: t, rng: Rand(seed), frame: frame}
	b.net = Must(comparator.Random(b.rng, antennas, 2*antennas))
	if slots > 0 {
		b.frame.Pilots = Must(frame.ScrambledPilots(b.rng, slots))
	}
	return b
}

// samples returns what the antennas receive of so many blocks of random bits, each through a new channel.
func (b *bench) samples(blocks int) (y []complex128) {
	f := Must(b.frame.checked())
	antennas := b.net.Antennas()
	for range blocks {
		bits := make([]byte, f.Users*f.UserBits())
		for i := range bits {
			bits[i] = byte(b.rng.IntN(2))
		}
		data := make([]complex128, len(bits)/f.Constellation.Bits())
		Check(f.Constellation.Modulate(data, bits, 1))
		taps := Must(Must(ofdm.Uniform(min(f.Prefix+1, 2))).Draw(b.rng, Must(channel.IID(antennas, f.Users))))
		link := f.link(taps, 0.1)
		x := slices.Concat(f.Pilots, data)
		received := make([]complex128, f.symbolsIn(x)*f.Tones*antennas)
		Check(link.Transmit(received, Must(f.modulate(link, x, f.Prefix)), f.Prefix, b.rng))
		for symbol := range slices.Chunk(received, f.Tones*antennas) {
			y = append(y, symbol[(f.Tones-f.Prefix)*antennas:]...)
			y = append(y, symbol...)
		}
		b.bits = append(b.bits, bits)
		b.channels = append(b.channels, taps)
	}
	return y
}

func outputsOf(net *comparator.Network, y []complex128) []float64 {
	z := make([]float64, len(y)/net.Antennas()*net.Outputs())
	Check(net.QuantizeBatch(z, y))
	return z
}

// send returns the board's outputs for so many blocks.
func (b *bench) send(blocks int) []float64 { return outputsOf(b.net, b.samples(blocks)) }

// noise returns the board's outputs for so many rows of noise.
func (b *bench) noise(rows int) []float64 {
	return outputsOf(b.net, Symbols(b.rng, rows*b.net.Antennas(), 1))
}

// receive takes the outputs z through Find and Receive.
func (b *bench) receive(z []float64, opts ...Option) (blocks []Block, report Report) {
	found := Must(Must(New(b.net, b.frame, opts...)).Find(b.Context(), Must(capture.New(b.net, z))))
	report = Must(found.Receive(b.Context(), func(block Block) error {
		blocks = append(blocks, block)
		return nil
	}))
	return blocks, report
}

// ber returns the bit error rate of blocks that stand for all those that were sent.
func (b *bench) ber(blocks []Block) float64 {
	var got []byte
	for _, block := range blocks {
		got = append(got, block.Bits...)
	}
	sent := slices.Concat(b.bits...)
	if len(got) != len(sent) {
		return 1
	}
	wrong := 0
	for i, bit := range got {
		wrong += int(bit ^ sent[i])
	}
	return float64(wrong) / float64(len(sent))
}

func rowsOf(blocks []Block) (rows []int) {
	for _, block := range blocks {
		rows = append(rows, block.Row)
	}
	return rows
}
