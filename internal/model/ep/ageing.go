package ep

import (
	"math"

	"gonum.org/v1/gonum/floats"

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

func (c *Channel) newEra(s *dense.Scratch) era {
	return era{messages: newMessageSum(s, c.means.Rows, c.means.Cols), own: c.newLikelihoods(s)}
}

func (c *Channel) newLikelihoods(s *dense.Scratch) []whiteLikelihood {
	likelihoods := make([]whiteLikelihood, len(c.priors))
	for group := range likelihoods {
		likelihoods[group] = c.priors[group].newLikelihood(s)
	}
	return likelihoods
}

// EraSize returns about how many values an era holds.
func EraSize(antennas, senders int) int { return 4 * antennas * dense.Size(2*senders+1, 2*senders) }

// Age lets the channel age, by the given 1 less the correlation from slot to slot. The eras have the given numbers of
// slots, and their memory is from s. The belief must have no messages yet, and its prior must have the mean zero.
func (c *Channel) Age(s *dense.Scratch, ageing float64, lengths []int) {
	c.ageing = ageing
	c.eras = make([]era, len(lengths))
	for number, slots := range lengths {
		e := c.newEra(s)
		e.slots = slots
		e.past = c.newLikelihoods(s)
		e.future = c.newLikelihoods(s)
		c.eras[number] = e
	}
}

// Backward is the backward pass over the eras from first up to end. It sets the future of each from the era after it.
// The future of the last must be up to date.
func (c *Channel) Backward(s *dense.Scratch, first, end int) {
	if c.ageing == 0 {
		return
	}
	for number := end - 1; number > first; number-- {
		later, earlier := &c.eras[number], &c.eras[number-1]
		c.carry(s, earlier.future, later.future, later.own, earlier.distanceTo(later))
	}
}

// Enter sets the belief to the posterior of one era's channel. The past of the era before must be up to date.
func (c *Channel) Enter(s *dense.Scratch, number int) {
	if c.ageing == 0 {
		return
	}
	c.era = number
	if number > 0 {
		c.carryForward(s, number)
	}
	c.combine(s)

	// Over L slots, a walk whose steps have the variance 2·ageing has the mean square deviation
	// ageing·(L²-1)/(3L) from its own mean.
	length := float64(c.eras[number].slots)
	share := min(c.ageing*(length*length-1)/(3*length), 1)
	floats.ScaleTo(c.ageingVars, share*float64(c.senders.active()), c.priorVars)
}

// distanceTo returns the number of slots between the middles of two neighbouring eras.
func (e *era) distanceTo(neighbour *era) float64 { return float64(e.slots+neighbour.slots) / 2 }

// carryForward sets the past of an era from the era before.
func (c *Channel) carryForward(s *dense.Scratch, number int) {
	earlier, later := &c.eras[number-1], &c.eras[number]
	c.carry(s, later.past, earlier.past, earlier.own, earlier.distanceTo(later))
}

// carry sets dst to what an era says of its neighbour, which lies at a distance in slots. It takes the era's own
// likelihood, and the likelihood from the eras beyond it.
//
// The neighbour's ξ is ρξ plus noise of the variance q = 1 - ρ², in either direction of time. With
// G = (I + qΛ)⁻¹, integrating that out turns the precision Λ into ρ²GΛ, and the slope η into ρGη.
func (c *Channel) carry(s *dense.Scratch, dst, beyond, own []whiteLikelihood, distance float64) {
	correlation := math.Pow(1-c.ageing, distance)
	mark := s.Mark()
	for group := range c.priors {
		prior, carried := &c.priors[group], &dst[group]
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
