package joint

import (
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/search"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Symbols that start afresh get restartRounds rounds of EP, and any other visit adds one. That
// made the fewest errors on a coarse grid, at 16x4 and 16x8 with QPSK and 16-QAM from 0 to 60 dB.
const restartRounds = 3

// runRounds runs the rounds of the schedule. They are unfinished if the context has ended.
//
// The hint is a direction for each interferer's channel, or nil for the receiver to find some. It
// holds from the first data slot until the final rounds.
func (b *flatBlock) runRounds(s *dense.Scratch, hint [][]complex128) {
	hinted := false
	for _, round := range b.schedule.Rounds {
		switch {
		case b.senders.Interferers > 0 && round.Admits(b.firstData):
			if hint == nil {
				hint = b.firstHint(s)
			}
			b.channel.Suggest(s, hint, hintWeight)
			hinted = true
		case hinted && round.Final:
			b.channel.Suggest(s, hint, -hintWeight)
			hinted = false
		}
		b.eachStretch(round.Stretches, func(at stretch) { b.revise(s, round, at) })
	}
}

// revise visits the slots of a stretch that a round reaches, and revises their messages to each belief.
func (b *flatBlock) revise(s *dense.Scratch, round learn.Round, at stretch) {
	defer s.Rewind(s.Mark())
	faults := at.board.Faults
	var decisions ep.Decisions
	if faults != nil {
		reached := min(at.slots.End, round.Reach) - at.slots.First
		outputs := len(b.outputsOf(at.slots)) / at.slots.Len()
		decisions = ep.NewDecisions(s, reached, outputs)
	}
	belief := b.eachGroup(s, at, func(g group) {
		reached := min(g.slots.End, round.Reach) - g.slots.First
		if reached <= 0 {
			return
		}
		afresh := g.slots.First+reached > round.FirstRestarted
		posterior, match := b.visit(s, &g, faults, afresh)
		g.cavity.Revise(s, posterior, round.Step)
		if faults != nil {
			match.Decisions(decisions.Rows(g.slots.First-at.slots.First, reached))
		}
		for user := range at.phases {
			for lane := range reached {
				slope, curvature := b.senders.PhaseDerivatives(posterior.Gaussian, user, lane)
				at.phases[user].Revise(round, g.slots.First+lane, slope, curvature)
			}
		}
	})
	if b.ctx.Err() != nil {
		return
	}
	if len(at.phases) > 0 {
		// The messages to the channel were found at the phases of the cavities, and are turned to those of the new posterior.
		phases := b.phases.Enter(at.slots)
		belief.Turn(s, func(slot, user int) float64 { return phases[user].Moved(slot) })
	}
	if faults != nil {
		at.board.Revise(&decisions)
	}
}

// visit detects the slots of a group. It returns their posterior, and the match of its last round.
func (b *flatBlock) visit(s *dense.Scratch, g *group, faults []ep.Fault, afresh bool) (posterior ep.Posterior, match ep.Match) {
	problem := b.resume(g, faults)
	priors := b.senders.Priors(g.pilots)
	var symbols ep.Streams
	if !g.pilots {
		symbols = g.data.Symbols(s, problem.Width())
		priors.Streams = &symbols
	}

	rounds := 1
	if afresh {
		rounds = restartRounds
		posterior = problem.Start(priors)
	} else {
		posterior = problem.Continue()
	}
	for round := range rounds {
		match = posterior.Round(batch.ConstraintStep)
		// After a fresh start, the symbols wait until the outputs' sites say something.
		if round >= rounds/2 && !g.pilots {
			posterior.Revise(&symbols)
		}
	}
	return posterior, match
}

// fit measures how far each stream of each slot lies from what the constellation or its pilot allows.
func (b *flatBlock) fit(s *dense.Scratch) learn.Fit {
	users, axes := b.senders.Users, b.senders.Axes
	fit := learn.NewFit(users)
	b.eachStretch(b.schedule.All(), func(at stretch) {
		b.eachGroup(s, at, func(g group) {
			posterior := b.resume(&g, nil).Continue() // The sites stay as they are, so the faults do not matter.
			for lane := range g.slots.Len() {
				for stream := range users * axes {
					evidence := posterior.Extrinsic(stream, lane)
					user := stream % users
					if len(at.phases) > 0 {
						// An error in the phase adds some of the user's other stream, if it has two.
						_, phaseVar := at.phases[user].Cavity(g.slots.First + lane)
						evidence = evidence.Widened(phaseVar * float64(axes-1))
					}
					mean, variance := 1.0, 0.0 // of a pilot's stream
					if !g.pilots {
						v := g.data.Vector(lane)
						mean, variance = b.scheme.Posterior(evidence, v.Prior(stream))
					}
					fit.Add(user, evidence, mean, variance)
				}
			}
		})
	})
	return fit
}

// decide sets the LLRs of the data slots, each by a search against what all the others have taught.
// EP's own beliefs follow one vector, where a search weighs its rivals.
func (b *flatBlock) decide(s *dense.Scratch) error {
	b.eachStretch(b.dataStretches, func(at stretch) {
		faults := at.board.Faults
		b.eachGroup(s, at, func(g group) {
			var room [lanes.Most]ep.Model
			models := room[:g.slots.Len()]
			inLanes := g.cavity.Unbiased(s, models, b.net, lastTolerance)
			if inLanes == nil { // The antennas' correlation has made the models too large for lanes.
				search.OneByOne(s, b.net, faults, models, &g.data)
				return
			}
			problem := g.solver.Use(inLanes).Resume(b.states, g.number, faults)
			search.InLanes(s, problem, b.net, faults, models, &g.data)
		})
	})
	return b.outcome(&b.Data)
}
