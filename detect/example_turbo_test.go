package detect_test

import (
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
)

// codedBlock is the layout of a block in which each user sends one codeword.
type codedBlock struct {
	code       *ldpc.Code
	users      int
	symbolBits int
}

// place returns where bit i of a user's codeword lies among the block's bits. They go vector
// by vector, then user by user, and then through a symbol's own bits.
func (b codedBlock) place(user, i int) int {
	vector := i / b.symbolBits
	return (vector*b.users+user)*b.symbolBits + i%b.symbolBits
}

// encode returns the block's bits for a message from each user.
func (b codedBlock) encode(messages [][]byte) ([]byte, error) {
	_, n := b.code.Dims()
	bits := make([]byte, b.users*n)
	codeword := make([]byte, n)
	for user, message := range messages {
		if err := b.code.Encode(codeword, message); err != nil {
			return nil, err
		}
		for i, bit := range codeword {
			bits[b.place(user, i)] = bit
		}
	}
	return bits, nil
}

// decode is the turbo loop. It returns each user's message from the outputs z of the whole block.
func (b codedBlock) decode(detector detect.TurboDetector, z []float64, passes int) ([][]byte, error) {
	k, n := b.code.Dims()
	vectors := n / b.symbolBits
	outputs := len(z) / vectors
	vectorBits := b.users * b.symbolBits

	llr := make([]float64, b.users*n)    // from the detector to the decoders
	priors := make([]float64, b.users*n) // from the decoders to the detector; zeros say nothing
	codeword := make([]float64, n)
	messages := make([][]byte, b.users)
	for user := range messages {
		messages[user] = make([]byte, k)
	}

	for range passes {
		// One call of ExtrinsicBatch(llr, z, priors) can replace this loop, and is faster.
		// A joint receiver has ExtrinsicBlock for it.
		for vector := range vectors {
			first := vector * vectorBits
			end := first + vectorBits
			err := detector.Extrinsic(llr[first:end], z[vector*outputs:][:outputs], priors[first:end])
			if err != nil {
				return nil, err
			}
		}

		allConverged := true
		for user, message := range messages {
			for i := range codeword {
				codeword[i] = llr[b.place(user, i)]
			}
			// The decoder replaces the codeword's LLRs with its own extrinsic ones.
			converged, err := b.code.DecodeSoft(message, codeword, codeword)
			if err != nil {
				return nil, err
			}
			for i, extrinsic := range codeword {
				priors[b.place(user, i)] = extrinsic
			}
			allConverged = allConverged && converged
		}
		if allConverged {
			break
		}
	}
	return messages, nil
}

// Four users each send a codeword of the 5G code, and the detector and the decoders take turns on the block.
func ExampleTurboDetector() {
	const antennas, users, messageBits, codewordBits = 8, 4, 300, 400
	rng := rand.New(rand.NewPCG(1, 2))
	qpsk := channel.QPSK()
	code, err := ldpc.New(messageBits, codewordBits, ldpc.WithInterleaver(qpsk.Bits()))
	if err != nil {
		log.Fatal(err)
	}
	block := codedBlock{code: code, users: users, symbolBits: qpsk.Bits()}
	h, _ := channel.Rayleigh{}.Draw(rng, antennas, users)
	link := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.6}
	net, _ := comparator.Greedy(link, 8)

	sent := make([][]byte, users)
	for user := range sent {
		for range messageBits {
			sent[user] = append(sent[user], byte(rng.IntN(2)))
		}
	}
	bits, err := block.encode(sent)
	if err != nil {
		log.Fatal(err)
	}
	vectors := codewordBits / qpsk.Bits()
	x := make([]complex128, vectors*users)
	y := make([]complex128, vectors*antennas)
	z := make([]float64, vectors*net.Outputs())
	err = errors.Join(
		qpsk.Modulate(x, bits, link.SignalVar),
		link.TransmitBatch(y, x, rng),
		net.QuantizeBatch(z, y),
	)
	if err != nil {
		log.Fatal(err)
	}

	detector, err := detect.NewList(net, link, qpsk)
	if err != nil {
		log.Fatal(err)
	}
	for passes := 1; passes <= 2; passes++ {
		got, err := block.decode(detector, z, passes)
		if err != nil {
			log.Fatal(err)
		}
		right := 0
		for user := range got {
			if slices.Equal(got[user], sent[user]) {
				right++
			}
		}
		fmt.Printf("after pass %d, %d of %d messages are right\n", passes, right, users)
	}
	// Output:
	// after pass 1, 3 of 4 messages are right
	// after pass 2, 4 of 4 messages are right
}
