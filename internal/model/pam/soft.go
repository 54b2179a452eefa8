package pam

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Evidence is the likelihood exp(Slope·x - Precision·x²/2) of a level x. Unlike
// a mean and a variance, it can say that nothing is known.
type Evidence struct{ Slope, Precision float64 }

// At returns the log-likelihood of a level.
func (e Evidence) At(x float64) float64 { return x * (e.Slope - 0.5*x*e.Precision) }

// Towards returns the evidence that lies a step, from 0 to 1, of the way to a target.
func (e Evidence) Towards(target Evidence, step float64) Evidence {
	return Evidence{
		Slope:     e.Slope + step*(target.Slope-e.Slope),
		Precision: e.Precision + step*(target.Precision-e.Precision),
	}
}

// Widened returns the evidence after Gaussian noise of the given variance has been added to the level.
func (e Evidence) Widened(variance float64) Evidence {
	kept := 1 / (1 + e.Precision*variance)
	return Evidence{Slope: kept * e.Slope, Precision: kept * e.Precision}
}

// Prior is the LLR of each bit of an axis, from a decoder. Nil says nothing.
type Prior []float64

// MaxPrior bounds a prior LLR, so that it can be added and taken away again.
const MaxPrior = 100

// Bounded returns an LLR within ±MaxPrior.
func Bounded(llr float64) float64 { return max(-MaxPrior, min(llr, MaxPrior)) }

// Of returns the log-probability of a label, less that of label 0.
func (p Prior) Of(label int) (score float64) {
	for i, llr := range p {
		score -= float64(label>>i&1) * llr
	}
	return score
}

// scores sets dst to the log-probability of each label, less that of the likeliest.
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

// Posterior returns the mean and variance of the level.
func (a *Axis) Posterior(e Evidence, p Prior) (mean, variance float64) {
	var logPriors [1 << MaxBits]float64
	for label := range 1 << len(p) {
		logPriors[label] = p.Of(label)
	}
	return a.Moments(e, logPriors[:])
}

// Posteriors is Posterior without priors, for each element of whole Vectors with one lane.
func (a *Axis) Posteriors(means, variances, slopes, precisions lanes.Vector) {
	a.posteriors(lanes.Widest, means, variances, slopes, precisions, noPriors)
}

var noPriors = lanes.Widest.Vector(nil, 1<<MaxBits)

//lanes:kernel
func (a *Axis) posteriorsLane(means, variances, slopes, precisions, logPriors lanes.Vector) {
	for i := range slopes {
		means[i], variances[i] = a.Moments(Evidence{Slope: slopes[i], Precision: precisions[i]}, logPriors)
	}
}

// Moments is Posterior given the log-prior of each label, for one lane. It takes the moments about
// the likeliest level, so that a small variance is not lost to cancellation.
func (a *Axis) Moments(e Evidence, logPriors lanes.Vector) (mean, variance float64) {
	best, likeliest := -math.MaxFloat64, 0.0
	for label, x := range a.Levels {
		score := e.At(x) + logPriors[label]
		if score > best {
			best, likeliest = score, x
		}
	}
	var total, first, second float64
	for label, x := range a.Levels {
		weight := lanes.Exp(e.At(x) + logPriors[label] - best)
		gap := x - likeliest
		total += weight
		first += weight * gap
		second += weight * gap * gap
	}
	scale := 1 / total
	shift := first * scale
	return likeliest + shift, second*scale - shift*shift
}

// LLRs sets ln P(0)/P(1) for each bit, from the evidence alone.
func (a *Axis) LLRs(llr []float64, e Evidence) {
	if a.Bits == 1 {
		llr[0] = 2 * e.Slope
		return
	}
	var scores, work [1 << MaxBits]float64
	a.scores(scores[:len(a.Levels)], e)
	BitLLRs(llr, scores[:len(a.Levels)], work[:len(a.Levels)])
}

// LLR returns ln P(0)/P(1) for one bit in one lane, from the evidence and the priors of the other bits.
// It takes the log-prior of each label.
func (a *Axis) LLR(bit int, e Evidence, logPriors lanes.Vector) float64 {
	half := len(a.Levels) >> 1
	zeros, ones := a.ByBit[2*bit*half:][:half], a.ByBit[(2*bit+1)*half:][:half]
	own := logPriors[zeros[0]] - logPriors[ones[0]] // as those labels differ in this bit alone
	return a.logSum(zeros, e, logPriors) - a.logSum(ones, e, logPriors) - own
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

// bitLLR returns ln P(0)/P(1) for bit i of a label, given every label's
// log-probability up to a constant.
func bitLLR(scores []float64, i int) float64 {
	best, sum := [2]float64{math.Inf(-1), math.Inf(-1)}, [2]float64{}
	for label, s := range scores {
		best[label>>i&1] = max(best[label>>i&1], s)
	}
	for label, s := range scores {
		if gap := s - best[label>>i&1]; gap > -40 { // smaller terms vanish in rounding
			sum[label>>i&1] += math.Exp(gap)
		}
	}
	return best[0] - best[1] + math.Log(sum[0]/sum[1])
}

// BitLLRs sets llr to the bitLLR of each bit, at one exponential a label. It
// overwrites work, which is as long as the scores.
func BitLLRs(llr, scores, work []float64) {
	if len(llr) == 1 {
		llr[0] = scores[0] - scores[1]
		return
	}
	best := kernel.Largest(scores)
	for label, s := range scores {
		work[label] = s - best
	}
	kernel.Exp(work)
	// The halves differ in the highest bit, and their sum has one bit less.
	for i := len(llr) - 1; i >= 0; i-- {
		zeros, ones := work[:1<<i], work[1<<i:2<<i]
		zero, one := 0.0, 0.0
		for j, weight := range ones {
			zero, one, zeros[j] = zero+zeros[j], one+weight, zeros[j]+weight
		}
		if min(zero, one) > 1e-280 {
			llr[i] = lanes.Log(zero / one)
		} else {
			llr[i] = bitLLR(scores, i) // one side has underflowed
		}
	}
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

// Margin returns by how much the log-likelihood of the likeliest level exceeds that of any other.
// Kernels may call it.
func (a *Axis) Margin(e Evidence) float64 {
	best, second := -math.MaxFloat64, -math.MaxFloat64
	for _, x := range a.Levels {
		score := e.At(x)
		best, second = max(best, score), max(second, min(best, score))
	}
	return best - second
}
