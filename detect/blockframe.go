package detect

import (
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/joint"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// blockFrame is the shape of a joint receiver's blocks: first the pilot slots, and then the data vectors.
// On a wideband link, a slot or a vector is an OFDM symbol.
type blockFrame struct {
	shape        batch.Shape
	pilotSlots   int
	pilotOutputs int // of all those slots
	maxVectors   int
}

// accept validates a block and a destination for its bits, and returns the number of data vectors.
func (f *blockFrame) accept(name string, length int, z []float64) (int, error) {
	if f.pilotSlots == 0 {
		return 0, check.Unmade("the receiver")
	}
	if len(z) < f.pilotOutputs {
		return 0, check.Shape("z has length %d, which is shorter than the %d outputs of its %d pilot slots", len(z), f.pilotOutputs, f.pilotSlots)
	}
	vectors, err := check.Batch(name, length, f.shape.Bits(), "z after its pilots", len(z)-f.pilotOutputs, f.shape.Outputs)
	tooLong := check.Limit("the number of data vectors in a block", vectors, f.maxVectors)
	return vectors, check.First(tooLong, err, checkSigns(z))
}

// split validates a block whose priors may be nil, and returns it in memory from s.
func (f *blockFrame) split(s *dense.Scratch, llr, z, priors []float64) (joint.Block, error) {
	vectors, err := f.accept("llr", len(llr), z)
	if err != nil {
		return joint.Block{}, err
	}
	z = s.Apart(z, llr)
	data := batch.Block{Shape: &f.shape, Vectors: vectors, Z: z[f.pilotOutputs:], LLR: llr}
	if priors != nil {
		if err := checkPriors(priors, llr); err != nil {
			return joint.Block{}, err
		}
		data.Priors = f.shape.ByStream(s, priors)
	}
	return joint.Block{PilotOutputs: z[:f.pilotOutputs], Data: data}, nil
}

// detectBlock sets the bits of a block from the LLRs that a receiver gives it.
func (f *blockFrame) detectBlock(bits []byte, z []float64, llrBlock func(llr, z []float64) error) error {
	if _, err := f.accept("bits", len(bits), z); err != nil {
		return err
	}
	s := dense.Borrow()
	defer s.Release()
	llr := s.Vector(len(bits))
	if err := llrBlock(llr, z); err != nil {
		return err
	}
	pam.Decide(bits, llr)
	return nil
}
