package ep

import (
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// ToneMessage is what one tone of one symbol says of its response. An antenna with the response h receives
// hᵀx there, for the users' symbols x. So the message has the precision t·conj(x)·xᵀ, for their mean.
type ToneMessage struct {
	means     []complex128 // of the symbols
	variances []float64
	precision float64      // t
	slopes    []complex128 // by antenna and then by user
}

// NewMessages returns a message that says nothing for each used tone.
func (t *Taps) NewMessages() []ToneMessage {
	tones, entries := len(t.Used), t.Antennas*t.Users
	means, slopes := make([]complex128, tones*t.Users), make([]complex128, tones*entries)
	variances := make([]float64, tones*t.Users)
	messages := make([]ToneMessage, tones)
	for place := range messages {
		messages[place] = ToneMessage{
			means:     means[place*t.Users:][:t.Users],
			variances: variances[place*t.Users:][:t.Users],
			slopes:    slopes[place*entries:][:entries],
		}
	}
	return messages
}

// precisionMatrix sets dst to the message's precision, and returns it.
func (m *ToneMessage) precisionMatrix(dst []complex128) []complex128 {
	users := len(m.means)
	for u, mean := range m.means {
		cmplxs.ScaleTo(dst[u*users:][:users], complex(m.precision, 0)*cmplx.Conj(mean), m.means)
	}
	return dst
}

// ToneCavity is what all the other tones and symbols say of one tone's response. It is a [Cavity] in
// complex numbers, for antennas that share a covariance.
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
	pulls      []complex128 // the slope of the message, at the mean that includes it
	covariance []complex128 // users × users
	errorVars  []float64    // by antenna: the variance that all that is unknown adds to its signal

	// The rest is work space.
	posterior  tonePosterior
	precisions []float64    // by antenna
	direction  []complex128 // by user
	variances  []float64    // by user
	f          dense.Matrix
	bySample   []float64
}

// NewCavity returns the work space for cavities, in memory from s.
func (t *Taps) NewCavity(s *dense.Scratch) *ToneCavity {
	return &ToneCavity{
		belief:     t,
		Gains:      make([]complex128, t.Users),
		Leakage:    make([]float64, t.Users),
		means:      make([]complex128, t.Antennas*t.Users),
		pulls:      make([]complex128, t.Antennas*t.Users),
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

// product returns Σ aᵢbᵢ, without a conjugate.
func product(a, b []complex128) (sum complex128) {
	for i, value := range a {
		sum += value * b[i]
	}
	return sum
}

func squared(x complex128) float64 { return real(x)*real(x) + imag(x)*imag(x) }

// along sets the direction to C·conj(x), for the covariance C. It returns xᵀC·conj(x), which is the variance of hᵀx.
func (c *ToneCavity) along(x []complex128) float64 {
	for u := range c.direction {
		c.direction[u] = cmplxs.Dot(x, c.row(c.covariance, u))
	}
	return max(real(product(x, c.direction)), 0)
}

// Remove takes the message of the tone at some place among the used ones out of the belief.
//
// By the Sherman-Morrison formula, that adds a term of rank one to the covariance. Each mean then moves
// back by that covariance times the message's pull.
func (c *ToneCavity) Remove(place int, m *ToneMessage) {
	const leastShare = 1e-9 // against rounding
	copy(c.means, c.belief.response[place*len(c.means):])
	copy(c.covariance, c.belief.errors[place*len(c.covariance):])
	weight := m.precision / max(1-m.precision*c.along(m.means), leastShare)
	for u, first := range c.direction {
		for v, second := range c.direction {
			c.row(c.covariance, u)[v] += complex(weight, 0) * first * cmplx.Conj(second)
		}
	}
	for a := range c.belief.Antennas {
		mean, pull := c.row(c.means, a), c.row(c.pulls, a)
		signal := complex(m.precision, 0) * product(m.means, mean)
		for u, slope := range c.row(m.slopes, a) {
			pull[u] = slope - cmplx.Conj(m.means[u])*signal
		}
		for u := range mean {
			mean[u] -= product(c.row(c.covariance, u), pull)
		}
	}
}

// ErrorVar returns the variance that the response's error adds to a signal, for the symbols of a message.
func (c *ToneCavity) ErrorVar(m *ToneMessage) float64 {
	errorVar := c.along(m.means)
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
		m.variances[u] = variance * squared(gain)
	}
	return c.ErrorVar(&m)
}

// setErrorVars sets each antenna's from that of the response. It adds the taps that are not estimated,
// and the leakage.
func (c *ToneCavity) setErrorVars(ofResponse float64) {
	for a := range c.errorVars {
		c.errorVars[a] = ofResponse
		for u, mean := range c.row(c.means, a) {
			c.errorVars[a] += c.StreamsPower * squared(c.Gains[u]) * (c.belief.unseen[u] + c.Leakage[u]*squared(mean))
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

// PhaseDerivatives is the slope and the curvature of ln P(outputs) in a user's phase.
type PhaseDerivatives struct{ Slope, Curvature float64 }

// Revise moves the removed message a step, from 0 to 1, towards what the solver has found of its tone
// under the model of SetModel with the same errorVar. It adds the tone's share to the derivatives in each user's phase.
//
// Let an antenna's evidence on its signal be r, with the variance ν once the errors are added. For its
// mean response m and the symbols' mean x and covariance Σ, the likelihood of h has the slope
//
//	conj(x)·(r - mᵀx)/ν - Σᵀm/ν
//
// and the curvature q = 1/ν - mᵀΣ·conj(m)/ν² in hᵀx. Each antenna's are scaled to the mean of 1/ν, so that all can
// share a precision. That leaves its estimate unbiased, and only weighs its prior a little wrongly.
func (c *ToneCavity) Revise(m *ToneMessage, solver *ToneSolver, place int, errorVar, step float64, phases []PhaseDerivatives) {
	c.setErrorVars(errorVar)
	found := &c.posterior
	solver.posterior(found, place, c.Gains)
	copy(m.means, found.means)
	for u := range m.variances {
		m.variances[u] = real(c.row(found.covariance, u)[u])
	}

	var shared, ceiling float64 // the means of 1/ν, with and without the errors
	antennas := float64(c.belief.Antennas)
	for a, ofOutputs := range found.precisions {
		c.precisions[a] = ofOutputs / (2 + ofOutputs*c.errorVars[a])
		shared += c.precisions[a] / antennas
		ceiling += ofOutputs / 2 / antennas
	}
	curvature := 0.0
	for a := range c.precisions {
		curvature += c.revisePull(a, shared, step, phases) / antennas
	}
	c.addCurvatures(phases)

	// A signal whose mean has the variance s under the cavity, and the curvature q, needs the precision q/(1-qs).
	const leastShare = 1e-6      // against rounding
	variance := c.along(m.means) // which also sets the direction for the slopes below
	target := min(curvature/max(1-curvature*variance, leastShare), ceiling)
	m.precision += step * (target - m.precision)
	for a := range c.precisions {
		pull := c.row(c.pulls, a)
		signal := product(m.means, c.row(c.means, a)) + cmplxs.Dot(c.direction, pull)
		for u, mean := range m.means {
			c.row(m.slopes, a)[u] = pull[u] + complex(m.precision, 0)*cmplx.Conj(mean)*signal
		}
	}
}

// revisePull moves an antenna's pull towards its scaled slope, and returns its scaled curvature. It adds
// the slopes in the phases, each of which moves a user's response by j times itself.
func (c *ToneCavity) revisePull(antenna int, shared, step float64, phases []PhaseDerivatives) (curvature float64) {
	const leastShare = 1e-3 // of the shared precision, under which an antenna is not scaled up further
	found, precision := &c.posterior, c.precisions[antenna]
	mean, pull := c.row(c.means, antenna), c.row(c.pulls, antenna)
	ofOutputs := found.precisions[antenna]
	miss := (found.slopes[antenna] - complex(ofOutputs, 0)*product(mean, found.means)) / complex(2+ofOutputs*c.errorVars[antenna], 0)
	scale := 1.0
	if shared > 0 {
		scale = shared / max(precision, leastShare*shared)
	}
	spread := 0.0 // mᵀΣ·conj(m)
	for u, entry := range mean {
		unsure := cmplxs.Dot(c.row(found.covariance, u), mean) // an entry of Σᵀm, as Σ is Hermitian
		spread += real(unsure * cmplx.Conj(entry))
		slope := cmplx.Conj(found.means[u])*miss - complex(precision, 0)*unsure
		pull[u] += complex(step, 0) * (complex(scale, 0)*slope - pull[u])
		phases[u].Slope += 2 * imag(slope*cmplx.Conj(entry))
	}
	return scale * precision * max(1-precision*spread, 0)
}

// addCurvatures adds the curvature in each phase. What is unknown of a user's symbol takes away its share.
func (c *ToneCavity) addCurvatures(phases []PhaseDerivatives) {
	for u, symbol := range c.posterior.means {
		energy := 0.0
		for a, precision := range c.precisions {
			energy += precision * squared(c.row(c.means, a)[u])
		}
		variance := real(c.row(c.posterior.covariance, u)[u])
		phases[u].Curvature += 2 * squared(symbol) * energy * max(1-energy*variance, 0)
	}
}
