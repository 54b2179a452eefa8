package link

import (
	"math"
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// codeword is one user's message, and what its decoder has made of it so far.
//
// The data are the same random bits with a code as without. A scrambler makes any codeword
// look so, and here its sequence is whatever turns the codeword into those bits.
type codeword struct {
	user             int
	message, decoded []byte
	scrambler        []byte
	converged        bool
}

// codewords draws each user's message, given the bits of all users as they were sent.
func (t *trial) codewords(sent []byte) ([]*codeword, error) {
	rng := rand.New(t.random.source(forMessages))
	k, n := t.code.Dims()
	words := make([]*codeword, t.Users)
	for user := range words {
		w := &codeword{user: user, message: make([]byte, k), decoded: make([]byte, k), scrambler: make([]byte, n)}
		for i := range w.message {
			w.message[i] = byte(rng.Uint64() & 1)
		}
		if err := t.code.Encode(w.scrambler, w.message); err != nil {
			return nil, err
		}
		for i := range w.scrambler {
			w.scrambler[i] ^= sent[t.bitIndex(user, i)]
		}
		words[user] = w
	}
	return words, nil
}

// countDecodedErrors counts the wrong bits or blocks that are left after the last turbo pass.
func (t *trial) countDecodedErrors(scratch *dense.Scratch, p point, d blockDetector, data *blockBuffers) error {
	words, err := t.codewords(data.sent)
	if err != nil {
		return err
	}
	if err := t.turbo(scratch, d, data.z, words, max(p.TurboPasses, 1)); err != nil {
		return err
	}
	for _, w := range words {
		errors := 0
		for i, bit := range w.message {
			errors += int(bit ^ w.decoded[i])
		}
		if t.Metric == BLER {
			errors = min(errors, 1)
		}
		p.addErrors(w.user, errors)
	}
	return nil
}

// turbo has the detector and the users' decoders take turns, until every codeword has
// converged or the passes are used up.
func (t *trial) turbo(scratch *dense.Scratch, d blockDetector, z []float64, words []*codeword, passes int) error {
	llr := scratch.Vector(t.Users * t.userBits())
	own := scratch.Vector(t.userBits())
	var priors []float64
	if passes > 1 {
		priors = scratch.Vector(len(llr))
	}
	if err := d.llrs(llr, z, t.Vectors); err != nil {
		return err
	}
	for pass := 1; ; pass++ {
		allConverged := true
		for _, w := range words {
			if w.converged {
				continue
			}
			if err := check.First(t.decode(w, llr, priors, own), t.ctx.Err()); err != nil {
				return err
			}
			allConverged = allConverged && w.converged
		}
		if allConverged || pass == passes {
			return nil
		}
		if err := d.extrinsic(llr, z, priors, t.Vectors); err != nil {
			return err
		}
	}
}

// decode decodes one codeword from the LLRs of all users. Unless priors is nil, it also sets
// the user's priors for the next pass. It works in own, which has room for one codeword.
func (t *trial) decode(w *codeword, llr, priors, own []float64) (err error) {
	for i, bit := range w.scrambler {
		own[i] = signOf(bit) * llr[t.bitIndex(w.user, i)]
	}
	if priors == nil {
		w.converged, err = t.code.Decode(w.decoded, own)
		return err
	}
	if w.converged, err = t.code.DecodeSoft(w.decoded, own, own); err != nil {
		return err
	}
	if w.converged { // Its bits are then certain.
		found := make([]byte, len(own))
		if err := t.code.Encode(found, w.decoded); err != nil {
			return err
		}
		for i, bit := range found {
			own[i] = signOf(bit) * math.Inf(1)
		}
	}
	for i, bit := range w.scrambler {
		priors[t.bitIndex(w.user, i)] = signOf(bit) * own[i]
	}
	return nil
}

// signOf returns the sign of an LLR that favours the bit.
func signOf(bit byte) float64 { return 1 - 2*float64(bit) }
