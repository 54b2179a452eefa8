package link

import (
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/turbo"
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
func (t *trial) drawMessages(sent []byte) ([][]byte, scrambler, error) {
	rng := rand.New(t.random.source(forMessages))
	messageBits, codewordBits := t.code.Dims()
	messages := make([][]byte, t.Users)
	sequence := make(scrambler, len(sent))
	codeword := make([]byte, codewordBits)
	for user := range messages {
		messages[user] = make([]byte, messageBits)
		for i := range messageBits {
			messages[user][i] = byte(rng.Uint64() & 1)
		}
		if err := t.code.Encode(codeword, messages[user]); err != nil {
			return nil, nil, err
		}
		for i, bit := range codeword {
			place := t.bitLayout().Index(user, i)
			sequence[place] = bit ^ sent[place]
		}
	}
	return messages, sequence, nil
}

// countDecodedErrors counts the wrong bits or blocks that are left after the last turbo pass.
func (t *trial) countDecodedErrors(scratch *dense.Scratch, p point, d blockDetector, data *blockBuffers) error {
	messages, sequence, err := t.drawMessages(data.sent)
	if err != nil {
		return err
	}
	words, err := t.decode(scratch, d, data.z, sequence, p.TurboPasses)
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

// decode runs the turbo receiver on the outputs z.
func (t *trial) decode(scratch *dense.Scratch, d blockDetector, z []float64, sequence scrambler, passes int) ([]turbo.Word, error) {
	llr := scratch.Vector(len(sequence))
	if err := d.llrs(llr, z, t.Vectors); err != nil {
		return nil, err
	}
	sequence.apply(llr, llr)

	scrambledPriors := scratch.Vector(len(llr))
	loop := turbo.Loop{Layout: t.bitLayout(), Code: t.code, Passes: passes}
	return loop.Decode(t.ctx, llr, func(llr, priors []float64) error {
		sequence.apply(scrambledPriors, priors)
		err := d.extrinsic(llr, z, scrambledPriors, t.Vectors)
		sequence.apply(llr, llr)
		return err
	})
}
