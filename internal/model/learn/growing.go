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

	// What is unknown of a carrier falls as the reach grows, so that this share of the reach is always safe.
	safeShare = 0.25

	// An era's ageing, summed over its slots, is at most eraAgeing, unless the era is the shortest.
	// What the channel does within the era
	// is then some 19 dB under the signal.
	eraAgeing = 0.04
)

// ShortestEra is the fewest slots over which a channel that ages is taken to hold still.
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

// Block is what decides the schedule of a block whose pilots are slots like any other.
type Block struct {
	Pilots, Data int // numbers of slots
	LeastPilots  int // that show every user's channel
	FirstData    int // the most data slots that may follow the pilots at once
	Stretch      int // the most slots in a stretch

	Levels  int     // of an axis of the constellation
	Carrier float64 // the deviation of a user's steady phase step
	StepVar float64 // the variance of its random phase step, plus the ageing
}

// Growing returns the schedule that reaches into the block step by step, from its pilots on.
//
// The slots of a step must lie so near to those before that the link has not moved by much, or a phase
// could slip to the next symbol of the constellation. Each step has a few rounds over its own stretches and
// those just before. Those rounds take in all earlier stretches only when the reach has doubled, and
// so the work is linear in the block.
func Growing(b Block) Schedule {
	var s Schedule
	slots := b.Pilots + b.Data
	s.cut(Span{End: b.Pilots}, b.Stretch)
	s.cut(Span{First: b.Pilots, End: slots}, b.Stretch)

	var window Span
	lookBack := max(b.Stretch/2, 1) // the slots before a step that its rounds take in
	revisited := 0                  // the reach at the last step that took in all stretches
	for before := 0; before < slots; {
		reach := b.nextReach(before)
		for window.End < len(s.Stretches) && s.Stretches[window.End].First < reach {
			window.End++
		}
		for s.Stretches[window.First].End <= before-lookBack {
			window.First++
		}
		s.Rounds = append(s.Rounds, Round{Stretches: window, FirstNew: before, Reach: reach, FirstRestarted: before})

		again := Round{Stretches: window, FirstNew: reach, Reach: reach, FirstRestarted: reach}
		doubled := reach >= 2*revisited
		if doubled {
			again.Stretches.First = 0
			revisited = reach
		}
		for range b.rounds(reach, doubled) - 1 {
			s.Rounds = append(s.Rounds, again)
		}
		before = reach
	}
	s.addFinalRounds()
	return s
}

// cut adds stretches of the given length, until they cover the slots.
func (s *Schedule) cut(slots Span, length int) {
	for first := slots.First; first < slots.End; first += length {
		s.Stretches = append(s.Stretches, Span{First: first, End: min(first+length, slots.End)})
	}
}

// nextReach returns how far the step after a given reach may go.
func (b Block) nextReach(reach int) int {
	safeTurn := mostTurn / float64(b.Levels-1)                // since more levels lie closer together
	safe := max(safeTurn/b.Carrier, safeShare*float64(reach)) // which is +Inf without a carrier
	safe = min(safe, mostWander/b.StepVar, math.MaxInt32)
	if reach == b.Pilots { // The pilots' estimate already has a phase error, so the first data step is halved.
		safe /= 2
	}
	step := 1 + int(safe)
	if reach < b.Pilots {
		return min(max(reach+step, b.LeastPilots), b.Pilots)
	}
	step = min(step, max(reach-b.Pilots, b.FirstData))
	return min(reach+step, b.Pilots+b.Data)
}

// rounds returns the number of rounds in the step to a given reach. A carrier must settle before it predicts
// the next step. Without one, more rounds over a few slots would only fit their noise.
func (b Block) rounds(reach int, doubled bool) int {
	switch {
	case reach <= b.Pilots:
		return pilotRounds
	case doubled || b.Carrier > 0:
		return stepRounds
	}
	return 1
}

// SlotSize returns about how many values a slot adds to the schedule, the phases and the board.
func SlotSize(users, outputs int) int {
	const ofSchedule, ofPhase = 20, 13
	return ofSchedule + ofPhase*users + (flipRates+2)*outputs/ShortestEra
}
