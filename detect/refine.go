package detect

import (
	"math"
	"math/cmplx"

	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Symbols that start afresh get restartRounds rounds of EP, and any other visit adds one. That
// made the fewest errors on a coarse grid, at 16x4 and 16x8 with QPSK and 16-QAM from 0 to 60 dB.
const restartRounds = 3

// refine returns the beliefs that a block gives, in memory from s. They need a call of release.
//
// If the pilots then show that a user has been confused with an interferer, it starts again.
func (j *Joint) refine(s *dense.Scratch, pilotOutputs []float64, data *batch.Block) (*refinement, error) {
	mark := s.Mark()
	var hint [][]complex128
	for start := 1; ; start++ {
		r, err := j.newRefinement(s, pilotOutputs, data)
		if err != nil {
			return nil, err
		}
		r.learn(s, hint)
		if j.interferers == 0 || start == mostStarts {
			return r, nil
		}
		hint = r.betterHint(s)
		if hint == nil {
			return r, nil
		}
		r.release()
		s.Rewind(mark)
	}
}

// learn runs the rounds of the schedule. They are unfinished if the receiver's context has ended.
//
// The hint is a direction for each interferer's channel, or nil for the receiver to find some. It
// holds from the first data slot until the final rounds.
func (r *refinement) learn(s *dense.Scratch, hint [][]complex128) {
	hinted := false
	for _, round := range r.schedule.Rounds {
		switch {
		case r.interferers > 0 && round.Admits(r.firstData):
			if hint == nil {
				users := r.belief.Columns()[:r.frame.Users]
				hint = learn.StrongestDirections(r.signsOfSamples(), users, r.interferers)
			}
			r.belief.Suggest(s, hint, hintWeight)
			hinted = true
		case hinted && round.Final:
			r.belief.Suggest(s, hint, -hintWeight)
			hinted = false
		}
		r.eachStretch(s, round.Stretches, func(stretch int, faults []ep.Fault) {
			r.revise(s, round, stretch, faults)
		})
	}
}

// eachGroup calls do for the groups of a stretch, until the context ends. Each time, the cavity leaves out
// the group's messages. What do takes from s lasts for that call.
func (r *refinement) eachGroup(s *dense.Scratch, stretch int, do func(number int)) {
	numbers := r.slots.ofStretch[stretch]
	mark := s.Mark()
	for number := numbers.First; number < numbers.End && r.ctx.Err() == nil; number++ {
		r.cavity.Remove(&r.slots.messages[number])
		if r.adaptive() {
			r.setGains(&r.slots.groups[number])
		}
		do(number)
		s.Rewind(mark)
	}
}

// setGains gives the cavity each user's phase and any pilot, in each slot of a group.
func (r *refinement) setGains(group *slotGroup) {
	for lane := range int(r.width) {
		slot := group.first + min(lane, group.Vectors-1) // The spare lanes repeat the last slot.
		for user := range r.frame.Users {
			gain := complex(1, 0)
			phaseVar := 0.0
			if r.turning() {
				var phase float64
				phase, phaseVar = r.phases[user].Cavity(slot)
				gain = cmplx.Rect(1, phase)
			}
			if group.pilots {
				gain *= r.pilotGain(slot, user)
			}
			r.cavity.SetGain(lane, user, gain, phaseVar)
		}
	}
}

// pilotGain returns the factor that turns a symbol whose streams are all 1 into a user's pilot. The solver
// fixes every stream of a pilot slot at 1.
func (r *refinement) pilotGain(slot, user int) complex128 {
	allOnes := complex(r.amplitude, r.amplitude*float64(r.senders.Axes-1))
	return r.training.pilots[slot][user] / allOnes
}

// revise visits the slots of a stretch that a round reaches, and has each belief take in their messages.
func (r *refinement) revise(s *dense.Scratch, round learn.Round, stretch int, faults []ep.Fault) {
	defer s.Rewind(s.Mark())
	slots := r.schedule.Stretches[stretch]
	messages := r.slots.messagesOf(stretch)
	if slots.First < round.FirstNew {
		r.belief.Withdraw(s, messages)
	}
	var decisions ep.Decisions
	if faults != nil {
		first := &r.slots.groups[r.slots.ofStretch[stretch].First]
		reached := min(slots.End, round.Reach) - slots.First
		decisions = ep.NewDecisions(s, reached, first.Outputs)
	}
	r.eachGroup(s, stretch, func(number int) {
		group := &r.slots.groups[number]
		reached := min(group.Vectors, round.Reach-group.first)
		if reached <= 0 {
			return
		}
		solver := r.visit(s, round, number, faults)
		if faults != nil {
			solver.Decisions(decisions.Rows(group.first-slots.First, reached))
		}
		for user := range r.phases {
			for lane := range reached {
				slope, curvature := solver.PhaseDerivatives(r.senders, user, lane)
				r.phases[user].Revise(round, group.first+lane, slope, curvature)
			}
		}
	})
	if r.ctx.Err() != nil {
		return
	}
	if r.turning() {
		r.turnMessages(s, stretch)
	}
	r.belief.Update(s, messages)
	if faults != nil {
		r.board.Revise(stretch, &decisions)
	}
}

// visit detects the slots of a group, and revises their messages to the channel. It returns the solver
// that holds them.
func (r *refinement) visit(s *dense.Scratch, round learn.Round, number int, faults []ep.Fault) *ep.Solver {
	group := &r.slots.groups[number]
	messages := &r.slots.messages[number]
	solver := r.solverOf(group)
	solver.Use(r.cavity.Models(messages))
	if group.first >= round.FirstNew {
		solver.State = &r.slots.states[number]
		solver.Observe(group.Z)
	} else {
		solver.Resume(&r.slots.states[number])
	}
	solver.Assume(faults, group.Z)

	symbols := group.Symbols(s, solver.Width())
	rounds := 1
	end := min(group.first+group.Vectors, round.Reach)
	if end > round.FirstRestarted {
		rounds = restartRounds
		group.Start(solver, &symbols)
		solver.FixKnownSources(r.senders, group.pilots)
	} else {
		solver.Infer()
	}
	for inner := range rounds {
		solver.UpdateConstraints(batch.ConstraintStep)
		solver.Infer()
		// After a fresh start, the symbols wait until the outputs' sites say something.
		if inner >= rounds/2 && !group.pilots {
			symbols.Update(&solver.Sources, &solver.Priors)
		}
	}

	steps := r.width.Vector(s, 1)
	for lane := range group.Vectors {
		r.width.SetAt(steps, 0, lane, round.Step(group.first+lane))
	}
	r.cavity.Revise(messages, solver, steps)
	return solver
}

// turnMessages follows a revision of the phases in a stretch. Its messages to the channel were found at the
// phases of the cavities, and are turned to those of the new posterior.
func (r *refinement) turnMessages(s *dense.Scratch, stretch int) {
	slots := r.schedule.Stretches[stretch]
	numbers := r.slots.ofStretch[stretch]
	r.phases.Forward(slots)
	r.phases.Backward(slots)

	// The turns hold each sender's cosine, and then each one's sine. The interferers do not turn.
	senders := r.frame.Users + r.interferers
	turns := r.width.Vector(s, 2*senders)
	r.width.Set(r.width.Part(turns, 0, senders), 1)
	for number := numbers.First; number < numbers.End; number++ {
		group := &r.slots.groups[number]
		for user := range r.phases {
			for lane := range group.Vectors {
				sin, cos := math.Sincos(r.phases[user].Moved(group.first + lane))
				r.width.SetAt(turns, user, lane, cos)
				r.width.SetAt(turns, senders+user, lane, sin)
			}
		}
		r.slots.messages[number].Turn(turns)
	}
}
