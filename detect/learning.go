package detect

import (
	"math/cmplx"
	"slices"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// An offset of stuckOffsetVar times the samples' variance leaves its output stuck. No larger one is allowed for,
// since it would say the same, and could overflow.
const stuckOffsetVar = 1e4

// learning is what the flat joint receiver and the wideband one share in their work on a block: the schedule,
// and the beliefs about the phases and the board. Package learn defines the words stretch, round, reach and cavity.
type learning struct {
	options  *jointOptions
	schedule learn.Schedule
	channel  channelBelief
	phases   learn.Phases // empty unless they are learnt
	board    *learn.Board // nil unless it is learnt
}

// channelBelief is a belief about a channel that may differ from one stretch to the next.
type channelBelief interface {
	// Backward has the stretches from first up to end learn of the later ones.
	Backward(s *dense.Scratch, first, end int)
	// Enter makes the belief that of a stretch, once the one before has been entered.
	Enter(s *dense.Scratch, stretch int)
	// SampleVar returns about the variance of a real sample.
	SampleVar() float64
}

// newLearning returns the beliefs before any slot of a block whose pilots are slots too. The block's drift
// comes from the options.
func (o *jointOptions) newLearning(block learn.Block, users int, channel channelBelief, net, pilotNet *ep.Network) learning {
	block.Carrier = o.drift.Carrier
	block.StepVar = o.drift.PhaseNoise*o.drift.PhaseNoise + o.drift.Ageing
	l := learning{options: o, schedule: learn.Growing(block), channel: channel}
	if o.turning() {
		l.phases = learn.NewPhases(users, block.Pilots+block.Data, o.drift.Carrier, o.drift.PhaseNoise)
	}
	if o.unknownBoard {
		outputs := max(len(net.Rows()), len(pilotNet.Rows()))
		offsetVar := min(o.offsetVar, stuckOffsetVar*channel.SampleVar())
		l.board = learn.NewBoard(outputs, len(l.schedule.Stretches), net.Fault(0), offsetVar)
	}
	return l
}

// eachStretch calls do for some stretches in order, until the context ends. Each time, the beliefs are up to
// date for that stretch. The faults are what the other stretches say of the board, or nil if it is known.
func (l *learning) eachStretch(s *dense.Scratch, stretches learn.Span, do func(stretch int, faults []ep.Fault)) {
	l.channel.Backward(s, stretches.First, stretches.End)
	l.phases.Backward(l.schedule.Slots(stretches))
	for stretch := stretches.First; stretch < stretches.End && l.options.ctx.Err() == nil; stretch++ {
		l.channel.Enter(s, stretch)
		l.phases.Forward(l.schedule.Stretches[stretch])
		var faults []ep.Fault
		if l.board != nil {
			faults = l.board.Cavity(stretch)
		}
		do(stretch, faults)
	}
}

// report returns the findings without their Powers, and the turn of each user's phase in the last slot.
func (l *learning) report(fit learn.Fit) (f Findings, turns []complex128) {
	f.Misfit, f.Suspect = fit.Worst()
	turns = slices.Repeat([]complex128{1}, len(fit))
	last := l.schedule.Slots(l.schedule.All()).End - 1
	for user := range l.phases {
		phase, carrier := l.phases[user].Posterior(last)
		turns[user] = cmplx.Rect(1, phase)
		if l.options.drift.Carrier > 0 {
			f.Carriers = append(f.Carriers, carrier)
		}
	}
	if l.board != nil {
		for _, fault := range l.board.Posterior() {
			f.Offsets = append(f.Offsets, fault.Offset)
			f.FlipRates = append(f.FlipRates, fault.FlipRate)
		}
	}
	return f, turns
}
