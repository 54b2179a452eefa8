package detect

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// weighSizes corrects EP's LLRs of a vector whose streams all have the same size.
//
// Such a vector has rivals that are the same but for a factor, and only the noise tells those apart. With two
// users of 16-QAM that is one vector in eight. EP settles on one size and grows sure of it, so here the
// likelihood weighs all of them. A bit keeps EP's LLR only if that is the more doubtful of the two.
func (d *EP) weighSizes(s *dense.Scratch, v *vector) {
	f := &d.frame
	if !f.hasOneSize(v) {
		return
	}
	defer s.Rewind(s.Mark())

	// A label's lowest bit is its sign, and the others are its size.
	sizes := len(f.scheme.Levels) / 2
	rivals, logPriors := s.Matrix(sizes, f.streams()), s.Vector(sizes)
	for stream := range f.streams() {
		sign := f.likeliestLabel(v, stream) & 1
		for size := range sizes {
			label := 2*size + sign
			rivals.Row(size)[stream] = f.scheme.Levels[label]
			logPriors[size] += v.priors.of(stream).Of(label)
		}
	}
	scores := s.Vector(sizes)
	d.likelihood.products(s, scores, rivals, v.z)
	for size, logPrior := range logPriors {
		scores[size] = d.likelihood.temper*scores[size] + logPrior
	}

	posterior := s.Vector(f.scheme.Bits - 1)
	pam.BitLLRs(posterior, scores, s.Vector(sizes))
	for stream := range f.streams() {
		for i, llr := range posterior {
			bit := i + 1
			if prior := v.priors.of(stream); len(prior) > 0 {
				llr -= prior[bit]
			}
			own := &v.llr[f.scheme.Place(f.users, stream, bit)]
			if llr**own < 0 || math.Abs(llr) < math.Abs(*own) {
				*own = llr
			}
		}
	}
}

// hasOneSize reports whether the likeliest levels of a vector's streams differ in their signs alone.
func (f *frame) hasOneSize(v *vector) bool {
	size := f.likeliestLabel(v, 0) >> 1
	for stream := 1; stream < f.streams(); stream++ {
		if f.likeliestLabel(v, stream)>>1 != size {
			return false
		}
	}
	return true
}

// likeliestLabel returns the label of a stream's likelier bits, by its LLRs and its priors.
func (f *frame) likeliestLabel(v *vector, stream int) (label int) {
	prior := v.priors.of(stream)
	for bit := range f.scheme.Bits {
		llr := v.llr[f.scheme.Place(f.users, stream, bit)]
		if len(prior) > 0 {
			llr += prior[bit]
		}
		if llr < 0 {
			label |= 1 << bit
		}
	}
	return label
}
