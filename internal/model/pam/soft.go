package pam

import (
	"math"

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

// MaxPrior bounds a prior LLR, so that it can be added and taken away again. It is a round value: a bit with that
// LLR is wrong with a probability under 1e-43, and the sum loses only two digits.
const MaxPrior = 100

// Bounded returns an LLR within ±MaxPrior.
func Bounded(llr float64) float64 { return max(-MaxPrior, min(llr, MaxPrior)) }

// Of returns the log-probability of a label, relative to label 0.
func (p Prior) Of(label int) (score float64) {
	for i, llr := range p {
		score -= float64(label>>i&1) * llr
	}
	return score
}

// Posterior returns the mean and variance of the level, given the evidence and the prior of its bits.
func (a *Axis) Posterior(e Evidence, p Prior) (mean, variance float64) {
	var logPriors [1 << MaxBits]float64
	for label := range 1 << len(p) {
		logPriors[label] = p.Of(label)
	}
	return a.Moments(e, logPriors[:])
}

// Posteriors is Posterior without priors, for each of a list of slopes and precisions. The lists are whole Vectors
// of the width lanes.One.
func (a *Axis) Posteriors(means, variances, slopes, precisions lanes.Vector) {
	a.posteriors(lanes.Widest, means, variances, slopes, precisions, noPriors)
}

// noPriors gives every label the log-prior 0, in all lanes.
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
	best := -math.MaxFloat64
	likeliest := 0.0
	for label, x := range a.Levels {
		score := e.At(x) + logPriors[label]
		if score > best {
			best, likeliest = score, x
		}
	}
	var total, first, second float64 // the weighted sums of 1, the gap and its square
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
