package detect

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// frame is what all detectors share. It knows the shapes of their vectors, checks the arguments of a call,
// cuts a batch into blocks, and turns LLRs into bits. A detector gives it one function, setLLRs.
type frame struct {
	scheme  pam.Scheme
	users   int
	outputs int

	checkOutputs func(z []float64) error
	setLLRs      func(*dense.Scratch, block)
}

// callKind says whether a call takes one vector, or any number of them.
type callKind int

const (
	single callKind = iota
	batch
)

// newFrame validates the arguments of a detector that sees the 2Nr samples. The
// model is in memory from s.
func newFrame(s *dense.Scratch, link channel.Link, c *channel.Constellation) (frame, signs.Model, error) {
	if err := check.First(link.Validate(), check.Constellation(c.Bits())); err != nil {
		return frame{}, signs.Model{}, err
	}
	antennas, users := link.H.Dims()
	f := frame{scheme: pam.For(c.Bits()), users: users, outputs: 2 * antennas}
	uncertainty := (*realform.Covariance)(link.Uncertainty)
	model, err := signs.ForLink(s, link.H.Complex(), link.Interference.Complex(), uncertainty, link.SignalVar, link.NoiseVar, f.scheme)
	return f, model, err
}

// newNetworkFrame is newFrame for a detector behind a network.
func newNetworkFrame(s *dense.Scratch, net *comparator.Network, link channel.Link, c *channel.Constellation) (frame, signs.Model, error) {
	f, model, err := newFrame(s, link, c)
	if err != nil {
		return frame{}, signs.Model{}, err
	}
	antennas, _ := link.H.Dims()
	f.outputs = net.Outputs()
	f.checkOutputs = checkSigns
	return f, model, check.Network(net.Antennas(), antennas)
}

// sizeOf returns the sizes of a detector behind a network.
func sizeOf(net *comparator.Network, users int, c *channel.Constellation) limit.Size {
	return limit.Size{Antennas: net.Antennas(), Users: users, Comparators: net.Comparators(), SymbolBits: c.Bits()}
}

// streams returns the number of real streams in a vector.
func (f *frame) streams() int { return f.users * f.scheme.Axes }

// bits returns the number of bits in a vector.
func (f *frame) bits() int { return f.streams() * f.scheme.Bits }

// eachVector has the frame use a detector that takes one vector at a time.
func (f *frame) eachVector(setLLRs func(*dense.Scratch, vector)) {
	f.setLLRs = func(s *dense.Scratch, b block) {
		mark := s.Mark()
		for number := range b.vectors {
			setLLRs(s, f.vector(&b, number))
			s.Rewind(mark)
		}
	}
}

func (f *frame) detect(bits []byte, z []float64, call callKind) error {
	vectors, err := f.accept("bits", len(bits), f.bits(), z, call)
	if err != nil {
		return err
	}
	s := dense.Borrow()
	defer s.Release()
	llr := s.Vector(min(blockSize, vectors) * f.bits())
	mark := s.Mark()
	for first := 0; first < vectors; first += blockSize {
		size := min(blockSize, vectors-first)
		f.setLLRs(s, block{vectors: size, z: z[first*f.outputs:], llr: llr, alone: call == single, signsOnly: true})
		s.Rewind(mark)
		pam.Decide(bits[first*f.bits():], llr[:size*f.bits()])
	}
	return nil
}

func (f *frame) llr(llr, z []float64, call callKind) error {
	vectors, err := f.accept("llr", len(llr), f.bits(), z, call)
	if err != nil {
		return err
	}
	f.runBlocks(block{vectors: vectors, z: z, llr: llr, alone: call == single})
	return nil
}

func (f *frame) extrinsic(llr, z, priors []float64, call callKind) error {
	vectors, err := f.accept("llr", len(llr), f.bits(), z, call)
	if err != nil {
		return err
	}
	if err := checkPriors(priors, llr); err != nil {
		return err
	}
	f.runBlocks(block{vectors: vectors, z: z, priors: priors, llr: llr, alone: call == single})
	return nil
}

// runBlocks sets the LLRs of any number of vectors, whose priors are in the caller's order.
func (f *frame) runBlocks(all block) {
	s := dense.Borrow()
	defer s.Release()
	for first := 0; first < all.vectors; first += blockSize {
		b := f.part(&all, first, min(blockSize, all.vectors-first))
		if b.priors != nil {
			b.priors = f.byStream(s, b.priors)
		}
		f.setLLRs(s, b)
		s.Rewind(dense.Mark{})
	}
}

// accept validates the outputs z and the length of a destination, which has perVector elements for each
// vector. It returns the number of vectors, and runs before anything is written.
func (f *frame) accept(name string, length, perVector int, z []float64, call callKind) (vectors int, err error) {
	switch {
	case f.checkOutputs == nil:
		return 0, check.Unmade("the detector")
	case call == batch:
		vectors, err = check.Batch(name, length, perVector, "z", len(z), f.outputs)
	case len(z) != f.outputs || length != perVector:
		err = check.First(check.Length("z", len(z), f.outputs), check.Length(name, length, perVector))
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
