package ep

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Channel is a Gaussian belief about H that slots of data refine. It is the
// product of a prior and a Message from each slot, and its antennas are independent.
// That is what makes it cheap: a slot costs O(Nr·Nt²), where the whole covariance
// would cost O(Nr³·Nt³).
//
// Let θ be the real form of an antenna's row of H, with mean m and covariance C,
// and let the streams be x = [a; b]. The antenna's two samples are Uθ + n, where U
// has the rows [a; -b] and [b; a]. So a message has the precision UᵀTU, for the
// streams' mean and a diagonal T, and it comes and goes by rank two.
type Channel struct {
	streams int
	unit    float64 // of the samples, in the caller's units
	gain    float64 // from H to θ

	means       dense.Matrix // a row for each antenna
	covariances []dense.Matrix
	// The prior's error correlates the antennas: its Γ is root·rootᵀ, whose diagonal is first.
	root  dense.Matrix
	first []float64

	// pulls holds C⁻¹ times the step that the absent slot makes in each mean.
	pulls           dense.Matrix
	u, uc, weighted dense.Matrix // U, UC and work space
	step            []float64
}

// Message is what one slot says of the channel.
type Message struct {
	mean, variance []float64    // of its streams
	precisions     []float64    // T, by sample
	slopes         dense.Matrix // a row for each antenna
}

// NewChannel returns the belief with the given prior, in memory from s. Streams
// have the deviation amplitude, and real samples the noise noiseStd.
func NewChannel(s *dense.Scratch, h *mat.CDense, uncertainty *realform.Covariance, streams int, amplitude, noiseStd float64) *Channel {
	antennas, users := h.Dims()
	k := 2 * users
	c := &Channel{
		streams: streams, means: s.Matrix(antennas, k), first: s.Vector(2 * antennas), pulls: s.Matrix(antennas, k),
		u: s.Matrix(2, k), uc: s.Matrix(2, k), weighted: s.Matrix(2, k), step: s.Vector(k),
	}
	power := 0.0
	for a, row := range realform.Rows(h) {
		realform.Vectors(c.means.Row(a), row, users)
		c.covariances = append(c.covariances, uncertainty.OfAntenna(s, a))
		power = max(power, floats.Dot(c.means.Row(a), c.means.Row(a))+c.covariances[a].View().Trace())
	}
	c.unit = unitFor(noiseStd, amplitude*math.Sqrt(power))
	c.gain = amplitude / c.unit
	if power == 0 {
		c.gain = 1 // there is no channel to scale
	}
	c.means.Scale(c.gain)
	for _, covariance := range c.covariances {
		covariance.Scale(c.gain) // twice, as its square may overflow
		covariance.Scale(c.gain)
	}
	c.root = dense.Root(uncertainty.Gamma(1, float64(streams/users-1)).Symmetric())
	c.root.Scale(c.gain)
	for i := range c.first {
		c.first[i] = floats.Dot(c.root.Row(i), c.root.Row(i))
	}
	return c
}

// NewMessage returns the message of a slot of which nothing is known, in memory from s.
func (c *Channel) NewMessage(s *dense.Scratch) Message {
	antennas, k := c.means.Rows, c.means.Cols
	m := Message{
		mean:       s.Vector(k),
		variance:   s.Vector(k),
		precisions: s.Vector(2 * antennas),
		slopes:     s.Matrix(antennas, k),
	}
	floats.AddConst(1, m.variance[:c.streams])
	return m
}

// SlotSize returns about how many values a slot's Message and State hold.
func SlotSize(samples, outputs, users int) int {
	return dense.Size(samples/2+3, 2*users) + 3*samples + perSite*outputs
}

// spread sets U for the streams x.
func (c *Channel) spread(x []float64) {
	users := len(x) / 2
	re, im := c.u.Row(0), c.u.Row(1)
	for u, a := range x[:users] {
		b := x[users+u]
		re[u], re[users+u], im[u], im[users+u] = a, -b, b, a
	}
}

// project sets UC for an antenna, and returns the entries of UCUᵀ.
func (c *Channel) project(antenna int) (re, across, im float64) {
	c.uc.Mul(c.u, c.covariances[antenna])
	return floats.Dot(c.uc.Row(0), c.u.Row(0)), floats.Dot(c.uc.Row(0), c.u.Row(1)), floats.Dot(c.uc.Row(1), c.u.Row(1))
}

// addPrecision adds UᵀTU to an antenna's precision, for T = diag(t0, t1). By
// Woodbury's identity, C loses (UC)ᵀ·(I + T·UCUᵀ)⁻¹T·UC.
func (c *Channel) addPrecision(antenna int, t0, t1 float64) {
	s0, across, s1 := c.project(antenna)
	scale := 1 / ((1+t0*s0)*(1+t1*s1) - t0*t1*across*across)
	w0, w01, w1 := t0*(1+t1*s1)*scale, -t0*t1*across*scale, t1*(1+t0*s0)*scale
	top, bottom := c.weighted.Row(0), c.weighted.Row(1)
	for k, re := range c.uc.Row(0) {
		im := c.uc.At(1, k)
		top[k], bottom[k] = w0*re+w01*im, w01*re+w1*im
	}
	c.covariances[antenna].AddMulT(-1, c.weighted, c.uc)
}

// addAnchor adds weight·UᵀTU·m to dst, for an antenna's mean m.
func (c *Channel) addAnchor(dst []float64, weight float64, antenna int, m *Message) {
	for part := range 2 {
		row := c.u.Row(part)
		floats.AddScaled(dst, weight*m.precisions[part*c.means.Rows+antenna]*floats.Dot(row, c.means.Row(antenna)), row)
	}
}

// Remove takes a slot's message out, which leaves what the other slots say.
//
// With the message, the mean is further on by C·pull, where C is without it, and
// pull is the message's slope at that mean: slopes - UᵀTU·m.
func (c *Channel) Remove(m *Message) {
	c.spread(m.mean)
	for a := range c.covariances {
		pull := c.pulls.Row(a)
		copy(pull, m.slopes.Row(a))
		c.addAnchor(pull, -1, a, m)
		c.addPrecision(a, -m.precisions[a], -m.precisions[c.means.Rows+a])
		c.covariances[a].MulVec(c.step, pull)
		floats.Sub(c.means.Row(a), c.step)
	}
}

// Restore puts the removed message back, as it now is.
func (c *Channel) Restore(m *Message) {
	c.spread(m.mean)
	for a := range c.covariances {
		pull := c.pulls.Row(a)
		c.covariances[a].MulVec(c.step, pull)
		floats.Add(c.means.Row(a), c.step)
		c.addPrecision(a, m.precisions[a], m.precisions[c.means.Rows+a])
		copy(m.slopes.Row(a), pull)
		c.addAnchor(m.slopes.Row(a), 1, a, m)
	}
}

// Revise moves the removed message a step, from 0 to 1, towards what the solver
// has found under the slot's Model.
//
// The likelihood of θ has the slope E[Uᵀg], where g is its slope in the samples' means.
// Both depend on the streams, and leaving out their covariance would let the slot's
// own noise pass for channel. A sample whose mean has the variance s under the
// belief, and the curvature q, needs a site of precision q/(1-qs).
func (c *Channel) Revise(s *dense.Scratch, m *Message, solver *Solver, step float64) {
	antennas, users, p := c.means.Rows, c.means.Cols/2, solver.pull(s)
	for k := range c.streams {
		m.mean[k], m.variance[k] = solver.Mean[k], solver.Cov.At(k, k)
	}
	c.spread(m.mean)
	re, im := s.Vector(2*users), s.Vector(2*users) // each sample's E[g·x]
	for a := range antennas {
		s0, _, s1 := c.project(a)
		for part, variance := range [...]float64{s0, s1} {
			i, moment := part*antennas+a, [...][]float64{re, im}[part]
			q := p.curvature[i]
			m.precisions[i] += step * (min(q/max(1-q*variance, 1e-6), 1) - m.precisions[i])
			floats.AddScaledTo(moment[:c.streams], p.cross.Row(i), p.slope[i], solver.Mean)
		}
		pull := c.pulls.Row(a)
		for u := range users {
			pull[u] += step * (re[u] + im[users+u] - pull[u])
			pull[users+u] += step * (im[u] - re[users+u] - pull[users+u])
		}
	}
}
