package learn

import "math"

// These made the fewest errors for their time on a coarse grid, at 16x4 with QPSK and 16-QAM from -10 to
// 20 dB. Half or twice any of them makes little difference.
const (
	pilotRounds = 5 // for a step within the pilots
	stepRounds  = 3 // for any other step that needs more than one

	// Within one step, a carrier may turn a QPSK symbol by mostTurn radians. A random walk may gain the
	// variance mostWander.
	mostTurn, mostWander = 0.15, 0.02

	// The error in a carrier's estimate falls as the reach grows, so a step may always add this share of the reach.
	safeShare = 0.25

	// An era's ageing, summed over its slots, is at most eraAgeing, unless the era is the shortest.
	// The channel's change within the era is then some 19 dB under the signal.
	eraAgeing = 0.04
)

// ShortestEra is the fewest slots over which a channel that ages is taken to hold still. It bounds the eras'
// memory, and overrules eraAgeing only at an ageing of over 0.01.
const ShortestEra = 4

// EraLength returns the slots over which a channel of the given ageing is taken to hold still. It is the
// longest, or that halved a few times.
func EraLength(ageing float64, longest int) int {
	length := longest
	for length > ShortestEra && ageing*float64(length) > eraAgeing {
		length /= 2
	}
	return length
}

// Plan is what decides the schedule of a block whose pilots are slots like any other.
type Plan struct {
	Pilots, Data int // numbers of slots
	LeastPilots  int // the fewest pilot slots that show every user's channel
	FirstData    int // the most data slots that may follow the pilots at once
	Stretch      int // the most slots in a stretch

	Levels  int     // of an axis of the constellation
	Carrier float64 // the deviation of a user's steady phase step

	// StepVar is the variance of a user's random phase step, plus the ageing. Ageing adds twice its size to the
	// relative variance of a channel in each slot, but only half of that moves the phase.
	StepVar float64
}

// Growing returns the schedule that reaches into the block step by step, from its pilots on.
//
// The slots of a step must lie so near to those before that the link has not moved by much, or a phase
// could slip to the next symbol of the constellation. Each step has a few rounds over its own stretches and
// those just before. Those rounds take in all earlier stretches only when the reach has doubled, and
// so the work is linear in the block.
func Growing(p Plan) Schedule {
	var s Schedule
	slots := p.Pilots + p.Data
	s.cut(Span{End: p.Pilots}, p.Stretch)
	s.cut(Span{First: p.Pilots, End: slots}, p.Stretch)

	lookBack := max(p.Stretch/2, 1) // the slots before a step that its rounds take in
	var window Span                 // the stretches of those slots and of the step
	lastFullReach := 0              // the reach at the last step that took in all stretches
	for before := 0; before < slots; {
		reach := p.nextReach(before)
		window = s.slide(window, Span{First: before - lookBack, End: reach})
		first := Round{Stretches: window, FirstNew: before, Reach: reach, FirstRestarted: before}
		s.Rounds = append(s.Rounds, first)

		again := Round{Stretches: window, FirstNew: reach, Reach: reach, FirstRestarted: reach}
		doubled := reach >= 2*lastFullReach
		if doubled {
			again.Stretches.First = 0
			lastFullReach = reach
		}
		for range p.rounds(reach, doubled) - 1 {
			s.Rounds = append(s.Rounds, again)
		}
		before = reach
	}
	s.addFinalRounds()
	return s
}

// slide moves a window of stretches forward, until it holds just the stretches that overlap the slots.
func (s *Schedule) slide(window, slots Span) Span {
	for window.End < len(s.Stretches) && s.Stretches[window.End].First < slots.End {
		window.End++
	}
	for s.Stretches[window.First].End <= slots.First {
		window.First++
	}
	return window
}

// cut adds stretches of the given length, until they cover the slots.
func (s *Schedule) cut(slots Span, length int) {
	for first := slots.First; first < slots.End; first += length {
		s.Stretches = append(s.Stretches, Span{First: first, End: min(first+length, slots.End)})
	}
}

// nextReach returns how far the step after a given reach may go. The pilots end a step. A step into the data
// at most doubles the data slots, for the reason that [Still] gives.
func (p Plan) nextReach(reach int) int {
	step := p.safeStep(reach)
	if reach < p.Pilots {
		next := max(reach+step, p.LeastPilots)
		return min(next, p.Pilots)
	}
	dataSoFar := reach - p.Pilots
	step = min(step, max(dataSoFar, p.FirstData))
	return min(reach+step, p.Pilots+p.Data)
}

// safeStep returns the most slots that can follow a given reach before a phase might slip. It is at least 1.
func (p Plan) safeStep(reach int) int {
	safeTurn := mostTurn / float64(p.Levels-1) // since more levels lie closer together

	// Each limit is +Inf on a link without that kind of drift.
	byCarrier := max(safeTurn/p.Carrier, safeShare*float64(reach))
	byWander := mostWander / p.StepVar
	safe := min(byCarrier, byWander, math.MaxInt32)
	if reach == p.Pilots { // The pilots' estimate already has a phase error, so the first data step is halved.
		safe /= 2
	}
	return 1 + int(safe)
}

// rounds returns the number of rounds in the step to a given reach. A carrier must settle before it predicts
// the next step. Without one, more rounds over a few slots would only fit their noise.
func (p Plan) rounds(reach int, doubled bool) int {
	switch {
	case reach <= p.Pilots:
		return pilotRounds
	case doubled || p.Carrier > 0:
		return stepRounds
	}
	return 1
}

// SlotSize returns about how many values a slot adds to the schedule, the phases and the board.
func SlotSize(users, outputs int) int {
	const (
		ofSchedule = 20            // a stretch and a few rounds
		ofPhase    = 13            // an element of each list in a Phase
		ofOutput   = rateCount + 2 // an outputMessage, which the slots of a stretch share
	)
	return ofSchedule + ofPhase*users + ofOutput*outputs/ShortestEra
}
