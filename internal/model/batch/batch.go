// Package batch holds the checked vectors that a detector takes at once, with their priors and the place for
// their log-likelihood ratios (LLRs). It also has the rounds of EP on their symbols, which several detectors share.
package batch

import (
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// BlockSize is the most vectors that a detector takes at once. Their work stays in cache, and they fill whole
// groups of lanes at any width.
const BlockSize = 6 * lanes.Most

// Shape is what all the vectors of a detector have in common. An OFDM symbol is one long vector, in which
// each used tone's users count as more users.
type Shape struct {
	Scheme  pam.Scheme
	Users   int
	Outputs int
}

// Streams returns the number of real streams in a vector.
func (h *Shape) Streams() int { return h.Users * h.Scheme.Axes }

// Bits returns the number of bits in a vector.
func (h *Shape) Bits() int { return h.Streams() * h.Scheme.Bits }

// OnTone returns the number in an OFDM symbol of a stream on a used tone, where each tone has the given number of streams.
// The symbol has the I streams of all tones, and then their Q streams.
func (h *Shape) OnTone(tone, stream, streams int) int {
	users := streams / 2
	axis := stream / users
	user := stream % users
	return axis*h.Users + tone*users + user
}

// ByStream reorders priors from the caller's order, which is user by user, to a block's. The result is in memory from s.
func (h *Shape) ByStream(s *dense.Scratch, byUser []float64) []float64 {
	ordered := s.Vector(len(byUser))
	rest := ordered
	for first := 0; first < len(byUser); first += h.Bits() {
		for stream := range h.Streams() {
			h.Scheme.Gather(rest[:h.Scheme.Bits], byUser[first:], h.Users, stream)
			rest = rest[h.Scheme.Bits:]
		}
	}
	return ordered
}

// Block is some vectors, laid end to end, whose LLRs a detector sets. A vector's LLRs never depend on its neighbours.
type Block struct {
	*Shape
	Vectors int
	Z       []float64
	Priors  []float64 // They go stream by stream, and are nil if there are none.
	LLR     []float64

	Alone     bool // The call is for one vector, and is no batch.
	SignsOnly bool // The caller wants bits, so the sizes of the LLRs do not matter.
}

// Part returns a number of the vectors, from the first one on.
func (b *Block) Part(first, vectors int) Block {
	part := *b
	part.Vectors = vectors
	part.Z = b.Z[first*b.Outputs:][:vectors*b.Outputs]
	part.LLR = b.LLR[first*b.Bits():][:vectors*b.Bits()]
	if b.Priors != nil {
		part.Priors = b.Priors[first*b.Bits():][:vectors*b.Bits()]
	}
	return part
}

// Vector returns the vector that has the given number.
func (b *Block) Vector(number int) Vector {
	v := Vector{
		Shape: b.Shape,
		Z:     b.Z[number*b.Outputs:][:b.Outputs],
		LLR:   b.LLR[number*b.Bits():][:b.Bits()],
	}
	if b.Priors != nil {
		v.Priors = b.Priors[number*b.Bits():][:b.Bits()]
	}
	return v
}

// Vector is one vector of a [Block].
type Vector struct {
	*Shape
	Z, Priors, LLR []float64
}

// Prior returns the prior LLRs of a stream's bits. It is empty if there are none.
func (v *Vector) Prior(stream int) pam.Prior {
	if v.Priors == nil {
		return nil
	}
	return v.Priors[stream*v.Scheme.Bits:][:v.Scheme.Bits]
}

// SetStream writes the LLRs of one stream's bits.
func (v *Vector) SetStream(stream int, llrs []float64) {
	v.Scheme.Scatter(v.LLR, llrs, v.Users, stream)
}

// Demap writes the LLRs of one stream's bits from the evidence on it, for a detector that takes no priors.
func (v *Vector) Demap(stream int, evidence pam.Evidence) {
	var room [pam.MaxBits]float64
	ofStream := room[:v.Scheme.Bits]
	v.Scheme.LLRs(ofStream, evidence)
	v.SetStream(stream, ofStream)
}

// TakeLLRs writes the vector's LLRs from its lane.
func (v *Vector) TakeLLRs(llrs *ep.LLRs, lane int) {
	var room [pam.MaxBits]float64
	ofStream := room[:v.Scheme.Bits]
	for stream := range v.Streams() {
		llrs.Get(ofStream, lane, stream)
		v.SetStream(stream, ofStream)
	}
}
