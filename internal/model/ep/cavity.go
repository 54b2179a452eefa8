package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// mostDeviations bounds an entry of θ, in deviations of the strongest sample. No true channel comes near
// it. Signs say little of a channel's size, and so at high SNR a belief could otherwise grow without end.
const mostDeviations = 4

// Cavity is what all the other slots say of the channel, for one slot in each lane.
//
// Taking a message out adds a term of rank two to an antenna's covariance. By Woodbury's identity it
// becomes C + (UC)ᵀ·V·UC, for the 2×2 matrix V = (I - T·UCUᵀ)⁻¹T. That sum is never formed.
type Cavity struct {
	channel *Channel
	width   lanes.Width

	removed, revised projection
	v00, v01, v11    lanes.Vector // the entries of V, by antenna

	// These have a row for each antenna.
	means lanes.Matrix
	pulls lanes.Matrix // the slope of the message, at the mean that includes it
	moves lanes.Matrix // C times that

	models Models
	ones   lanes.Vector // the variances of streams of which nothing is known
	pull   pull
}

// projection is U for some streams, and its product with each antenna's C.
type projection struct {
	u      lanes.Matrix
	re, im lanes.Matrix // the two rows of UC, with a row for each antenna
}

// NewCavity returns the work space for cavities, in memory from s.
func (c *Channel) NewCavity(s *dense.Scratch, w lanes.Width) Cavity {
	antennas, k := c.means.Rows, c.means.Cols
	newProjection := func() projection {
		return projection{u: w.Matrix(s, 2, k), re: w.Packed(s, antennas, k), im: w.Packed(s, antennas, k)}
	}
	cavity := Cavity{
		channel: c,
		width:   w,
		removed: newProjection(),
		revised: newProjection(),
		v00:     w.Vector(s, antennas),
		v01:     w.Vector(s, antennas),
		v11:     w.Vector(s, antennas),
		means:   w.Packed(s, antennas, k),
		pulls:   w.Packed(s, antennas, k),
		moves:   w.Packed(s, antennas, k),
		models:  newModels(s, w.Matrix(s, 2*antennas, c.streams), w.Vector(s, 2*antennas), c.unit),
		ones:    w.Vector(s, k),
		pull:    newPull(s, w, 2*antennas, c.streams),
	}
	w.Set(w.Part(cavity.ones, 0, c.streams), 1)
	return cavity
}

func (c *Cavity) project(p *projection, streams lanes.Vector) {
	spread(c.width, &p.u, streams)
	c.width.MulVec(p.re.Data, c.channel.covariances, p.u.Row(0))
	c.width.MulVec(p.im.Data, c.channel.covariances, p.u.Row(1))
}

// pair is a value for each of an antenna's two samples.
type pair struct{ re, im float64 }

// times returns UCx for an antenna, in one lane.
func (p *projection) times(antenna int, x lanes.Vector) pair {
	return dots(p.re.Row(antenna), p.im.Row(antenna), x)
}

// dots returns the inner products of two rows with x, for one lane.
func dots(re, im, x lanes.Vector) pair {
	var withRe, withIm float64
	for j, value := range x {
		withRe += value * re[j]
		withIm += value * im[j]
	}
	return pair{re: withRe, im: withIm}
}

// weigh returns Vx for an antenna, in one lane.
func (c *Cavity) weigh(antenna int, x pair) pair {
	across := c.v01[antenna]
	return pair{re: c.v00[antenna]*x.re + across*x.im, im: across*x.re + c.v11[antenna]*x.im}
}

// form returns xᵀVy for an antenna, in one lane.
func (c *Cavity) form(antenna int, x, y pair) float64 {
	weighed := c.weigh(antenna, y)
	return x.re*weighed.re + x.im*weighed.im
}

// Remove takes the messages out of the belief, each in its own lane.
func (c *Cavity) Remove(m *Messages) {
	c.project(&c.removed, m.means)
	for a := range c.means.Rows {
		c.width.Fill(c.means.Row(a), c.channel.means.Row(a))
	}
	c.findPulls(c.width, m)
	for a := range c.means.Rows {
		c.width.MulVec(c.moves.Row(a), c.channel.covariance(a), c.pulls.Row(a))
	}
	c.moveMeans(c.width, mostDeviations*math.Sqrt(c.channel.Power))
}

// findPullsLane sets V, and each pull to slopes - UᵀTU·m.
//
//lanes:kernel
func (c *Cavity) findPullsLane(m *Messages) {
	re, im := c.removed.u.Row(0), c.removed.u.Row(1)
	for a := 0; a < c.means.Rows; a++ {
		t0, t1 := m.precisions[a], m.precisions[c.means.Rows+a]
		top, bottom := c.removed.times(a, re), c.removed.times(a, im)
		left0, left1, across := 1-t0*top.re, 1-t1*bottom.im, t0*t1*top.im
		scale := 1 / (left0*left1 - across*top.im)
		c.v00[a] = t0 * left1 * scale
		c.v01[a] = across * scale
		c.v11[a] = t1 * left0 * scale

		samples := dots(re, im, c.means.Row(a))
		addRows(c.pulls.Row(a), m.slopes.Row(a), pair{re: -t0 * samples.re, im: -t1 * samples.im}, re, im)
	}
}

// addRows sets dst to x plus a weighted sum of two rows, for one lane.
func addRows(dst, x lanes.Vector, weights pair, re, im lanes.Vector) {
	for j := range dst {
		dst[j] = x[j] + weights.re*re[j] + weights.im*im[j]
	}
}

// moveMeansLane takes from each mean what the message had moved it by: its pull, times the
// covariance without it. No entry may end up beyond the limit.
//
//lanes:kernel
func (c *Cavity) moveMeansLane(limit float64) {
	for a := 0; a < c.means.Rows; a++ {
		weights := c.weigh(a, c.removed.times(a, c.pulls.Row(a)))
		mean, move := c.means.Row(a), c.moves.Row(a)
		addRows(move, move, weights, c.removed.re.Row(a), c.removed.im.Row(a))
		for j := range mean {
			mean[j] = max(-limit, min(mean[j]-move[j], limit))
		}
	}
}

// Revise moves the removed messages a step, from 0 to 1, towards what the solver has found under
// their Models.
func (c *Cavity) Revise(m *Messages, solver *Solver, step float64) {
	solver.findPull(&c.pull)
	m.takeMoments(c.width, &solver.Sources)
	c.project(&c.revised, m.means)
	c.revisePulls(c.width, step)
	c.reviseMessages(c.width, m, step)
}

//lanes:kernel
func (m *Messages) takeMomentsLane(g *Sources) {
	for k := range g.Mean {
		m.means[k] = g.Mean[k]
		m.variances[k] = g.Cov.Row(k)[k]
	}
}

// revisePullsLane moves the pulls towards the slope of the likelihood of θ.
//
// That slope is E[Uᵀg], where g is the slope in the samples' means. Both U and g depend on the
// streams, and leaving out their covariance would let the slot's own noise pass for channel.
//
//lanes:kernel
func (c *Cavity) revisePullsLane(step float64) {
	for a := 0; a < c.means.Rows; a++ {
		pull, slope := c.pulls.Row(a), pair{re: c.pull.slopes[a], im: c.pull.slopes[c.means.Rows+a]}
		target := c.moves.Row(a)
		for j := range target {
			target[j] = 0
		}
		addRows(target, target, slope, c.revised.u.Row(0), c.revised.u.Row(1))

		users := len(pull) >> 1
		crossRe, crossIm := c.pull.cross.Row(a), c.pull.cross.Row(c.means.Rows+a)
		for j := range users {
			target[j] += crossRe[j]
			target[users+j] += crossIm[j]
		}
		for j := users; j < len(crossRe); j++ { // the imaginary parts, which BPSK lacks
			target[j-users] += crossIm[j]
			target[j] -= crossRe[j]
		}
		for j := range pull {
			pull[j] += step * (target[j] - pull[j])
		}
	}
}

// reviseMessagesLane revises T, and sets the slopes to those that have the pulls at the new means.
//
//lanes:kernel
func (c *Cavity) reviseMessagesLane(m *Messages, step float64) {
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
