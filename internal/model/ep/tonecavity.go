package ep

import (
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// ToneCavity is what all the other tones and symbols say of one tone's response. It is a [Cavity] in
// complex numbers, for antennas that share a covariance.
//
// It leaves out one tone, and not that tone's whole symbol. A block may have a single pilot symbol. Without
// that symbol's other tones, its pilots would at first be detected against the prior alone, however often they were visited.
type ToneCavity struct {
	belief *Taps

	// Gains says by what each user's two streams, as one complex number, are multiplied to give its
	// symbol. A gain holds any phase or pilot.
	Gains []complex128
	// StreamsPower is the mean square of that number, before the gain.
	StreamsPower float64
	// Leakage is the share of each user's power that arrives as noise, because its phase or size is unsure,
	// or because it moves within the symbol.
	Leakage []float64

	means      []complex128 // by antenna and then by user
	gradients  []complex128 // of the message's logarithm, at the mean that includes the message
	covariance []complex128 // users × users
	errorVars  []float64    // by antenna: the variance that all that is unknown adds to its signal

	// The rest is work space.
	posterior  tonePosterior
	precisions []float64    // by antenna: the 1/ν of Revise
	direction  []complex128 // by user
	variances  []float64    // by user
	f          dense.Matrix // the tone's F
	bySample   []float64    // errorVars, shared between each antenna's two samples
}

// NewCavity returns the work space for cavities, in memory from s.
func (t *Taps) NewCavity(s *dense.Scratch) *ToneCavity {
	return &ToneCavity{
		belief:     t,
		Gains:      make([]complex128, t.Users),
		Leakage:    make([]float64, t.Users),
		means:      make([]complex128, t.Antennas*t.Users),
		gradients:  make([]complex128, t.Antennas*t.Users),
		covariance: make([]complex128, t.Users*t.Users),
		errorVars:  make([]float64, t.Antennas),
		posterior:  newTonePosterior(t.Antennas, t.Users),
		precisions: make([]float64, t.Antennas),
		direction:  make([]complex128, t.Users),
		variances:  s.Vector(t.Users),
		f:          s.Matrix(2*t.Antennas, 2*t.Users),
		bySample:   s.Vector(2 * t.Antennas),
	}
}

// row returns one row of a matrix that has a column for each user.
func (c *ToneCavity) row(matrix []complex128, i int) []complex128 {
	return matrix[i*c.belief.Users:][:c.belief.Users]
}

// dotUnconjugated returns Σ aᵢbᵢ, where cmplxs.Dot would conjugate a.
func dotUnconjugated(a, b []complex128) (sum complex128) {
	for i, value := range a {
		sum += value * b[i]
	}
	return sum
}

func squaredAbs(x complex128) float64 { return real(x)*real(x) + imag(x)*imag(x) }

// signalVariance returns the variance of hᵀx, which is xᵀC·conj(x) for the covariance C. It leaves C·conj(x) in the
// direction.
func (c *ToneCavity) signalVariance(x []complex128) float64 {
	for u := range c.direction {
		c.direction[u] = cmplxs.Dot(x, c.row(c.covariance, u))
	}
	return max(real(dotUnconjugated(x, c.direction)), 0)
}

// Remove takes the message of the tone at some place among the used ones out of the belief.
//
// By the Sherman-Morrison formula, that adds a term of rank one to the covariance. Each mean then moves
// back by that covariance times the message's gradient.
func (c *ToneCavity) Remove(place int, m *ToneMessage) {
	copy(c.means, c.belief.response[place*len(c.means):])
	copy(c.covariance, c.belief.errorCovs[place*len(c.covariance):])
	variance := c.signalVariance(m.means)
	weight := m.precision / max(1-m.precision*variance, leastCavityShare)
	for u, first := range c.direction {
		for v, second := range c.direction {
			c.row(c.covariance, u)[v] += complex(weight, 0) * first * cmplx.Conj(second)
		}
	}
	for a := range c.belief.Antennas {
		mean, gradient := c.row(c.means, a), c.row(c.gradients, a)
		signal := complex(m.precision, 0) * dotUnconjugated(m.means, mean)
		for u, slope := range c.row(m.slopes, a) {
			gradient[u] = slope - cmplx.Conj(m.means[u])*signal
		}
		for u := range mean {
			mean[u] -= dotUnconjugated(c.row(c.covariance, u), gradient)
		}
	}
}

// ErrorVar returns the variance that the response's error adds to a signal, for the symbols of a message.
func (c *ToneCavity) ErrorVar(m *ToneMessage) float64 {
	errorVar := c.signalVariance(m.means)
	for u, variance := range m.variances {
		errorVar += variance * max(real(c.row(c.covariance, u)[u]), 0)
	}
	return errorVar
}

// ErrorVarFor is ErrorVar for streams of which nothing is known but their mean and their variance as
// one complex number.
func (c *ToneCavity) ErrorVarFor(mean complex128, variance float64) float64 {
	m := ToneMessage{means: c.posterior.means, variances: c.variances}
	for u, gain := range c.Gains {
		m.means[u] = gain * mean
		m.variances[u] = variance * squaredAbs(gain)
	}
	return c.ErrorVar(&m)
}

// setErrorVars sets each antenna's error variance. It is the variance that the response's error gives the signal, plus
// that of the taps that are not estimated, plus the leakage.
func (c *ToneCavity) setErrorVars(ofResponse float64) {
	for a := range c.errorVars {
		c.errorVars[a] = ofResponse
		for u, mean := range c.row(c.means, a) {
			sent := c.StreamsPower * squaredAbs(c.Gains[u])
			unmodelled := c.belief.unseen[u] + c.Leakage[u]*squaredAbs(mean)
			c.errorVars[a] += sent * unmodelled
		}
	}
}

// SetModel gives the tone at a place its model, in which the response's error has the given variance.
func (c *ToneCavity) SetModel(tones *Tones, place int, errorVar float64) {
	c.setErrorVars(errorVar)
	antennas, users := c.belief.Antennas, c.belief.Users
	for a := range antennas {
		top, bottom := c.f.Row(a), c.f.Row(antennas+a)
		for u, mean := range c.row(c.means, a) {
			entry := mean * c.Gains[u]
			top[u], top[users+u] = real(entry), -imag(entry)
			bottom[u], bottom[users+u] = imag(entry), real(entry)
		}
		c.bySample[a] = c.errorVars[a] / 2
		c.bySample[antennas+a] = c.errorVars[a] / 2
	}
	tones.SetTone(place, c.f, c.bySample)
}
