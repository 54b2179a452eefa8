package detect

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// frame is what all detectors share: the shapes of their vectors, and the path
// from LLRs to bits and from one vector to a batch.
type frame struct {
	scheme         pam.Scheme
	users, outputs int
	check          func(z []float64) error
	soft           func(*dense.Scratch, block)
}

// block is the work of one call of a detector: checked vectors, laid end to end.
// A vector's LLRs never depend on its neighbours.
type block struct {
	vectors int
	z       []float64
	priors  []float64 // stream by stream, or nil
	llr     []float64 // which the detector fills in
	alone   bool      // the call is for one vector, and is no batch

	signsOnly bool // the caller wants bits, so the sizes of the LLRs do not matter
}

// vector is one of a block.
type vector struct {
	llr, z []float64
	priors priors
}

// priors holds the prior LLRs of a vector's streams. The zero value says nothing.
type priors struct {
	llr  []float64
	each int
}

func (p priors) of(stream int) pam.Prior { return p.llr[stream*p.each:][:p.each] }

// blockSize is the most vectors in a block, which keeps its work in cache. It fills whole groups of lanes.
const blockSize = 6 * lanes.Most

func checkSigns(z []float64) error { return check.Signs("z", z) }

func checkSamples(z []float64) error { return check.Finite("z", z) }

// newFrame validates the arguments of a detector that sees 2Nr samples. The
// model is in memory from s.
func newFrame(s *dense.Scratch, link channel.Link, c *channel.Constellation) (frame, signs.Model, error) {
	if err := check.First(link.Validate(), check.Constellation(c.Bits())); err != nil {
		return frame{}, signs.Model{}, err
	}
	antennas, users := link.H.Dims()
	f := frame{scheme: pam.For(c.Bits()), users: users, outputs: 2 * antennas}
	model, err := signs.ForLink(s, link.H.Complex(), link.Interference.Complex(), (*realform.Covariance)(link.Uncertainty), link.SignalVar, link.NoiseVar, f.scheme)
	return f, model, err
}

// newNetworkFrame is newFrame for a detector behind a network.
func newNetworkFrame(s *dense.Scratch, net *comparator.Network, link channel.Link, c *channel.Constellation) (frame, signs.Model, *signs.Front, error) {
	f, model, err := newFrame(s, link, c)
	if err == nil {
		err = check.Network(net.Antennas(), f.outputs/2)
	}
	if err != nil {
		return f, model, nil, err
	}
	f.outputs, f.check = net.Outputs(), checkSigns
	return f, model, (*signs.Front)(net), nil
}

// sizeOf returns the sizes of a detector behind a network.
func sizeOf(net *comparator.Network, users int, c *channel.Constellation) limit.Size {
	return limit.Size{Antennas: net.Antennas(), Users: users, Comparators: net.Comparators(), SymbolBits: c.Bits()}
}

func (f *frame) streams() int { return f.users * f.scheme.Axes }

func (f *frame) bits() int { return f.streams() * f.scheme.Bits }

type count bool

const (
	single count = false
	batch  count = true
)

// accept validates z and a destination with the given length for each vector,
// and returns the number of vectors. It runs before anything is written.
func (f *frame) accept(name string, length, each int, z []float64, n count) (vectors int, err error) {
	switch {
	case f.check == nil:
		return 0, check.Unmade("the detector")
	case n == batch:
		vectors, err = check.Batch(name, length, each, "z", len(z), f.outputs)
	case len(z) != f.outputs || length != each:
		err = check.First(check.Length("z", len(z), f.outputs), check.Length(name, length, each))
	default:
		vectors = 1
	}
	if err != nil {
		return 0, err
	}
	return vectors, f.check(z)
}

func (f *frame) llr(llr, z []float64, n count) error {
	vectors, err := f.accept("llr", len(llr), f.bits(), z, n)
	if err == nil {
		f.runAll(block{vectors: vectors, z: z, llr: llr, alone: n == single})
	}
	return err
}

func (f *frame) extrinsic(llr, z, priors []float64, n count) error {
	vectors, err := f.accept("llr", len(llr), f.bits(), z, n)
	if err = check.First(err, checkPriors(priors, llr)); err == nil {
		f.runAll(block{vectors: vectors, z: z, priors: priors, llr: llr, alone: n == single})
	}
	return err
}

func checkPriors(priors, llr []float64) error {
	return check.First(check.Length("priors", len(priors), len(llr)), check.LLRs("priors", priors))
}

// runAll detects any number of vectors, whose priors are in the caller's order.
func (f *frame) runAll(all block) {
	s := dense.Borrow()
	defer s.Release()
	for first := 0; first < all.vectors; first += blockSize {
		b := f.part(&all, first, min(blockSize, all.vectors-first))
		if b.priors != nil {
			b.priors = f.byStream(s, b.priors)
		}
		f.soft(s, b)
		s.Rewind(dense.Mark{})
	}
}

// byStream returns priors in the order of a block's, in memory from s.
func (f *frame) byStream(s *dense.Scratch, llr []float64) []float64 {
	ordered, streams := s.Vector(len(llr)), f.users*f.scheme.Axes
	for k := range len(llr) / f.scheme.Bits {
		f.scheme.Gather(ordered[k*f.scheme.Bits:][:f.scheme.Bits], llr[k/streams*f.bits():], f.users, k%streams)
	}
	return ordered
}

func (f *frame) detect(bits []byte, z []float64, n count) error {
	vectors, err := f.accept("bits", len(bits), f.bits(), z, n)
	if err != nil {
		return err
	}
	s := dense.Borrow()
	defer s.Release()
	llr, mark := s.Vector(min(blockSize, vectors)*f.bits()), s.Mark()
	for first := 0; first < vectors; first += blockSize {
		size := min(blockSize, vectors-first)
		f.soft(s, block{vectors: size, z: z[first*f.outputs:], llr: llr, alone: n == single, signsOnly: true})
		s.Rewind(mark)
		pam.Decide(bits[first*f.bits():], llr[:size*f.bits()])
	}
	return nil
}

// part returns so many vectors of a block, from the given one on.
func (f *frame) part(b *block, first, vectors int) block {
	part := block{
		vectors:   vectors,
		z:         b.z[first*f.outputs:][:vectors*f.outputs],
		llr:       b.llr[first*f.bits():][:vectors*f.bits()],
		alone:     b.alone,
		signsOnly: b.signsOnly,
	}
	if b.priors != nil {
		part.priors = b.priors[first*f.bits():][:vectors*f.bits()]
	}
	return part
}

// group returns the vectors of a block that one group of lanes takes.
func (f *frame) group(b *block, width lanes.Width, group int) block {
	first, vectors := width.Group(group, b.vectors)
	return f.part(b, first, vectors)
}

// vector returns one of a block.
func (f *frame) vector(b *block, t int) vector {
	v := vector{llr: b.llr[t*f.bits():][:f.bits()], z: b.z[t*f.outputs:][:f.outputs]}
	if b.priors != nil {
		v.priors = priors{b.priors[t*f.bits():][:f.bits()], f.scheme.Bits}
	}
	return v
}

// eachVector has the frame use a detector that takes one vector at a time.
func (f *frame) eachVector(soft func(*dense.Scratch, vector)) {
	f.soft = func(s *dense.Scratch, b block) {
		mark := s.Mark()
		for t := range b.vectors {
			soft(s, f.vector(&b, t))
			s.Rewind(mark)
		}
	}
}

// demap writes the LLRs of one stream's bits, for a detector that takes no priors.
func (f *frame) demap(v *vector, stream int, e pam.Evidence) {
	var own [pam.MaxBits]float64
	f.scheme.LLRs(own[:f.scheme.Bits], e)
	f.scheme.Scatter(v.llr, own[:f.scheme.Bits], f.users, stream)
}

// takeLLRs writes the LLRs of a vector from its lane.
func (f *frame) takeLLRs(v *vector, llrs *ep.LLRs, lane int) {
	var room [pam.MaxBits]float64
	own := room[:f.scheme.Bits]
	for k := range f.streams() {
		llrs.Get(own, lane, k)
		f.scheme.Scatter(v.llr, own, f.users, k)
	}
}
