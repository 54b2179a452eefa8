package flatbelief

import (
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Revise moves the messages of the cavity's slots towards what a solver has found under its Models. Each slot's moves
// by its step, from 0 to 1. The other cavities of the stretch do not change.
func (c *Cavity) Revise(s *dense.Scratch, found ep.Posterior, step func(slot int) float64) {
	defer s.Rewind(s.Mark())
	c.channel.withdraw(s)
	m := c.messages
	steps := c.width.Vector(s, 1)
	for lane := range m.slots {
		c.width.SetAt(steps, 0, lane, step(m.first+lane))
	}
	found.FindPartials(&c.partials)
	m.means.Clear()
	c.takeMoments(c.width, m, found.Moments)
	c.project(&c.revised, m.means)
	c.reviseGradients(c.width, steps)
	c.reviseMessages(c.width, m, steps)
}

// takeMomentsLane adds each source's posterior mean, times its gain, to its sender's symbol. It also copies the
// sources' variances.
//
//lanes:kernel
func (c *Cavity) takeMomentsLane(m *messages, g *ep.Moments) {
	imaginary := m.means[len(m.means)>>1:]
	for j, sender := range c.senders {
		m.means[sender] += c.gainsRe[j] * g.Mean[j]
		imaginary[sender] += c.gainsIm[j] * g.Mean[j]
		m.variances[j] = g.Cov.Row(j)[j]
	}
}

// reviseGradientsLane moves the gradients towards the slope of the likelihood of θ.
//
// That slope is E[Uᵀg], where g is the slope in the samples' means. Both U and g depend on the
// symbols, and leaving out their covariance would let the slot's own noise pass for channel.
//
//lanes:kernel
func (c *Cavity) reviseGradientsLane(steps lanes.Vector) {
	step := steps[0]
	for a := 0; a < c.means.Rows; a++ {
		gradient := c.gradients.Row(a)
		slope := pair{re: c.partials.Slopes[a], im: c.partials.Slopes[c.means.Rows+a]}
		target := c.moves.Row(a) // whose memory is free again
		for j := range target {
			target[j] = 0
		}
		addRows(target, target, slope, c.revised.u.Row(0), c.revised.u.Row(1))

		imaginary := target[len(target)>>1:]
		crossRe, crossIm := c.partials.Cross.Row(a), c.partials.Cross.Row(c.means.Rows+a)
		for j, sender := range c.senders {
			target[sender] += c.gainsRe[j]*crossRe[j] + c.gainsIm[j]*crossIm[j]
			imaginary[sender] += c.gainsRe[j]*crossIm[j] - c.gainsIm[j]*crossRe[j]
		}
		for j := range gradient {
			gradient[j] += step * (target[j] - gradient[j])
		}
	}
}

// reviseMessagesLane revises T, and sets the slopes to those that have the gradients at the new means.
//
//lanes:kernel
func (c *Cavity) reviseMessagesLane(m *messages, steps lanes.Vector) {
	step := steps[0]
	for a := 0; a < c.means.Rows; a++ {
		projected := c.removed.times(a, c.gradients.Row(a))
		weights := pair{
			re: c.reviseSample(m, a, a, c.revised.u.Row(0), c.revised.re.Row(a), projected, step),
			im: c.reviseSample(m, a, c.means.Rows+a, c.revised.u.Row(1), c.revised.im.Row(a), projected, step),
		}
		addRows(m.slopes.Row(a), c.gradients.Row(a), weights, c.revised.u.Row(0), c.revised.u.Row(1))
	}
}

// reviseSample revises a sample's entry of T, and returns it times the sample's mean under the cavity
// and the new message, for one lane.
//
// The sample is u·θ, for a row u of the revised U, and uc is uC. The argument projected is the removed UC times the
// gradient. No output can say more than the sample itself would, so the entry is at most the noise's precision of 1.
func (c *Cavity) reviseSample(m *messages, antenna, sample int, u, uc lanes.Vector, projected pair, step float64) float64 {
	overlap := c.removed.times(antenna, u)
	variance := lanes.Dot(uc, u) + c.bilinear(antenna, overlap, overlap)
	target := min(ep.PrecisionFor(c.partials.Curvatures[sample], variance), 1)
	m.precisions[sample] += step * (target - m.precisions[sample])

	mean := lanes.Dot(u, c.means.Row(antenna)) + lanes.Dot(uc, c.gradients.Row(antenna)) + c.bilinear(antenna, overlap, projected)
	return m.precisions[sample] * mean
}
