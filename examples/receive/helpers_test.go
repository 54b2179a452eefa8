package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

const antennas, users, outputs, slots, vectors, blocks = 16, 4, 64, 16, 60, 4

// bench is transmitters and a board by the literal model, in a folder that has wiring.txt and pilots.npy.
type bench struct {
	*testing.T
	rng      *rand.Rand
	net      *comparator.Network
	pilots   []complex128
	channels []complex128 // by block, antenna and user
	sent     []byte       // of the last transmission
}

func newBench(t *testing.T, seed uint64) *bench {
	t.Chdir(t.TempDir())
	b := &bench{T: t, rng: Rand(seed)}
	b.net = Must(comparator.Random(b.rng, antennas, outputs-2*antennas))
	b.pilots = b.modulate(channel.QPSK(), b.randomBits(2*slots*users))
	b.channels = Symbols(b.rng, blocks*antennas*users, 1)
	b.write("wiring.txt", Must(b.net.MarshalText()))
	b.write("pilots.npy", npy("<c16", b.pilots, slots, users))
	b.write("channels.npy", npy("<c16", b.channels, blocks, antennas, users))
	return b
}

func (b *bench) write(name string, content []byte) { Check(os.WriteFile(name, content, 0o600)) }

func (b *bench) randomBits(n int) (bits []byte) {
	for range n {
		bits = append(bits, byte(b.rng.IntN(2)))
	}
	return bits
}

func (b *bench) modulate(c *channel.Constellation, bits []byte) []complex128 {
	x := make([]complex128, len(bits)/c.Bits())
	Check(c.Modulate(x, bits, 1))
	return x
}

// samples sends random QPSK at 10 dB. User u's phase turns by u-1 steps from slot to slot.
func (b *bench) samples(step float64) []complex128 {
	b.sent = b.randomBits(blocks * vectors * users * 2)
	return b.transmit(b.modulate(channel.QPSK(), b.sent), step, 0.1)
}

// transmit sends the data of all blocks, each behind the pilots.
func (b *bench) transmit(data []complex128, step, noiseVar float64) (y []complex128) {
	for block := range blocks {
		x := slices.Concat(b.pilots, data[block*len(data)/blocks:][:len(data)/blocks])
		h := b.channels[block*antennas*users:]
		for slot := range len(x) / users {
			for antenna, sample := range Symbols(b.rng, antennas, noiseVar) {
				for user := range users {
					sample += h[antenna*users+user] * x[slot*users+user] * cmplx.Rect(1, step*float64(slot*(user-1)))
				}
				y = append(y, sample)
			}
		}
	}
	return y
}

// board returns the outputs as 0 and 1, for the given comparators. The offsets may be nil.
func board(pairs []comparator.Pair, y []complex128, offsets []float64) (z []byte) {
	matrix := literal.B(antennas, pairs)
	for vector := range slices.Chunk(y, antennas) {
		for output := range outputs {
			input := 0.0
			if offsets != nil {
				input = offsets[output]
			}
			for antenna, sample := range vector {
				input += matrix.At(output, antenna)*real(sample) + matrix.At(output, antennas+antenna)*imag(sample)
			}
			z = append(z, bit(!math.Signbit(input)))
		}
	}
	return z
}

func bit(high bool) byte {
	if high {
		return 1
	}
	return 0
}

// npy returns an array as NumPy writes it.
func npy[T byte | int8 | float64 | complex128](dtype string, values []T, shape ...int) []byte {
	lengths := strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ", ")
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", dtype, lengths)
	start := append(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header))), header...)
	return Must(binary.Append(start, binary.LittleEndian, values))
}

// rows returns outputs as an array of booleans, with a row for each slot.
func rows(z []byte) []byte { return npy("|b1", z, len(z)/outputs, outputs) }

// load returns the shape of a file's only array, and its values with the last axis fastest.
func load(path string) (shape []int, values []complex128) {
	content := Must(os.ReadFile(path))
	v := Must(arrayfile.Open(io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))))).Outline()[0]
	stored, axes := Must(arrayfile.LoadComplex(v)), arrayfile.AxesOf(v)
	for i := range axes.Len() {
		values = append(values, stored.At(axes.Place(i)))
	}
	return v.Shape, values
}

func loadBits(path string) (bits []byte) {
	_, values := load(path)
	for _, v := range values {
		bits = append(bits, byte(real(v)))
	}
	return bits
}

// outcome is what a run has printed.
type outcome struct{ stdout, notes string }

// try runs the program with the given flags, behind those of the bench's network and blocks.
func (b *bench) try(flags string) (outcome, error) {
	var stdout, stderr strings.Builder
	err := run(b.Context(), strings.Fields(fmt.Sprint("-network wiring.txt -vectors ", vectors, " ", flags)), &stdout, &stderr)
	return outcome{stdout: stdout.String(), notes: stderr.String()}, err
}

// receive is try for a run that must succeed, and get at most so many bits wrong.
func (b *bench) receive(flags string, mostErrors int) outcome {
	b.Helper()
	result, err := b.try("-bits bits.npy " + flags)
	require.NoError(b, err, flags)
	require.LessOrEqual(b, differences(b.sent, loadBits("bits.npy")), mostErrors, flags)
	return result
}

func differences(a, b []byte) (count int) {
	if len(a) != len(b) {
		return math.MaxInt
	}
	for i := range a {
		count += int(a[i] ^ b[i])
	}
	return count
}

// verdicts returns the outputs that report.csv does not call ok, as in "5 inverted".
func verdicts() (found []string) {
	for _, match := range regexp.MustCompile(`(?m)^(\d+),.*,(inverted|stuck|miswired)$`).FindAllStringSubmatch(string(Must(os.ReadFile("report.csv"))), -1) {
		found = append(found, match[1]+" "+match[2])
	}
	return found
}
