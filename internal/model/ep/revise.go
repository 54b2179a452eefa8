package ep

import "github.com/onebit-mimo/onebit/internal/numeric/lanes"

// Revise moves the removed messages towards what the solver has found under their Models. The one
// element of steps says how far each lane goes, from 0 to 1.
func (c *Cavity) Revise(m *Messages, solver *Solver, steps lanes.Vector) {
	solver.findPull(&c.pull)
	m.means.Clear()
	c.takeMoments(c.width, m, &solver.Sources)
	c.project(&c.revised, m.means)
	c.revisePulls(c.width, steps)
	c.reviseMessages(c.width, m, steps)
}

//lanes:kernel
func (c *Cavity) takeMomentsLane(m *Messages, g *Sources) {
	imaginary := m.means[len(m.means)>>1:]
	for j, sender := range c.senders {
		m.means[sender] += c.gainsRe[j] * g.Mean[j]
		imaginary[sender] += c.gainsIm[j] * g.Mean[j]
		m.variances[j] = g.Cov.Row(j)[j]
	}
}

// revisePullsLane moves the pulls towards the slope of the likelihood of θ.
//
// That slope is E[Uᵀg], where g is the slope in the samples' means. Both U and g depend on the
// symbols, and leaving out their covariance would let the slot's own noise pass for channel.
//
//lanes:kernel
func (c *Cavity) revisePullsLane(steps lanes.Vector) {
	step := steps[0]
	for a := 0; a < c.means.Rows; a++ {
		pull, slope := c.pulls.Row(a), pair{re: c.pull.slopes[a], im: c.pull.slopes[c.means.Rows+a]}
		target := c.moves.Row(a)
		for j := range target {
			target[j] = 0
		}
		addRows(target, target, slope, c.revised.u.Row(0), c.revised.u.Row(1))

		imaginary := target[len(target)>>1:]
		crossRe, crossIm := c.pull.cross.Row(a), c.pull.cross.Row(c.means.Rows+a)
		for j, sender := range c.senders {
			target[sender] += c.gainsRe[j]*crossRe[j] + c.gainsIm[j]*crossIm[j]
			imaginary[sender] += c.gainsRe[j]*crossIm[j] - c.gainsIm[j]*crossRe[j]
		}
		for j := range pull {
			pull[j] += step * (target[j] - pull[j])
		}
	}
}

// reviseMessagesLane revises T, and sets the slopes to those that have the pulls at the new means.
//
//lanes:kernel
func (c *Cavity) reviseMessagesLane(m *Messages, steps lanes.Vector) {
	step := steps[0]
	for a := 0; a < c.means.Rows; a++ {
		pulled := c.removed.times(a, c.pulls.Row(a))
		weights := pair{
			re: c.reviseSample(m, a, a, c.revised.u.Row(0), c.revised.re.Row(a), pulled, step),
			im: c.reviseSample(m, a, c.means.Rows+a, c.revised.u.Row(1), c.revised.im.Row(a), pulled, step),
		}
		addRows(m.slopes.Row(a), c.pulls.Row(a), weights, c.revised.u.Row(0), c.revised.u.Row(1))
	}
}

// reviseSample revises a sample's entry of T, and returns it times the sample's mean under the cavity
// and the new message, for one lane. The sample is u·θ, and uc is uC. The removed UC times the pull is pulled.
//
// A sample whose mean has the variance s under the cavity, and the curvature q, needs a site of
// precision q/(1-qs).
func (c *Cavity) reviseSample(m *Messages, antenna, sample int, u, uc lanes.Vector, pulled pair, step float64) float64 {
	const leastShare = 1e-6 // against rounding
	overlap := c.removed.times(antenna, u)
	variance := lanes.Dot(uc, u) + c.form(antenna, overlap, overlap)
	q := c.pull.curvatures[sample]
	target := min(q/max(1-q*variance, leastShare), 1)
	m.precisions[sample] += step * (target - m.precisions[sample])

	mean := lanes.Dot(u, c.means.Row(antenna)) + lanes.Dot(uc, c.pulls.Row(antenna)) + c.form(antenna, overlap, pulled)
	return m.precisions[sample] * mean
}
