package ep

import (
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
)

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
// and the curvature q = 1/ν - mᵀΣ·conj(m)/ν² in hᵀx. Each antenna's slope and curvature are scaled as if it had the
// antennas' mean of 1/ν, so that all can share a precision. That leaves an antenna's estimate unbiased, and only weighs
// its prior a little wrongly.
func (c *ToneCavity) Revise(m *ToneMessage, solver *ToneSolver, place int, errorVar, step float64, phases []PhaseDerivatives) {
	c.setErrorVars(errorVar)
	found := &c.posterior
	solver.posterior(found, place, c.Gains)
	copy(m.means, found.means)
	for u := range m.variances {
		m.variances[u] = real(c.row(found.covariance, u)[u])
	}

	shared, ceiling := c.setPrecisions()
	antennas := float64(c.belief.Antennas)
	curvature := 0.0
	for a := range c.precisions {
		curvature += c.reviseGradient(a, shared, step, phases) / antennas
	}
	c.addCurvatures(phases)

	variance := c.signalVariance(m.means) // which also sets the direction for setSlopes
	target := min(precisionFor(curvature, variance), ceiling)
	m.precision += step * (target - m.precision)
	c.setSlopes(m)
}

// setPrecisions sets each antenna's 1/ν, and returns their mean. It also returns the mean that they would have
// without the errors, which no message can exceed.
func (c *ToneCavity) setPrecisions() (shared, ceiling float64) {
	antennas := float64(c.belief.Antennas)
	for a, ofOutputs := range c.posterior.precisions {
		c.precisions[a] = ofOutputs / (2 + ofOutputs*c.errorVars[a])
		shared += c.precisions[a] / antennas
		ceiling += ofOutputs / 2 / antennas
	}
	return shared, ceiling
}

// setSlopes sets the message's slopes, so that it has the gradients at the mean that includes it.
func (c *ToneCavity) setSlopes(m *ToneMessage) {
	for a := range c.belief.Antennas {
		gradient := c.row(c.gradients, a)
		signal := dotUnconjugated(m.means, c.row(c.means, a)) + cmplxs.Dot(c.direction, gradient)
		for u, mean := range m.means {
			c.row(m.slopes, a)[u] = gradient[u] + complex(m.precision, 0)*cmplx.Conj(mean)*signal
		}
	}
}

// reviseGradient moves an antenna's gradient towards its scaled slope, and returns its scaled curvature. It also adds
// the slopes in the phases. A small turn δ moves a user's response by jδ times itself.
func (c *ToneCavity) reviseGradient(antenna int, shared, step float64, phases []PhaseDerivatives) (curvature float64) {
	const leastShare = 1e-3 // of the shared precision, under which an antenna is not scaled up further
	found := &c.posterior
	precision := c.precisions[antenna]
	mean, gradient := c.row(c.means, antenna), c.row(c.gradients, antenna)
	ofOutputs := found.precisions[antenna]
	signal := dotUnconjugated(mean, found.means) // mᵀx
	residual := found.slopes[antenna] - complex(ofOutputs, 0)*signal
	residual /= complex(2+ofOutputs*c.errorVars[antenna], 0) // which makes it (r - mᵀx)/ν
	scale := 1.0
	if shared > 0 {
		scale = shared / max(precision, leastShare*shared)
	}
	signalVar := 0.0 // mᵀΣ·conj(m)
	for u, entry := range mean {
		cross := cmplxs.Dot(c.row(found.covariance, u), mean) // an entry of Σᵀm, as Σ is Hermitian
		signalVar += real(cross * cmplx.Conj(entry))
		slope := cmplx.Conj(found.means[u])*residual - complex(precision, 0)*cross
		gradient[u] += complex(step, 0) * (complex(scale, 0)*slope - gradient[u])
		phases[u].Slope += 2 * imag(slope*cmplx.Conj(entry))
	}
	return scale * precision * max(1-precision*signalVar, 0)
}

// addCurvatures adds the curvature in each phase. The less sure a user's symbol is, the less it says of the phase.
func (c *ToneCavity) addCurvatures(phases []PhaseDerivatives) {
	for u, symbol := range c.posterior.means {
		energy := 0.0
		for a, precision := range c.precisions {
			energy += precision * squaredAbs(c.row(c.means, a)[u])
		}
		variance := real(c.row(c.posterior.covariance, u)[u])
		phases[u].Curvature += 2 * squaredAbs(symbol) * energy * max(1-energy*variance, 0)
	}
}
