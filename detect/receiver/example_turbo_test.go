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
