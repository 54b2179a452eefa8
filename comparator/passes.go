package comparator

import (
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// This file is Algorithm 1, for any kind of link.
//
// A slot is one of the α comparators that are to be chosen, the i of the algorithm. It holds a
// candidate, or signs.Empty. The open slot is the one whose comparator has been taken out, so
// that every candidate can be scored in its stead. A place is a position among all the outputs
// in use: the ADCs, and then the slots.
//
// The gains of the candidates are defined in scores.go, and search.go carries them from one slot
// to the next. A large design takes the short cut of lookahead.go to the same picks.

// pass gives each slot in turn its best comparator, and calls done after each.
type pass func(slots []int, done func(slot int)) error

// greedy runs the passes of a design, until one changes nothing. The function prepare makes the pass.
func (o *options) greedy(antennas, comparators int, prepare func(*dense.Scratch, *candidates) (pass, error)) (*Network, error) {
	c := o.candidates(antennas)
	slots, err := o.startingSlots(c, comparators)
	if err != nil {
		return nil, err
	}
	if comparators == 0 {
		return o.network(antennas, nil), nil
	}
	s := dense.Borrow()
	defer s.Release()
	runPass, err := prepare(s, c)
	if err != nil {
		return nil, err
	}
	passes := max(o.passes, 1)
	passes = min(passes, math.MaxInt/comparators) // The total of the progress must fit an int.
	for i := range passes {
		report := func(slot int) { o.progress(i*comparators+slot+1, passes*comparators) }
		before := slices.Clone(slots)
		if err := runPass(slots, report); err != nil {
			return nil, err
		}
		if slices.Equal(before, slots) {
			break
		}
	}
	return o.network(antennas, c.pairs(slots)), nil
}

// startingSlots returns the candidate in each slot before the first pass, and takes them.
func (o *options) startingSlots(c *candidates, comparators int) ([]int, error) {
	if o.start != nil {
		return takeNetwork(c, o.start, comparators)
	}
	if o.disjoint {
		// The first pairs share a sample, so they are no start for a disjoint design.
		return slices.Repeat([]int{signs.Empty}, comparators), nil
	}
	slots := make([]int, comparators)
	for i := range slots {
		slots[i] = c.samples + i
		c.take(slots[i])
	}
	return slots, nil
}

// takeNetwork takes the comparators of a starting network, and returns them as candidates.
func takeNetwork(c *candidates, start *Network, comparators int) ([]int, error) {
	antennas := c.samples / 2
	if start.Antennas() != antennas || start.Comparators() != comparators {
		return nil, check.Shape("the starting network has %d antennas and %d comparators, want %d and %d",
			start.Antennas(), start.Comparators(), antennas, comparators)
	}
	slots := make([]int, comparators)
	for i, p := range start.Pairs() {
		output, found := c.find(p)
		if !found || !c.free(output) {
			return nil, check.Value("starting pair %d is %v, which WithAllowed or WithDisjoint rules out", i, p)
		}
		slots[i] = output
		c.take(output)
	}
	return slots, nil
}

// scorer scores every candidate for the open slot, on one link.
type scorer interface {
	// begin puts the given outputs in the slots, and opens the first slot.
	begin(slots []int)
	// fill puts an output in the open slot, and opens the next slot.
	fill(slot, output int)
	// addGains adds to the total of each candidate how far it would lower the MSE.
	addGains(total []float64)
}

// slotBySlot returns the plain pass, which gives each slot the candidate with the highest gain,
// summed over the scorers.
func (o *options) slotBySlot(s *dense.Scratch, c *candidates, scorers ...scorer) pass {
	total := s.Vector(len(c.Rows()))
	return func(slots []int, done func(slot int)) error {
		for slot := range slots {
			clear(total)
			for _, scorer := range scorers {
				if slot == 0 {
					scorer.begin(slots)
				} else {
					scorer.fill(slot-1, slots[slot-1])
				}
				if err := o.ctx.Err(); err != nil {
					return err
				}
				scorer.addGains(total)
			}
			slots[slot] = c.replace(total, slots[slot])
			if slots[slot] == signs.Empty {
				return o.completeSlots(c, slots, slot)
			}
			done(slot)
		}
		return nil
	}
}

// completeSlots fills all the slots of a disjoint design, when the ones filled so far leave no
// allowed pair free. It rewires some of those.
func (o *options) completeSlots(c *candidates, slots []int, filled int) error {
	net, err := o.completeDisjoint(c.samples/2, c.pairs(slots[:filled]), len(slots))
	if err != nil {
		return err
	}
	for _, output := range slots {
		c.release(output)
	}
	completed, err := takeNetwork(c, net, len(slots))
	copy(slots, completed)
	return err
}
