package detect

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// weighAmplitudes corrects EP's LLRs of a vector whose streams all have the same amplitude.
//
// Such a vector has rivals that are the same but for a factor, and only the noise tells those apart. With two
// users of 16-QAM that is one vector in eight. EP settles on one amplitude and grows sure of it, so here the
// likelihood weighs all of them. It decides their bits, though with no more confidence than EP had.
func (d *EP) weighAmplitudes(s *dense.Scratch, v *vector) {
	f := &d.frame
	if !f.hasOneAmplitude(v) {
		return
	}
	defer s.Rewind(s.Mark())

	// A label's lowest bit is its sign, and the others are its amplitude.
	amplitudes := len(f.scheme.Levels) / 2
	rivals := s.Matrix(amplitudes, f.streams())
	logPriors := s.Vector(amplitudes)
	for stream := range f.streams() {
		sign := f.likeliestLabel(v, stream) & 1
		for amplitude := range amplitudes {
			label := 2*amplitude + sign
			rivals.Row(amplitude)[stream] = f.scheme.Levels[label]
			logPriors[amplitude] += v.priors.ofStream(stream).Of(label)
		}
	}
	scores := s.Vector(amplitudes)
	d.likelihood.products(s, scores, rivals, v.z)
	for amplitude, logPrior := range logPriors {
		scores[amplitude] = d.likelihood.tempering*scores[amplitude] + logPrior
	}

	posterior := s.Vector(f.scheme.Bits - 1)
	pam.BitLLRs(posterior, scores, s.Vector(amplitudes))
	for stream := range f.streams() {
		prior := v.priors.ofStream(stream)
		for i, llr := range posterior {
			bit := i + 1
			if len(prior) > 0 {
				llr -= prior[bit]
			}
			place := f.scheme.Place(f.users, stream, bit)
			confidence := min(math.Abs(llr), math.Abs(v.llr[place]))
			v.llr[place] = math.Copysign(confidence, llr)
		}
	}
}

// hasOneAmplitude reports whether the likeliest levels of a vector's streams differ in their signs alone.
func (f *frame) hasOneAmplitude(v *vector) bool {
	amplitude := f.likeliestLabel(v, 0) >> 1
	for stream := 1; stream < f.streams(); stream++ {
		if f.likeliestLabel(v, stream)>>1 != amplitude {
			return false
		}
	}
	return true
}

// likeliestLabel returns the label of a stream's likelier bits, by its LLRs and its priors.
func (f *frame) likeliestLabel(v *vector, stream int) (label int) {
	prior := v.priors.ofStream(stream)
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
