// Package joint is the work of a joint receiver on one block: it learns the link and detects the data together.
//
// [Flat] and [OFDM] are immutable, and each call does the whole job for one block. They trust their callers with
// shapes and values. Each runs the rounds of a [learn.Schedule], in which every slot is detected against what the others say
// of the channel, the phases and the board, and then revises its own message to each of those beliefs.
// The type learning holds all that does not depend on the waveform. Package learn defines the words
// slot, stretch, round, reach and cavity.
package joint

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// Drift is how a link moves from one slot to the next. It has the same fields as channel.Drift.
type Drift struct{ Carrier, PhaseNoise, Ageing float64 }

// Options says what is learnt besides a channel that holds still.
type Options struct {
	Drift        Drift
	UnknownBoard bool
	OffsetVar    float64 // of an output's offset, on an unknown board
	Interferers  int     // only on a flat link
}

// Adaptive reports whether anything is learnt besides a channel that holds still.
func (o *Options) Adaptive() bool { return o.Drift != Drift{} || o.UnknownBoard || o.Interferers > 0 }

// turning reports whether the users' phases are learnt.
func (o *Options) turning() bool { return o.Drift.Carrier > 0 || o.Drift.PhaseNoise > 0 }

// Setup is what a receiver of either waveform knows before any block.
type Setup struct {
	Options
	Front, PilotFront   *signs.Front
	Scheme              pam.Scheme
	SignalVar, NoiseVar float64
}

// receiver is a Setup, made ready for blocks.
type receiver struct {
	options       Options
	scheme        pam.Scheme
	net, pilotNet *ep.Network
	amplitude     float64 // the deviation of a stream
	noiseStd      float64 // the deviation of a real sample's noise
}

func newReceiver(setup Setup) receiver {
	network := func(front *signs.Front) *ep.Network {
		if setup.UnknownBoard { // Any output may flip, so none is implied by the others.
			front = front.Assuming(learn.SoundFault(front.Fault(0)))
		}
		return ep.NewNetwork(front)
	}
	streamVar, _ := setup.Scheme.Variances(setup.SignalVar)
	return receiver{
		options:   setup.Options,
		scheme:    setup.Scheme,
		net:       network(setup.Front),
		pilotNet:  network(setup.PilotFront),
		amplitude: math.Sqrt(streamVar),
		noiseStd:  math.Sqrt(setup.NoiseVar) / math.Sqrt2,
	}
}

// Block is the outputs of one block, with the priors of its data and the place for their LLRs.
type Block struct {
	PilotOutputs []float64
	Data         batch.Block
}

// ErrDiverged is the error for a block whose results are not finite.
var ErrDiverged = check.Value("the block's estimate of the channel has diverged, so its outputs do not fit the model")

// Findings is what a block has shown besides its channel. The fields are as in detect.Findings.
type Findings struct {
	Carriers           []float64
	Offsets, FlipRates []float64
	Misfit             float64
	Suspect            bool
}

// learning is the schedule of one block, and the beliefs about its phases and its board.
type learning struct {
	ctx      context.Context
	drift    Drift
	schedule learn.Schedule
	phases   learn.Phases
	board    *learn.Board // nil unless it is learnt
}

// newLearning returns the beliefs before any slot of a block whose pilots are slots too. It completes the plan with
// the drift and the constellation.
func (r *receiver) newLearning(ctx context.Context, plan learn.Plan, users int, units learn.Units) learning {
	drift := r.options.Drift
	plan.Levels = len(r.scheme.Levels)
	plan.Carrier = drift.Carrier
	plan.StepVar = drift.PhaseNoise*drift.PhaseNoise + drift.Ageing
	l := learning{ctx: ctx, drift: drift, schedule: learn.Growing(plan)}
	if r.options.turning() {
		l.phases = learn.NewPhases(users, plan.Pilots+plan.Data, drift.Carrier, drift.PhaseNoise)
	}
	if r.options.UnknownBoard {
		outputs := max(len(r.net.Rows()), len(r.pilotNet.Rows()))
		offsetVar := min(r.options.OffsetVar, learn.StuckOffsetVar*units.SampleVar())
		l.board = learn.NewBoard(outputs, len(l.schedule.Stretches), r.net.Fault(0), offsetVar)
	}
	return l
}

// stretch is some slots in a row, with what is known there of the phases and the board.
type stretch struct {
	number int
	slots  learn.Span
	phases []learn.Phase     // by user, and empty unless they are learnt
	board  learn.BoardCavity // Its Faults are nil unless they are learnt.
}

// eachStretch calls do for some stretches in order, until the context ends.
func (l *learning) eachStretch(numbers learn.Span, do func(stretch)) {
	for number := numbers.First; number < numbers.End && l.ctx.Err() == nil; number++ {
		slots := l.schedule.Stretches[number]
		at := stretch{number: number, slots: slots, phases: l.phases.Enter(slots)}
		if l.board != nil {
			at.board = l.board.Cavity(number)
		}
		do(at)
	}
}

// outcome returns the error of a block whose data have been decided.
func (l *learning) outcome(data *batch.Block) error {
	if err := l.ctx.Err(); err != nil {
		return err
	}
	if check.Finite("llr", data.LLR) != nil {
		return ErrDiverged
	}
	return nil
}

// findings returns what the beliefs hold, in new memory. It also returns the turn of each user's phase in the last slot.
func (l *learning) findings(fit learn.Fit) (f Findings, turns []complex128) {
	f.Misfit, f.Suspect = fit.Worst()
	turns = slices.Repeat([]complex128{1}, len(fit))
	last := l.schedule.Slots(l.schedule.All()).End - 1
	phases := l.phases.Enter(learn.Span{First: last, End: last + 1})
	for user := range phases {
		phase, carrier := phases[user].Posterior(last)
		turns[user] = cmplx.Rect(1, phase)
		if l.drift.Carrier > 0 {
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
