package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// LLRs is ln P(0)/P(1) for the bits of each stream in each lane.
type LLRs struct {
	width  lanes.Width
	bits   int // of a stream
	values lanes.Vector
}

// LLRs returns the extrinsic LLR of each bit, from the evidence on its stream and the priors of the stream's other
// bits. The memory is from s.
func (x *Streams) LLRs(s *dense.Scratch, evidence *Evidence) LLRs {
	l := LLRs{width: x.width, bits: x.axis.Bits, values: x.width.Dirty(s, x.count*x.axis.Bits)}
	x.demap(x.width, l.values, evidence)
	return l
}

//lanes:kernel
func (x *Streams) demapLane(llrs lanes.Vector, evidence *Evidence) {
	for k := 0; k < x.count; k++ {
		for bit := 0; bit < x.axis.Bits; bit++ {
			llrs[k*x.axis.Bits+bit] = x.axis.LLR(bit, evidence.At(k), x.logPriorsOf(k))
		}
	}
}

// Get sets dst to the LLRs of a stream in one lane.
func (l *LLRs) Get(dst []float64, lane, stream int) {
	l.width.Get(dst, l.width.Part(l.values, stream*l.bits, l.bits), lane)
}

// EarlyRounds is the number of rounds after which [LLRs.MixWithEarly] wants the LLRs.
const EarlyRounds = 2

// MixWithEarly allows for rounds that have settled on the wrong vector, given the LLRs after EarlyRounds. It
// changes no sign, and makes no LLR larger. If the rounds ended sooner, early is empty and nothing changes.
//
// Where several vectors fit the outputs, EP picks one. Its sites then describe the outputs near that vector
// alone, and every round makes it surer. The early rounds have not yet chosen, and so still show which bits are
// in doubt. So a bit's probability of error is a mixture of its value after the last round and its value after the early ones.
func (l *LLRs) MixWithEarly(early *LLRs) {
	// From 0.05 to 0.1 gave about the least cross-entropy in each of eleven settings, from 8x2 to 64x15
	// and from -5 to 30 dB. The first round, or the third, did worse than the second.
	const share = 0.07
	if early.values != nil {
		mixErrors(l.width.Flat(), l.values, early.values, share)
	}
}

// mixErrorsLane mixes the probability of error of each LLR with the probability that the other LLR gives to the same
// error. That one has the given share, and counts as at most a half. Both probabilities of error are divided by
// exp(-least), so that neither underflows.
//
//lanes:kernel
func mixErrorsLane(llrs, others lanes.Vector, share float64) {
	for i, llr := range llrs {
		sign := 1.0
		if llr < 0 {
			sign = -1
		}
		size := math.Abs(llr)
		least := min(max(sign*others[i], 0), size)
		right := (1 - share) / (1 + lanes.Exp(-size))
		otherRight := share / (1 + lanes.Exp(-least))
		wrong := right*lanes.Exp(least-size) + otherRight
		mixed := least + lanes.Log((right+otherRight)/wrong)

		// The true value lies between these bounds, and rounding must not change its sign.
		llrs[i] = sign * min(max(mixed, min(size, 1)/2), size)
	}
}
