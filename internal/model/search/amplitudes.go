package search

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Amplitudes corrects EP's LLRs of a vector whose streams all have the same amplitude.
//
// Such a vector has rivals that are the same but for a factor, and only the noise tells those apart. With two
// users of 16-QAM that is one vector in eight. EP settles on one amplitude and grows sure of it, so here the
// likelihood weighs all of them. It decides their bits, though with no more confidence than EP had.
type Amplitudes struct{ likelihood likelihood }

// NewAmplitudes returns the correction under a model. The constellation must have more than one amplitude.
func NewAmplitudes(net *ep.Network, model *ep.Model) *Amplitudes {
	return &Amplitudes{likelihood: newLikelihood(nil, model, net, nil)}
}

// Weigh corrects the LLRs that a vector holds.
func (a *Amplitudes) Weigh(s *dense.Scratch, v *batch.Vector) {
	if !hasOneAmplitude(v) {
		return
	}
	defer s.Rewind(s.Mark())

	// A label's lowest bit is its sign, and the others are its amplitude.
	amplitudes := len(v.Scheme.Levels) / 2
	rivals := s.Matrix(amplitudes, v.Streams())
	logPriors := s.Vector(amplitudes)
	for stream := range v.Streams() {
		sign := likeliestLabel(v, stream) & 1
		for amplitude := range amplitudes {
			label := 2*amplitude + sign
			rivals.Row(amplitude)[stream] = v.Scheme.Levels[label]
			logPriors[amplitude] += v.Prior(stream).Of(label)
		}
	}
	scores := s.Vector(amplitudes)
	a.likelihood.products(s, scores, rivals, v.Z)
	for amplitude, logPrior := range logPriors {
		scores[amplitude] = a.likelihood.tempering*scores[amplitude] + logPrior
	}

	posterior := s.Vector(v.Scheme.Bits - 1)
	pam.BitLLRs(posterior, scores, s.Vector(amplitudes))
	for stream := range v.Streams() {
		prior := v.Prior(stream)
		for i, llr := range posterior {
			bit := i + 1
			if len(prior) > 0 {
				llr -= prior[bit]
			}
			place := v.Scheme.Place(v.Users, stream, bit)
			confidence := min(math.Abs(llr), math.Abs(v.LLR[place]))
			v.LLR[place] = math.Copysign(confidence, llr)
		}
	}
}

// hasOneAmplitude reports whether the likeliest levels of a vector's streams differ in their signs alone.
func hasOneAmplitude(v *batch.Vector) bool {
	amplitude := likeliestLabel(v, 0) >> 1
	for stream := 1; stream < v.Streams(); stream++ {
		if likeliestLabel(v, stream)>>1 != amplitude {
			return false
		}
	}
	return true
}

// likeliestLabel returns the label of a stream's likelier bits, by its LLRs and its priors.
func likeliestLabel(v *batch.Vector, stream int) (label int) {
	prior := v.Prior(stream)
	for bit := range v.Scheme.Bits {
		llr := v.LLR[v.Scheme.Place(v.Users, stream, bit)]
		if len(prior) > 0 {
			llr += prior[bit]
		}
		if llr < 0 {
			label |= 1 << bit
		}
	}
	return label
}
