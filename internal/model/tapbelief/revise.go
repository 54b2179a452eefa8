package tapbelief

import (
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/ofdmep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// PhaseDerivatives is the slope and the curvature of ln P(outputs) in a user's phase.
type PhaseDerivatives struct{ Slope, Curvature float64 }

// Revise moves the symbol's messages a step, from 0 to 1, towards what a visit has found under the cavity's model. It
// returns the derivatives in each user's phase, which last until the next call.
func (c *Cavity) Revise(s *dense.Scratch, visit ofdmep.Visit, step float64) []PhaseDerivatives {
	clear(c.ofPhases)
	for place := range c.toneVars {
		c.reviseTone(visit, place, step)
	}
	c.belief.takeIn(s, c.number)
	return c.ofPhases
}

// reviseTone revises the message of one tone, and adds its share to the derivatives in the phases.
//
// Let an antenna's evidence on its signal be r, with the variance ν once the errors are added. For its
// mean response m and the symbols' mean x and covariance Σ, the likelihood of h has the slope
//
//	conj(x)·(r - mᵀx)/ν - Σᵀm/ν
//
// and the curvature q = 1/ν - mᵀΣ·conj(m)/ν² in hᵀx. Each antenna's slope and curvature are scaled as if it had the
// antennas' mean of 1/ν, so that all can share a precision. That leaves an antenna's estimate unbiased, and only weighs
// its prior a little wrongly.
func (c *Cavity) reviseTone(visit ofdmep.Visit, place int, step float64) {
	m := c.remove(place)
	c.setErrorVars(c.toneVars[place])
	found := &c.posterior
	visit.Posterior(found, place, c.gains)
	copy(m.means, found.Means)
	for u := range m.variances {
		m.variances[u] = real(c.row(found.Covariance, u)[u])
	}

	shared, ceiling := c.setPrecisions()
	antennas := float64(c.belief.sizes.Antennas)
	curvature := 0.0
	for a := range c.precisions {
		curvature += c.reviseGradient(a, shared, step) / antennas
	}
	c.addCurvatures()

	variance := c.signalVariance(m.means) // which also sets the direction for setSlopes
	target := min(ep.PrecisionFor(curvature, variance), ceiling)
	m.precision += step * (target - m.precision)
	c.setSlopes(m)
}

// setPrecisions sets each antenna's 1/ν, and returns their mean. It also returns the mean that they would have
// without the errors, which no message can exceed.
func (c *Cavity) setPrecisions() (shared, ceiling float64) {
	antennas := float64(c.belief.sizes.Antennas)
	for a, ofOutputs := range c.posterior.Precisions {
		c.precisions[a] = ofOutputs / (2 + ofOutputs*c.errorVars[a])
		shared += c.precisions[a] / antennas
		ceiling += ofOutputs / 2 / antennas
	}
	return shared, ceiling
}

// setSlopes sets the message's slopes, so that it has the gradients at the mean that includes it.
func (c *Cavity) setSlopes(m *message) {
	for a := range c.belief.sizes.Antennas {
		gradient := c.row(c.gradients, a)
		signal := dotUnconjugated(m.means, c.row(c.means, a)) + cmplxs.Dot(c.direction, gradient)
		for u, mean := range m.means {
			c.row(m.slopes, a)[u] = gradient[u] + complex(m.precision, 0)*cmplx.Conj(mean)*signal
		}
	}
}

// reviseGradient moves an antenna's gradient towards its scaled slope, and returns its scaled curvature. It also adds
// the slopes in the phases. A small turn δ moves a user's response by jδ times itself.
func (c *Cavity) reviseGradient(antenna int, shared, step float64) (curvature float64) {
	const leastShare = 1e-3 // of the shared precision, under which an antenna is not scaled up further
	found := &c.posterior
	precision := c.precisions[antenna]
	mean, gradient := c.row(c.means, antenna), c.row(c.gradients, antenna)
	ofOutputs := found.Precisions[antenna]
	signal := dotUnconjugated(mean, found.Means) // mᵀx
	residual := found.Slopes[antenna] - complex(ofOutputs, 0)*signal
	residual /= complex(2+ofOutputs*c.errorVars[antenna], 0) // which makes it (r - mᵀx)/ν
	scale := 1.0
	if shared > 0 {
		scale = shared / max(precision, leastShare*shared)
	}
	signalVar := 0.0 // mᵀΣ·conj(m)
	for u, entry := range mean {
		cross := cmplxs.Dot(c.row(found.Covariance, u), mean) // an entry of Σᵀm, as Σ is Hermitian
		signalVar += real(cross * cmplx.Conj(entry))
		slope := cmplx.Conj(found.Means[u])*residual - complex(precision, 0)*cross
		gradient[u] += complex(step, 0) * (complex(scale, 0)*slope - gradient[u])
		c.ofPhases[u].Slope += 2 * imag(slope*cmplx.Conj(entry))
	}
	return scale * precision * max(1-precision*signalVar, 0)
}

// addCurvatures adds the curvature in each phase. The less sure a user's symbol is, the less it says of the phase.
func (c *Cavity) addCurvatures() {
	for u, symbol := range c.posterior.Means {
		energy := 0.0
		for a, precision := range c.precisions {
			energy += precision * squaredAbs(c.row(c.means, a)[u])
		}
		variance := real(c.row(c.posterior.Covariance, u)[u])
		c.ofPhases[u].Curvature += 2 * squaredAbs(symbol) * energy * max(1-energy*variance, 0)
	}
}
