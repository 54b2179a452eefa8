package learn

import (
	"slices"
)

// Span is the slots, or the stretches, from First up to End.
type Span struct{ First, End int }

// Len returns the number of slots or stretches.
func (s Span) Len() int { return s.End - s.First }

// Schedule is the order in which a block is learnt.
//
// The slots of a stretch are visited against one belief, which then takes in all their messages. No
// stretch holds both pilots and data.
type Schedule struct {
	Stretches []Span
	Rounds    []Round
}

// All returns all the stretches.
func (s *Schedule) All() Span { return Span{End: len(s.Stretches)} }

// Slots returns the slots of some stretches.
func (s *Schedule) Slots(stretches Span) Span {
	if stretches.Len() == 0 {
		return Span{}
	}
	return Span{First: s.Stretches[stretches.First].First, End: s.Stretches[stretches.End-1].End}
}

// Round is one pass over some stretches, in order.
type Round struct {
	Stretches Span

	// The slots before Reach take part, and those from FirstNew on do so for the first time.
	FirstNew, Reach int

	// The symbols of the slots from FirstRestarted on start afresh, since sites that were fitted to a poor
	// channel would hold on to its errors. So do any earlier ones that share their lanes.
	FirstRestarted int

	// Final says that the whole block has been reached.
	Final bool
}

// A message moves by firstStep on its first visit, and then by laterStep. They made the fewest errors on
// a coarse grid, at 16x4 and 16x8 with QPSK and 16-QAM from 0 to 60 dB.
const firstStep, laterStep = 0.5, 0.9

// phaseWeight returns the weight of the slots' messages on a phase. Until the final rounds they share the
// errors of a poor channel, and count for less than they claim. At a turn of 3 rad over 100 slots, a weight of
// 0.25 lost half as many blocks as a weight of 1, and also fewer than a weight of 0.1.
func (r Round) phaseWeight() float64 {
	if r.Final {
		return 1
	}
	return 0.25
}

// Admits reports whether a slot takes part for the first time.
func (r Round) Admits(slot int) bool { return r.FirstNew <= slot && slot < r.Reach }

// Step returns how far a slot's messages move towards what the round finds, from 0 to 1.
func (r Round) Step(slot int) float64 {
	switch {
	case slot >= r.Reach:
		return 0
	case slot >= r.FirstNew:
		return firstStep
	}
	return laterStep
}

// A schedule ends with finalRounds over the whole block, whose symbols restart on every restartEvery-th. At 16x4 with
// 16-QAM at 10 and 30 dB, half as many rounds made 10% to 15% more errors, and twice as many saved under 1%.
// Restarting on every second round made 5% to 24% more errors, and restarting only once made about the same.
const finalRounds, restartEvery = 8, 4

// Still returns the schedule for data slots on a link that holds still, and whose pilots have given
// the prior. The first stretch has the given length.
//
// Each further stretch is as long as all before it, so that its slots together cannot outweigh those. With
// one stretch for the whole block, 16-QAM had up to four times the errors.
func Still(slots, firstLength int) Schedule {
	var s Schedule
	length := firstLength
	for first := 0; first < slots; {
		end := min(first+length, slots)
		s.Stretches = append(s.Stretches, Span{First: first, End: end})
		first = end
		length = end
	}
	s.addFinalRounds()
	s.Rounds[0].FirstNew = 0 // The first round admits every slot.
	return s
}

// addFinalRounds adds rounds over the whole block.
func (s *Schedule) addFinalRounds() {
	slots := s.Slots(s.All()).End
	s.Rounds = slices.Grow(s.Rounds, finalRounds)
	for i := range finalRounds {
		round := Round{Stretches: s.All(), FirstNew: slots, Reach: slots, FirstRestarted: slots, Final: true}
		if i%restartEvery == 0 {
			round.FirstRestarted = 0
		}
		s.Rounds = append(s.Rounds, round)
	}
}
