package main

import (
	"flag"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect/receiver"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

var update = flag.Bool("update", false, "write the files in testdata")

func Example() {
	os.Args = []string{"decode", "testdata/wiring.txt", "testdata/capture.bin"}
	main()
	// Output:
	// row 30 user 0 [1 0 1 0 1 0 1 0 1 0 1 0 1 0 1 0 1 0 1 0 1 0 1 0] checks hold: true
	// row 30 user 1 [1 0 0 1 0 0 1 0 0 1 0 0 1 0 0 1 0 0 1 0 0 1 0 0] checks hold: true
	// row 106 user 0 [1 0 0 0 1 0 0 0 1 0 0 0 1 0 0 0 1 0 0 0 1 0 0 0] checks hold: true
	// row 106 user 1 [1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 0 0 0] checks hold: true
	// row 182 user 0 [1 0 0 0 0 0 1 0 0 0 0 0 1 0 0 0 0 0 1 0 0 0 0 0] checks hold: true
	// row 182 user 1 [1 0 0 0 0 0 0 1 0 0 0 0 0 0 1 0 0 0 0 0 0 1 0 0] checks hold: true
	// output 20 is inverted
	// output 27 is stuck
	// note: skipped 30 rows before the first block's pilots
}

// The capture is 30 rows of noise and three blocks at 5 dB. Its messages have a 1 in every second bit, in every
// third, and so on. Output 20 of the board is inverted, and output 27 is stuck.
func TestTheFilesAreWhatTheTransmittersAndTheBoardGive(t *testing.T) {
	const antennas, users, vectors, messageBits = 8, 2, 60, 24
	rng := Rand(1)
	net := Must(comparator.Random(rng, antennas, 16))
	pilots := Must(receiver.Frame{Users: users}.ScrambledPilots(rand.NewPCG(1, 0), 16))
	code := Must(ldpc.New(messageBits, 2*vectors, ldpc.WithInterleaver(2)))
	turbo := receiver.Turbo{Code: code, Users: users, Constellation: channel.QPSK()}

	y := Symbols(rng, 30*antennas, 1)
	for block := range 3 {
		messages := make([][]byte, users)
		for user := range messages {
			messages[user] = make([]byte, messageBits)
			for i := 0; i < messageBits; i += 2 + block*users + user {
				messages[user][i] = 1
			}
		}
		bits := make([]byte, 2*vectors*users)
		data := make([]complex128, vectors*users)
		received := make([]complex128, (16+vectors)*antennas)
		link := Must(channel.NewLink(Must(channel.Rayleigh{}.Draw(rng, antennas, users)), 5))
		Check(turbo.Encode(bits, messages))
		Check(channel.QPSK().Modulate(data, bits, 1))
		Check(link.TransmitBatch(received, slices.Concat(pilots, data), rng))
		y = append(y, received...)
	}
	z := make([]float64, len(y)/antennas*net.Outputs())
	Check(net.QuantizeBatch(z, y))
	for row := range slices.Chunk(z, net.Outputs()) {
		row[20] = -row[20]
		row[27] = 1
	}
	packed := make([]byte, len(z)/8)
	for i, sign := range z {
		packed[i/8] |= byte(sign+1) / 2 << (i % 8)
	}

	for path, content := range map[string][]byte{"testdata/wiring.txt": Must(net.MarshalText()), "testdata/capture.bin": packed} {
		if *update {
			Check(os.WriteFile(path, content, 0o644))
		}
		require.Equal(t, content, Must(os.ReadFile(path)), path)
	}
}
