package receiver_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/detect/receiver"
)

// Four users each send a codeword of the 5G code, and the list detector takes turns with their decoders.
func ExampleTurbo() {
	const antennas, users, messageBits, codewordBits = 8, 4, 300, 400
	rng := rand.New(rand.NewPCG(1, 2))
	qpsk := channel.QPSK()
	code, err := ldpc.New(messageBits, codewordBits, ldpc.WithInterleaver(qpsk.Bits()))
	if err != nil {
		log.Fatal(err)
	}
	turbo := receiver.Turbo{Code: code, Users: users, Constellation: qpsk}
	h, _ := channel.Rayleigh{}.Draw(rng, antennas, users)
	link := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.6}
	net, _ := comparator.Greedy(link, 8)
	detector, _ := detect.NewList(net, link, qpsk)

	sent := make([][]byte, users)
	for user := range sent {
		for range messageBits {
			sent[user] = append(sent[user], byte(rng.IntN(2)))
		}
	}
	vectors := codewordBits / qpsk.Bits()
	bits := make([]byte, users*codewordBits)
	x := make([]complex128, vectors*users)
	y := make([]complex128, vectors*antennas)
	z := make([]float64, vectors*net.Outputs())
	llr := make([]float64, len(bits))
	err = errors.Join(
		turbo.Encode(bits, sent),
		qpsk.Modulate(x, bits, link.SignalVar),
		link.TransmitBatch(y, x, rng),
		net.QuantizeBatch(z, y),
		detector.LLRBatch(llr, z),
	)
	if err != nil {
		log.Fatal(err)
	}

	detectAgain := func(llr, priors []float64) error { return detector.ExtrinsicBatch(llr, z, priors) }
	for turbo.Passes = 1; turbo.Passes <= 2; turbo.Passes++ {
		words, err := turbo.Decode(context.Background(), llr, detectAgain)
		if err != nil {
			log.Fatal(err)
		}
		right := 0
		for user, word := range words {
			if slices.Equal(word.Message, sent[user]) {
				right++
			}
		}
		fmt.Printf("after pass %d, %d of %d messages are right\n", turbo.Passes, right, users)
	}
	// Output:
	// after pass 1, 3 of 4 messages are right
	// after pass 2, 4 of 4 messages are right
}

// A simulator feeds the receiver one block at a time, from a board on which output 40 is inverted.
func ExampleReceiver_Stream() {
	const antennas, users, vectors = 16, 4, 100
	rng := rand.New(rand.NewPCG(1, 2))
	net, _ := comparator.Random(rng, antennas, 32)
	frame := receiver.Frame{Users: users, Vectors: vectors}
	frame.Pilots, _ = frame.ScrambledPilots(rng, 16)
	r, err := receiver.New(net, frame, receiver.WithSNR(10))
	if err != nil {
		log.Fatal(err)
	}
	stream, _ := r.Stream(context.Background())

	for range 3 {
		sent := make([]byte, users*frame.UserBits())
		for i := range sent {
			sent[i] = byte(rng.IntN(2))
		}
		h, _ := channel.Rayleigh{}.Draw(rng, antennas, users)
		link := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1}
		data := make([]complex128, vectors*users)
		y := make([]complex128, frame.Rows()*antennas)
		z := make([]float64, frame.Rows()*net.Outputs())
		err := errors.Join(
			channel.QPSK().Modulate(data, sent, link.SignalVar),
			link.TransmitBatch(y, slices.Concat(frame.Pilots, data), rng),
			net.QuantizeBatch(z, y),
		)
		for row := range slices.Chunk(z, net.Outputs()) {
			row[40] = -row[40]
		}

		// Without Flush, the first blocks would be held back until more rows have come.
		blocks, errFeed := stream.Feed(z)
		held, errFlush := stream.Flush()
		if err := errors.Join(err, errFeed, errFlush); err != nil {
			log.Fatal(err)
		}
		for _, block := range append(blocks, held...) {
			fmt.Println("the block at row", block.Row, "is right:", slices.Equal(block.Bits, sent))
		}
	}
	report, _ := stream.Report()
	fmt.Println("output 40 is", report.Outputs[40].Verdict)
	// Output:
	// the block at row 0 is right: true
	// the block at row 116 is right: true
	// the block at row 232 is right: true
	// output 40 is inverted
}
