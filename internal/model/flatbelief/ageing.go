package flatbelief

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// era is a run of slots over which the channel is taken to hold still. The eras form a Markov chain,
// which is smoothed by one pass forward and one back. Each list has an element for each group of antennas.
//
// A channel for each slot would need an inverse for each slot and antenna. An era needs one for each antenna, and
// its slots can share the lanes of a [Cavity].
type era struct {
	slots    int
	messages messageSum

	own          []whiteLikelihood // of those messages
	past, future []whiteLikelihood // of the earlier eras and of the later ones, under ageing
}

// newEras returns the eras of a block with no messages, in memory from s.
func (c *Channel) newEras(s *dense.Scratch, stretches []learn.Span) []era {
	antennas, k := c.means.Rows, c.means.Cols
	count := 1
	if c.ageing > 0 {
		count = len(stretches)
	}
	eras := make([]era, count)
	for number := range eras {
		e := &eras[number]
		e.messages = messageSum{precisions: s.Matrix(antennas, dense.Pad(k)*dense.Pad(k)), slopes: s.Matrix(antennas, k)}
		e.own = c.newLikelihoods(s)
		if c.ageing > 0 {
			e.slots = stretches[number].Len()
			e.past = c.newLikelihoods(s)
			e.future = c.newLikelihoods(s)
		}
	}
	return eras
}

func (c *Channel) newLikelihoods(s *dense.Scratch) []whiteLikelihood {
	likelihoods := make([]whiteLikelihood, len(c.prior.antennas))
	for group := range likelihoods {
		likelihoods[group] = c.prior.antennas[group].newLikelihood(s)
	}
	return likelihoods
}

// EraSize returns about how many values an era holds.
func EraSize(antennas, senders int) int { return 4 * antennas * dense.Size(2*senders+1, 2*senders) }

// enterEra makes an era the present one.
func (c *Channel) enterEra(number int) {
	c.stale = c.stale || number != c.era
	c.era = number

	// Over L slots, a walk whose steps have the variance 2·ageing has the mean square deviation
	// ageing·(L²-1)/(3L) from its own mean.
	length := float64(c.eras[number].slots)
	share := min(c.ageing*(length*length-1)/(3*length), 1)
	floats.ScaleTo(c.ageingVars, share*float64(c.prior.senders.active()), c.prior.userVars)
}

// smooth brings the past and the future of the present era up to date.
func (c *Channel) smooth(s *dense.Scratch) {
	forward := func(number int) {
		e, earlier := &c.eras[number], &c.eras[number-1]
		c.carry(s, e.past, earlier.past, earlier.own, e.slots+earlier.slots)
	}
	backward := func(number int) {
		e, later := &c.eras[number], &c.eras[number+1]
		c.carry(s, e.future, later.future, later.own, e.slots+later.slots)
	}
	c.chain.Refresh(learn.Span{First: c.era, End: c.era + 1}, forward, backward)
}

// carry sets dst to what an era says of its neighbour. It takes the era's own likelihood, the likelihood from
// the eras beyond it, and the number of slots in the two eras.
//
// The neighbour's ξ is ρξ plus noise of the variance q = 1 - ρ², in either direction of time. With
// G = (I + qΛ)⁻¹, integrating that out turns the precision Λ into ρ²GΛ, and the slope η into ρGη.
func (c *Channel) carry(s *dense.Scratch, dst, beyond, own []whiteLikelihood, slots int) {
	distance := float64(slots) / 2 // between their middles
	correlation := math.Pow(1-c.ageing, distance)
	mark := s.Mark()
	for group := range c.prior.antennas {
		prior, carried := &c.prior.antennas[group], &dst[group]
		both := prior.newLikelihood(s)
		both.multiply(&beyond[group])
		both.multiply(&own[group])
		both.precision.Mirror()

		w, k := prior.roots.Width, prior.roots.Rows
		system, inverse := w.Packed(s, k, k), w.Packed(s, k, k)
		floats.ScaleTo(system.Data, 1-correlation*correlation, both.precision.Data)
		addIdentity(w, &system)
		system.Invert(s, &inverse, nil)
		carried.precision.Mul(&inverse, &both.precision)
		inverse.MulVec(carried.slope, both.slope)
		floats.Scale(correlation*correlation, carried.precision.Data)
		floats.Scale(correlation, carried.slope)
		s.Rewind(mark)
	}
}
