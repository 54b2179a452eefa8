package detect

import (
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// blockSize is the most vectors that a detector takes at once. Their work stays in cache, and they fill whole
// groups of lanes at any width.
const blockSize = 6 * lanes.Most

// block is some checked vectors, laid end to end, whose LLRs a detector sets.
// A vector's LLRs never depend on its neighbours.
type block struct {
	vectors int
	z       []float64
	priors  []float64 // They go stream by stream, and are nil if there are none.
	llr     []float64

	alone     bool // The call is for one vector, and is no batch.
	signsOnly bool // The caller wants bits, so the sizes of the LLRs do not matter.
}

// vector is one vector of a block.
type vector struct {
	llr, z []float64
	priors priors
}

// priors holds the prior LLRs of a vector, stream by stream. The zero value says nothing.
type priors struct {
	llr        []float64
	streamBits int
}

func (p priors) ofStream(stream int) pam.Prior {
	return p.llr[stream*p.streamBits:][:p.streamBits]
}

// part returns a number of a block's vectors, from the first one on.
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

// vector returns the vector of a block that has the given number.
func (f *frame) vector(b *block, number int) vector {
	v := vector{
		llr: b.llr[number*f.bits():][:f.bits()],
		z:   b.z[number*f.outputs:][:f.outputs],
	}
	if b.priors != nil {
		v.priors.llr = b.priors[number*f.bits():][:f.bits()]
		v.priors.streamBits = f.scheme.Bits
	}
	return v
}

// byStream reorders priors from the caller's order, which is user by user, to a block's. The result is in memory from s.
func (f *frame) byStream(s *dense.Scratch, byUser []float64) []float64 {
	ordered := s.Vector(len(byUser))
	rest := ordered
	for first := 0; first < len(byUser); first += f.bits() {
		for stream := range f.streams() {
			f.scheme.Gather(rest[:f.scheme.Bits], byUser[first:], f.users, stream)
			rest = rest[f.scheme.Bits:]
		}
	}
	return ordered
}

// demap writes the LLRs of one stream's bits, for a detector that takes no priors.
func (f *frame) demap(v *vector, stream int, evidence pam.Evidence) {
	var room [pam.MaxBits]float64
	ofStream := room[:f.scheme.Bits]
	f.scheme.LLRs(ofStream, evidence)
	f.scheme.Scatter(v.llr, ofStream, f.users, stream)
}

// takeLLRs writes the LLRs of a vector from its lane.
func (f *frame) takeLLRs(v *vector, llrs *ep.LLRs, lane int) {
	var room [pam.MaxBits]float64
	ofStream := room[:f.scheme.Bits]
	for stream := range f.streams() {
		llrs.Get(ofStream, lane, stream)
		f.scheme.Scatter(v.llr, ofStream, f.users, stream)
	}
}
