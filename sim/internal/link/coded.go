package link

import (
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/detect/receiver"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// scrambler has a 1 for each bit of a block that is sent inverted.
//
// A trial sends the same random bits with a code as without one. A real scrambler makes any
// codeword look random. Here its sequence is whatever turns the codewords into the bits that were sent.
type scrambler []byte

// apply turns the LLRs of the sent bits into those of the codewords, or back. The slices may be the same.
func (s scrambler) apply(dst, llr []float64) {
	for i, bit := range s {
		dst[i] = (1 - 2*float64(bit)) * llr[i]
	}
}

// drawMessages draws each user's message. It also returns the scrambler that turns their codewords
// into the bits that were sent.
func (t *trial) drawMessages(turbo receiver.Turbo, sent []byte) ([][]byte, scrambler, error) {
	rng := rand.New(t.random.source(forMessages))
	messages := make([][]byte, t.Users)
	for user := range messages {
		messages[user] = make([]byte, t.messageBits())
		for i := range messages[user] {
			messages[user][i] = byte(rng.Uint64() & 1)
		}
	}
	sequence := make(scrambler, len(sent))
	err := turbo.Encode(sequence, messages)
	for i, bit := range sent {
		sequence[i] ^= bit
	}
	return messages, sequence, err
}

// countDecodedErrors counts the wrong bits or blocks that are left after the last turbo pass.
func (t *trial) countDecodedErrors(scratch *dense.Scratch, p point, d blockDetector, data *blockBuffers) error {
	turbo := receiver.Turbo{Code: t.code, Users: t.Users, Constellation: t.Constellation, Passes: max(p.TurboPasses, 1)}
	messages, sequence, err := t.drawMessages(turbo, data.sent)
	if err != nil {
		return err
	}
	llr := scratch.Vector(len(sequence))
	if err := d.llrs(llr, data.z, t.Vectors); err != nil {
		return err
	}
	sequence.apply(llr, llr)

	scrambledPriors := scratch.Vector(len(llr))
	words, err := turbo.Decode(t.ctx, llr, func(llr, priors []float64) error {
		sequence.apply(scrambledPriors, priors)
		err := d.extrinsic(llr, data.z, scrambledPriors, t.Vectors)
		sequence.apply(llr, llr)
		return err
	})
	if err != nil {
		return err
	}
	for user, word := range words {
		errors := 0
		for i, bit := range messages[user] {
			errors += int(bit ^ word.Message[i])
		}
		if t.Metric == BLER {
			errors = min(errors, 1)
		}
		p.addErrors(user, errors)
	}
	return nil
}
