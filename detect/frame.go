package detect

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// frame is what all detectors share. It knows the shapes of their vectors, checks the arguments of a call,
// cuts a batch into blocks, and turns LLRs into bits. A detector gives it one function, setLLRs.
type frame struct {
	batch.Shape

	checkOutputs func(z []float64) error
	setLLRs      func(*dense.Scratch, batch.Block)
}

// callKind says whether a call takes one vector, or any number of them.
type callKind int

const (
	single callKind = iota
	several
)

// newFrame validates the arguments of a detector that sees the 2Nr samples. The
// model is in memory from s.
func newFrame(s *dense.Scratch, link channel.Link, c *channel.Constellation) (frame, signs.Model, error) {
	if err := check.First(link.Validate(), check.Constellation(c.Bits())); err != nil {
		return frame{}, signs.Model{}, err
	}
	antennas, users := link.H.Dims()
	f := frame{Shape: batch.Shape{Scheme: pam.For(c.Bits()), Users: users, Outputs: 2 * antennas}}
	uncertainty := (*realform.Covariance)(link.Uncertainty)
	model, err := signs.ForLink(s, link.H.Complex(), link.Interference.Complex(), uncertainty, link.SignalVar, link.NoiseVar, f.Scheme)
	return f, model, err
}

// newNetworkFrame is newFrame for a detector behind a network.
func newNetworkFrame(s *dense.Scratch, net *comparator.Network, link channel.Link, c *channel.Constellation) (frame, signs.Model, error) {
	f, model, err := newFrame(s, link, c)
	if err != nil {
		return frame{}, signs.Model{}, err
	}
	antennas, _ := link.H.Dims()
	f.Outputs = net.Outputs()
	f.checkOutputs = checkSigns
	return f, model, check.Network(net.Antennas(), antennas)
}

// sizeOf returns the sizes of a detector behind a network.
func sizeOf(net *comparator.Network, users int, c *channel.Constellation) limit.Size {
	return limit.Size{Antennas: net.Antennas(), Users: users, Comparators: net.Comparators(), SymbolBits: c.Bits()}
}

// eachVector has the frame use a detector that takes one vector at a time.
func (f *frame) eachVector(setLLRs func(*dense.Scratch, batch.Vector)) {
	f.setLLRs = func(s *dense.Scratch, b batch.Block) {
		mark := s.Mark()
		for number := range b.Vectors {
			setLLRs(s, b.Vector(number))
			s.Rewind(mark)
		}
	}
}

func (f *frame) detect(bits []byte, z []float64, call callKind) error {
	vectors, err := f.accept("bits", len(bits), f.Bits(), z, call)
	if err != nil {
		return err
	}
	s := dense.Borrow()
	defer s.Release()
	llr := s.Vector(min(batch.BlockSize, vectors) * f.Bits())
	mark := s.Mark()
	for first := 0; first < vectors; first += batch.BlockSize {
		size := min(batch.BlockSize, vectors-first)
		f.setLLRs(s, batch.Block{Shape: &f.Shape, Vectors: size, Z: z[first*f.Outputs:], LLR: llr, Alone: call == single, SignsOnly: true})
		s.Rewind(mark)
		pam.Decide(bits[first*f.Bits():], llr[:size*f.Bits()])
	}
	return nil
}

func (f *frame) llr(llr, z []float64, call callKind) error {
	vectors, err := f.accept("llr", len(llr), f.Bits(), z, call)
	if err != nil {
		return err
	}
	f.runBlocks(batch.Block{Shape: &f.Shape, Vectors: vectors, Z: z, LLR: llr, Alone: call == single})
	return nil
}

func (f *frame) extrinsic(llr, z, priors []float64, call callKind) error {
	vectors, err := f.accept("llr", len(llr), f.Bits(), z, call)
	if err != nil {
		return err
	}
	if err := checkPriors(priors, llr); err != nil {
		return err
	}
	f.runBlocks(batch.Block{Shape: &f.Shape, Vectors: vectors, Z: z, Priors: priors, LLR: llr, Alone: call == single})
	return nil
}

// runBlocks sets the LLRs of any number of vectors, whose priors are in the caller's order.
func (f *frame) runBlocks(all batch.Block) {
	s := dense.Borrow()
	defer s.Release()
	all.Z = s.Apart(all.Z, all.LLR)
	if all.Priors != nil {
		all.Priors = s.Apart(all.Priors, all.LLR)
	}
	mark := s.Mark()
	for first := 0; first < all.Vectors; first += batch.BlockSize {
		b := all
		if all.Vectors > batch.BlockSize {
			b = all.Part(first, min(batch.BlockSize, all.Vectors-first))
		}
		if b.Priors != nil {
			b.Priors = f.ByStream(s, b.Priors)
		}
		f.setLLRs(s, b)
		s.Rewind(mark)
	}
}

// accept validates the outputs z and the length of a destination, which has perVector elements for each
// vector. It returns the number of vectors, and runs before anything is written.
func (f *frame) accept(name string, length, perVector int, z []float64, call callKind) (vectors int, err error) {
	switch {
	case f.checkOutputs == nil:
		return 0, check.Unmade("the detector")
	case call == several:
		vectors, err = check.Batch(name, length, perVector, "z", len(z), f.Outputs)
	case len(z) != f.Outputs || length != perVector:
		err = check.First(check.Length("z", len(z), f.Outputs), check.Length(name, length, perVector))
	default:
		vectors = 1
	}
	if err != nil {
		return 0, err
	}
	return vectors, f.checkOutputs(z)
}

func checkSigns(z []float64) error { return check.Signs("z", z) }

func checkSamples(z []float64) error { return check.Finite("z", z) }

func checkPriors(priors, llr []float64) error {
	return check.First(check.Length("priors", len(priors), len(llr)), check.LLRs("priors", priors))
}
