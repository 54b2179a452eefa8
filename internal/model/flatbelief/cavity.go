package flatbelief

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// mostDeviations bounds an entry of θ, in deviations of the strongest sample. No true channel comes near
// it. Signs say little of a channel's size, and so at high SNR a belief could otherwise grow without end.
// It is a round value: at 16x4 with 16-QAM at 10 and 30 dB, 2 and 8 made exactly as many errors.
const mostDeviations = 4

// Cavity is what all the other slots say of the channel, for one slot in each lane.
//
// Taking a message out adds a term of rank two to an antenna's covariance. By Woodbury's identity it
// becomes C + (UC)ᵀ·V·UC, for the 2×2 matrix V = (I - T·UCUᵀ)⁻¹T. That sum is never formed.
type Cavity struct {
	channel *Channel
	width   lanes.Width

	removed, revised projection   // for the symbols of the message before Revise, and after it
	v00, v01, v11    lanes.Vector // the entries of V, by antenna

	// These have a row for each antenna.
	means     lanes.Matrix // of θ, without the message
	gradients lanes.Matrix // of the message's logarithm in θ, at the mean that includes the message
	moves     lanes.Matrix // C times the gradient

	// A source adds its value times a complex gain to its sender's symbol. The gain says which axis the
	// source is, and holds any phase or pilot of the slot.
	senders          []int32 // by source
	gainsRe, gainsIm lanes.Vector
	phaseVars        lanes.Vector // by source

	models         ep.Draft
	priorVariances lanes.Vector // of the sources: 1, or 0 for a silent one
	variances      lanes.Vector // of the senders' symbols, in real form
	partials       ep.Partials

	messages *messages // that are left out
}

// projection is U for some symbols, and its product with each antenna's C.
type projection struct {
	u      lanes.Matrix
	re, im lanes.Matrix // the two rows of UC, with a row for each antenna
}

// newCavity returns the work space for cavities, in memory from s.
func (c *Channel) newCavity(s *dense.Scratch, w lanes.Width) Cavity {
	antennas, k := c.means.Rows, c.means.Cols
	sources := c.prior.senders.sources()
	newProjection := func() projection {
		return projection{u: w.Matrix(s, 2, k), re: w.Packed(s, antennas, k), im: w.Packed(s, antennas, k)}
	}
	cavity := Cavity{
		channel:   c,
		width:     w,
		removed:   newProjection(),
		revised:   newProjection(),
		v00:       w.Vector(s, antennas),
		v01:       w.Vector(s, antennas),
		v11:       w.Vector(s, antennas),
		means:     w.Packed(s, antennas, k),
		gradients: w.Packed(s, antennas, k),
		moves:     w.Packed(s, antennas, k),

		senders:   c.prior.senders.bySource(),
		gainsRe:   w.Vector(s, k),
		gainsIm:   w.Vector(s, k),
		phaseVars: w.Vector(s, k),

		models:         ep.NewDraft(s, w, 2*antennas, sources, c.prior.units.Unit),
		priorVariances: w.Vector(s, sources),
		variances:      w.Vector(s, k),
		partials:       ep.NewPartials(s, w, 2*antennas, sources),
	}
	w.Set(w.Part(cavity.priorVariances, 0, c.prior.senders.active()), 1)
	for sender := range c.prior.senders.count() {
		for lane := range int(w) {
			cavity.setGain(lane, sender, 1, 0)
		}
	}
	return cavity
}

// setGain multiplies a sender's symbol by a gain, in one lane. The error in the gain's phase has the variance phaseVar.
func (c *Cavity) setGain(lane, sender int, gain complex128, phaseVar float64) {
	w := c.width
	re, im := c.channel.prior.senders.axesOf(sender)
	w.SetAt(c.gainsRe, re, lane, real(gain))
	w.SetAt(c.gainsIm, re, lane, imag(gain))
	w.SetAt(c.gainsRe, im, lane, -imag(gain))
	w.SetAt(c.gainsIm, im, lane, real(gain))
	w.SetAt(c.phaseVars, re, lane, phaseVar)
	w.SetAt(c.phaseVars, im, lane, phaseVar)
}

// project sets p for the given symbols.
func (c *Cavity) project(p *projection, symbols lanes.Vector) {
	setSymbolRows(c.width, &p.u, symbols)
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

// bilinear returns xᵀVy for an antenna, in one lane.
func (c *Cavity) bilinear(antenna int, x, y pair) float64 {
	weighed := c.weigh(antenna, y)
	return x.re*weighed.re + x.im*weighed.im
}

// Gains returns the factor on a user's symbol in a slot, which holds any phase or pilot. The error in its phase has the
// variance phaseVar.
type Gains func(slot, user int) (gain complex128, phaseVar float64)

// Cavity returns the belief without the messages of one of the stretch's groups, each in its own lane. It lasts until
// the next call. The gains may be nil if those of the whole block are 1.
func (t Stretch) Cavity(group int, gains Gains) *Cavity {
	c, m := &t.channel.cavity, &t.channel.groups[group]
	c.messages = m
	if gains != nil {
		for lane := range int(c.width) {
			slot := m.first + min(lane, m.slots-1) // The spare lanes repeat the last slot.
			for user := range c.channel.prior.senders.Users {
				gain, phaseVar := gains(slot, user)
				c.setGain(lane, user, gain, phaseVar)
			}
		}
	}

	c.project(&c.removed, m.means)
	for a := range c.means.Rows {
		c.width.Fill(c.means.Row(a), c.channel.means.Row(a))
	}
	c.findGradients(c.width, m)
	for a := range c.means.Rows {
		c.width.MulVec(c.moves.Row(a), c.channel.covariance(a), c.gradients.Row(a))
	}
	c.moveMeans(c.width, mostDeviations*math.Sqrt(c.channel.prior.units.Power))
	return c
}

// findGradientsLane sets V, and each gradient to slopes - UᵀTU·m.
//
//lanes:kernel
func (c *Cavity) findGradientsLane(m *messages) {
	re, im := c.removed.u.Row(0), c.removed.u.Row(1)
	for a := 0; a < c.means.Rows; a++ {
		t0, t1 := m.precisions[a], m.precisions[c.means.Rows+a]
		top, bottom := c.removed.times(a, re), c.removed.times(a, im) // the rows of UCUᵀ
		diagonal0 := 1 - t0*top.re                                    // of I - T·UCUᵀ
		diagonal1 := 1 - t1*bottom.im
		across := t0 * t1 * top.im
		inverseDet := 1 / (diagonal0*diagonal1 - across*top.im)
		c.v00[a] = t0 * diagonal1 * inverseDet
		c.v01[a] = across * inverseDet
		c.v11[a] = t1 * diagonal0 * inverseDet

		samples := dots(re, im, c.means.Row(a))
		addRows(c.gradients.Row(a), m.slopes.Row(a), pair{re: -t0 * samples.re, im: -t1 * samples.im}, re, im)
	}
}

// addRows sets dst to x plus a weighted sum of two rows, for one lane.
func addRows(dst, x lanes.Vector, weights pair, re, im lanes.Vector) {
	for j := range dst {
		dst[j] = x[j] + weights.re*re[j] + weights.im*im[j]
	}
}

// moveMeansLane takes from each mean what the message had moved it by. That is the message's gradient, times the
// covariance without the message. No entry may end up beyond the limit.
//
//lanes:kernel
func (c *Cavity) moveMeansLane(limit float64) {
	for a := 0; a < c.means.Rows; a++ {
		weights := c.weigh(a, c.removed.times(a, c.gradients.Row(a)))
		mean, move := c.means.Row(a), c.moves.Row(a)
		addRows(move, move, weights, c.removed.re.Row(a), c.removed.im.Row(a))
		for j := range mean {
			mean[j] = max(-limit, min(mean[j]-move[j], limit))
		}
	}
}
