package pam

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// A label's score is its log-probability, up to a constant. The log-likelihood ratio (LLR) of a bit is
//
//	ln Σ exp(score) over the labels in which the bit is 0  -  ln Σ exp(score) over those in which it is 1
//
// [BitLLRs] takes it from a table of scores of any length, at one exponential a label. A kernel can neither keep a
// local table nor branch when a sum underflows. So [Axis.LLR] works out the scores of an axis as it needs them.

// LLRs sets ln P(0)/P(1) for each bit, from the evidence alone.
func (a *Axis) LLRs(llr []float64, e Evidence) {
	if a.Bits == 1 { // The levels are 1 and -1.
		llr[0] = 2 * e.Slope
		return
	}
	labels := len(a.Levels)
	var scores, work [1 << MaxBits]float64
	a.scores(scores[:labels], e)
	BitLLRs(llr, scores[:labels], work[:labels])
}

// scores sets dst to the log-probability of each label, relative to the likeliest.
func (a *Axis) scores(dst []float64, e Evidence) {
	best := math.Inf(-1)
	for label, x := range a.Levels {
		dst[label] = e.At(x)
		if dst[label] > best {
			best = dst[label]
		}
	}
	for label := range dst {
		dst[label] -= best
	}
}

// BitLLRs sets llr to ln P(0)/P(1) for each bit of a label, given the score of every label. It
// overwrites work, which is as long as the scores.
func BitLLRs(llr, scores, work []float64) {
	const leastSum = 1e-280 // A smaller sum is near the end of float64's range, and may have lost terms.
	if len(llr) == 1 {
		llr[0] = scores[0] - scores[1]
		return
	}
	best := kernel.Largest(scores)
	for label, s := range scores {
		work[label] = s - best
	}
	kernel.Exp(work)

	// The two halves of the weights differ in the highest bit. Adding the second to the first sums that bit out.
	for bit := len(llr) - 1; bit >= 0; bit-- {
		half := 1 << bit
		zeros, ones := work[:half], work[half:2*half]
		var sumZeros, sumOnes float64
		for j, weight := range ones {
			sumZeros += zeros[j]
			sumOnes += weight
			zeros[j] += weight
		}
		if min(sumZeros, sumOnes) > leastSum {
			llr[bit] = lanes.Log(sumZeros / sumOnes)
		} else {
			llr[bit] = largeLLR(scores, bit)
		}
	}
}

// largeLLR returns the LLR of a bit for which one sum of BitLLRs has underflowed. It takes each sum relative to its
// own largest term.
func largeLLR(scores []float64, bit int) float64 {
	const negligible = -40 // The exponential of this is lost in a sum with 1.
	best := [2]float64{math.Inf(-1), math.Inf(-1)}
	for label, s := range scores {
		value := label >> bit & 1
		best[value] = max(best[value], s)
	}
	var sums [2]float64
	for label, s := range scores {
		value := label >> bit & 1
		gap := s - best[value]
		if gap > negligible {
			sums[value] += math.Exp(gap)
		}
	}
	return best[0] - best[1] + math.Log(sums[0]/sums[1])
}

// LLR returns ln P(0)/P(1) for one bit in one lane, from the evidence and the priors of the other bits.
// It takes the log-prior of each label.
func (a *Axis) LLR(bit int, e Evidence, logPriors lanes.Vector) float64 {
	half := len(a.Levels) >> 1
	zeros, ones := a.ByBit[2*bit*half:][:half], a.ByBit[(2*bit+1)*half:][:half]
	ownPrior := logPriors[zeros[0]] - logPriors[ones[0]] // Those two labels differ in this bit alone.
	return a.logSum(zeros, e, logPriors) - a.logSum(ones, e, logPriors) - ownPrior
}

// logSum returns the log-probability of some labels together, up to a constant. It is for one lane.
func (a *Axis) logSum(labels []int32, e Evidence, logPriors lanes.Vector) float64 {
	best := -math.MaxFloat64
	for _, label := range labels {
		best = max(best, e.At(a.Levels[label])+logPriors[label])
	}
	var total float64
	for _, label := range labels {
		total += lanes.Exp(e.At(a.Levels[label]) + logPriors[label] - best)
	}
	return best + lanes.Log(total)
}

// Decide sets each bit to its likelier value, which is 0 in a tie.
func Decide(bits []byte, llr []float64) {
	for i, v := range llr {
		var bit byte
		if v < 0 {
			bit = 1
		}
		bits[i] = bit
	}
}
