package tapbelief

import (
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/internal/model/ofdmep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// message is what one tone of one symbol says of its response. An antenna with the response h receives
// hᵀx there, for the users' symbols x. So the message has the precision t·conj(x)·xᵀ, for their mean.
type message struct {
	means     []complex128 // of the symbols
	variances []float64    // of the symbols
	precision float64      // t
	slopes    []complex128 // by antenna and then by user
}

// newMessages returns a message that says nothing for each used tone.
func (t *Channel) newMessages() []message {
	tones, users := len(t.sizes.Used), t.sizes.Users
	entries := t.sizes.Antennas * users
	means := make([]complex128, tones*users)
	slopes := make([]complex128, tones*entries)
	variances := make([]float64, tones*users)
	messages := make([]message, tones)
	for place := range messages {
		messages[place] = message{
			means:     means[place*users:][:users],
			variances: variances[place*users:][:users],
			slopes:    slopes[place*entries:][:entries],
		}
	}
	return messages
}

// precisionMatrix sets dst to the message's precision, and returns it.
func (m *message) precisionMatrix(dst []complex128) []complex128 {
	users := len(m.means)
	for u, mean := range m.means {
		cmplxs.ScaleTo(dst[u*users:][:users], complex(m.precision, 0)*cmplx.Conj(mean), m.means)
	}
	return dst
}

// Cavity is what all the other tones and symbols say of the response on each tone of a symbol, for one
// tone at a time. It is the cavity of package flatbelief in complex numbers, for antennas that share a covariance.
//
// It leaves out one tone, and not that tone's whole symbol. A block may have a single pilot symbol. Without
// that symbol's other tones, its pilots would at first be detected against the prior alone, however often they were visited.
type Cavity struct {
	belief *Channel

	number   int // of the symbol
	symbol   *ofdmep.Symbol
	sending  Sending
	power    float64   // the symbol's
	toneVars []float64 // by used tone: the variance that the response's error adds to a signal
	ofPhases []PhaseDerivatives

	// These are of the tone in hand. A gain turns a user's two streams, as one complex number, into its symbol.
	gains      []complex128
	means      []complex128 // by antenna and then by user
	gradients  []complex128 // of the message's logarithm, at the mean that includes the message
	covariance []complex128 // users × users
	errorVars  []float64    // by antenna: the variance that all that is unknown adds to its signal

	// The rest is work space.
	posterior  ofdmep.TonePosterior
	precisions []float64    // by antenna: the 1/ν of reviseTone
	direction  []complex128 // by user
	variances  []float64    // by user
	f          dense.Matrix // the tone's F
	bySample   []float64    // errorVars, shared between each antenna's two samples
}

// newCavity returns the work space for cavities, in memory from s.
func (t *Channel) newCavity(s *dense.Scratch) Cavity {
	antennas, users := t.sizes.Antennas, t.sizes.Users
	return Cavity{
		belief:     t,
		toneVars:   s.Vector(len(t.sizes.Used)),
		ofPhases:   make([]PhaseDerivatives, users),
		gains:      make([]complex128, users),
		means:      make([]complex128, antennas*users),
		gradients:  make([]complex128, antennas*users),
		covariance: make([]complex128, users*users),
		errorVars:  make([]float64, antennas),
		posterior:  ofdmep.NewTonePosterior(antennas, users),
		precisions: make([]float64, antennas),
		direction:  make([]complex128, users),
		variances:  s.Vector(users),
		f:          s.Matrix(2*antennas, 2*users),
		bySample:   s.Vector(2 * antennas),
	}
}

// Sending is what is known of the users in one symbol, besides their taps.
type Sending struct {
	Pilots  []complex128 // by used tone and then by user, or nil for data
	Phasors []complex128 // each user's phase
	// Leakage is the share of each user's power that arrives as noise, because its phase or size is unsure,
	// or because it moves within the symbol.
	Leakage []float64
	// Afresh says that the symbol's rounds are to start again, so that what they have found does not count.
	Afresh bool
}

// Cavity sets the model of the symbol that has the given number, by the cavities of its tones. The response's error counts
// as noise, of the size that the streams give it. The cavity lasts until the next call, and keeps the slices of sending.
func (t *Channel) Cavity(s *dense.Scratch, number int, symbol *ofdmep.Symbol, sending Sending) *Cavity {
	t.enter(s, number)
	c := &t.cavity
	c.number = number
	c.symbol = symbol
	c.sending = sending
	c.power = symbol.Power()
	for place := range c.toneVars {
		m := c.remove(place)
		if sending.Afresh || sending.Pilots != nil {
			c.toneVars[place] = c.errorVarFor(symbol.Expected())
		} else {
			c.toneVars[place] = c.errorVar(m)
		}
		c.setModel(symbol.Model(), place, c.toneVars[place])
	}
	return c
}

// row returns one row of a matrix that has a column for each user.
func (c *Cavity) row(matrix []complex128, i int) []complex128 {
	return matrix[i*c.belief.sizes.Users:][:c.belief.sizes.Users]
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
func (c *Cavity) signalVariance(x []complex128) float64 {
	for u := range c.direction {
		c.direction[u] = cmplxs.Dot(x, c.row(c.covariance, u))
	}
	return max(real(dotUnconjugated(x, c.direction)), 0)
}

// remove takes the message of the tone at some place among the used ones out of the belief, and returns it. It
// also sets that tone's gains.
//
// By the Sherman-Morrison formula, that adds a term of rank one to the covariance. Each mean then moves
// back by that covariance times the message's gradient.
func (c *Cavity) remove(place int) *message {
	copy(c.gains, c.sending.Phasors)
	if c.sending.Pilots != nil {
		streams, _ := c.symbol.Expected()
		sure := complex(c.belief.amplitude, 0) * streams
		for user, pilot := range c.row(c.sending.Pilots, place) {
			c.gains[user] *= pilot / sure
		}
	}

	m := &c.belief.messages[c.number][place]
	copy(c.means, c.belief.response[place*len(c.means):])
	copy(c.covariance, c.belief.errorCovs[place*len(c.covariance):])
	variance := c.signalVariance(m.means)
	weight := m.precision / max(1-m.precision*variance, ofdmep.LeastCavityShare)
	for u, first := range c.direction {
		for v, second := range c.direction {
			c.row(c.covariance, u)[v] += complex(weight, 0) * first * cmplx.Conj(second)
		}
	}
	for a := range c.belief.sizes.Antennas {
		mean, gradient := c.row(c.means, a), c.row(c.gradients, a)
		signal := complex(m.precision, 0) * dotUnconjugated(m.means, mean)
		for u, slope := range c.row(m.slopes, a) {
			gradient[u] = slope - cmplx.Conj(m.means[u])*signal
		}
		for u := range mean {
			mean[u] -= dotUnconjugated(c.row(c.covariance, u), gradient)
		}
	}
	return m
}

// errorVar returns the variance that the response's error adds to a signal, for the symbols of a message.
func (c *Cavity) errorVar(m *message) float64 {
	errorVar := c.signalVariance(m.means)
	for u, variance := range m.variances {
		errorVar += variance * max(real(c.row(c.covariance, u)[u]), 0)
	}
	return errorVar
}

// errorVarFor is errorVar for streams of which nothing is known but their mean and their variance as
// one complex number.
func (c *Cavity) errorVarFor(mean complex128, variance float64) float64 {
	m := message{means: c.posterior.Means, variances: c.variances}
	for u, gain := range c.gains {
		m.means[u] = gain * mean
		m.variances[u] = variance * squaredAbs(gain)
	}
	return c.errorVar(&m)
}

// setErrorVars sets each antenna's error variance. It is the variance that the response's error gives the signal, plus
// that of the taps that are not estimated, plus the leakage.
func (c *Cavity) setErrorVars(ofResponse float64) {
	for a := range c.errorVars {
		c.errorVars[a] = ofResponse
		for u, mean := range c.row(c.means, a) {
			sent := c.power * squaredAbs(c.gains[u])
			unmodelled := c.belief.unseen[u] + c.sending.Leakage[u]*squaredAbs(mean)
			c.errorVars[a] += sent * unmodelled
		}
	}
}

// setModel gives the tone at a place its model, in which the response's error has the given variance.
func (c *Cavity) setModel(tones *ofdmep.Tones, place int, errorVar float64) {
	c.setErrorVars(errorVar)
	antennas, users := c.belief.sizes.Antennas, c.belief.sizes.Users
	for a := range antennas {
		top, bottom := c.f.Row(a), c.f.Row(antennas+a)
		for u, mean := range c.row(c.means, a) {
			entry := mean * c.gains[u]
			top[u], top[users+u] = real(entry), -imag(entry)
			bottom[u], bottom[users+u] = imag(entry), real(entry)
		}
		c.bySample[a] = c.errorVars[a] / 2
		c.bySample[antennas+a] = c.errorVars[a] / 2
	}
	tones.SetTone(place, c.f, c.bySample)
}
