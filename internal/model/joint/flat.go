package joint

import (
	"context"
	"math/cmplx"

	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/flatbelief"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Up to moderatePower, the first data slots go lanes.Most at a time, which fills whole groups at any width.
// Above it, that many slots would all sharpen the pilots' estimate in the same way, so the first slot goes alone.
// With a first stretch of 16, 64-QAM had a tenth more errors at a power of some 10⁴, and none more at 10³.
const moderatePower = 2e3

// lastTolerance is the tolerance of [ep.Model.Simplified] in the last models of the slots. It is a tenth of the EP
// detector's, so that a block of one vector is detected as well as that would detect it on the pilots' estimate.
const lastTolerance = 0.02

// Flat is the receiver for a flat link.
//
// Each block starts from what is known of its channel. If the receiver learns a still channel alone, that must include
// what the pilots say, and the schedule has only the data slots. An adaptive receiver has the pilots as slots too, since
// they pass through the same board and drift as the data do.
type Flat struct {
	receiver
	senders flatbelief.Senders
	pilots  [][]complex128 // by slot and user
}

// NewFlat returns the receiver for pilots that have a row for each slot. It keeps them.
func NewFlat(setup Setup, pilots [][]complex128) *Flat {
	senders := flatbelief.Senders{
		Users:       len(pilots[0]),
		Interferers: setup.Interferers,
		Axes:        setup.Scheme.Axes,
		Turning:     setup.turning(),
	}
	return &Flat{receiver: newReceiver(setup), senders: senders, pilots: pilots}
}

// Detect sets the LLRs of a block's data. It takes memory from s.
func (f *Flat) Detect(ctx context.Context, s *dense.Scratch, block Block, known flatbelief.Known) error {
	b := f.learnBlock(ctx, s, block, known)
	defer b.release()
	return b.decide(s)
}

// Learn is Detect, and also returns the channel in the last slot and the findings.
func (f *Flat) Learn(ctx context.Context, s *dense.Scratch, block Block, known flatbelief.Known) (flatbelief.Estimate, Findings, error) {
	b := f.learnBlock(ctx, s, block, known)
	defer b.release()
	fit := b.fit(s) // The decisions overwrite the sites that this needs.
	if err := b.decide(s); err != nil {
		return flatbelief.Estimate{}, Findings{}, err
	}
	findings, turns := b.findings(fit)
	if len(b.schedule.Stretches) == 0 { // With no slots, what was known keeps the antennas' correlation.
		return flatbelief.Estimate{Known: known}, findings, nil
	}
	return b.channel.Estimate(s, turns), findings, nil
}

// learnBlock returns the beliefs that a block gives, in memory from s. They need a call of release.
//
// If the pilots then show that a user has been confused with an interferer, it starts again.
func (f *Flat) learnBlock(ctx context.Context, s *dense.Scratch, block Block, known flatbelief.Known) flatBlock {
	prior := flatbelief.NewPrior(s, known, f.senders, f.amplitude, f.noiseStd)
	mark := s.Mark()
	var hint [][]complex128
	for start := 1; ; start++ {
		b := f.newBlock(ctx, s, block, &prior)
		b.runRounds(s, hint)
		if f.senders.Interferers == 0 || start == mostStarts {
			return b
		}
		hint = b.betterHint(s)
		if hint == nil {
			return b
		}
		b.release()
		s.Rewind(mark)
	}
}

// flatBlock is the work of a Flat on one block.
type flatBlock struct {
	*Flat
	Block
	learning
	firstData     int        // the number of the first data slot in the schedule
	dataStretches learn.Span // The pilots have all the earlier ones.

	channel             *flatbelief.Channel
	states              *ep.States // by group
	solver, pilotSolver *ep.Solver
}

// newBlock returns the beliefs before any slot, in memory from s. It needs a call of release.
func (f *Flat) newBlock(ctx context.Context, s *dense.Scratch, block Block, prior *flatbelief.Prior) flatBlock {
	b := flatBlock{Flat: f, Block: block}
	vectors := block.Data.Vectors
	firstStretch := lanes.Most
	if prior.Units().Power > moderatePower {
		firstStretch = 1
	}

	// Unlike EP's, these lanes may hold float32 under priors. In turbo passes at 16x4 with 16-QAM, float64 made the same errors.
	width := f.net.Width(prior.Workload())
	if f.options.Adaptive() {
		plan := learn.Plan{
			Pilots:      len(f.pilots),
			Data:        vectors,
			LeastPilots: f.senders.Users,
			FirstData:   firstStretch,
			Stretch:     learn.EraLength(f.options.Drift.Ageing, lanes.Most),
		}
		b.learning = f.newLearning(ctx, plan, f.senders.Users, prior.Units())
		b.firstData = plan.Pilots
		b.dataStretches.First = dense.Blocks(plan.Pilots, plan.Stretch)
		width = min(width, f.pilotNet.Width(prior.Workload()))
		b.pilotSolver = f.pilotNet.Borrow(width)
	} else {
		b.learning = learning{ctx: ctx, schedule: learn.Still(vectors, firstStretch)}
		if vectors == 1 {
			width = lanes.One
		}
	}
	b.dataStretches.End = len(b.schedule.Stretches)
	b.solver = f.net.Borrow(width)
	b.channel = prior.NewChannel(s, width, b.schedule.Stretches, f.options.Drift.Ageing)
	b.states = ep.BorrowStates()
	for group := range b.channel.Groups() {
		b.states.Add(b.outputsOf(b.channel.Slots(group)))
	}
	return b
}

func (b *flatBlock) release() {
	b.states.Release()
	b.solver.Release()
	if b.pilotSolver != nil {
		b.pilotSolver.Release()
	}
}

// outputsOf returns the outputs of some slots, which are all pilots or all data.
func (b *flatBlock) outputsOf(slots learn.Span) []float64 {
	if slots.First < b.firstData {
		outputs := len(b.pilotNet.Rows())
		return b.PilotOutputs[slots.First*outputs : slots.End*outputs]
	}
	return b.Data.Part(slots.First-b.firstData, slots.Len()).Z
}

// group is the slots that share the lanes of a solver, with the cavity that leaves their messages out.
type group struct {
	number int
	slots  learn.Span
	pilots bool
	data   batch.Block // empty for pilots
	cavity *flatbelief.Cavity
	solver *ep.Solver
}

// eachGroup calls do for the groups of a stretch, until the context ends. What do takes from s lasts for that call.
// It returns the belief about the channel in which they took part.
func (b *flatBlock) eachGroup(s *dense.Scratch, at stretch, do func(group)) flatbelief.Stretch {
	pilots := at.slots.First < b.firstData
	var gains flatbelief.Gains
	if b.options.Adaptive() {
		gains = func(slot, user int) (gain complex128, phaseVar float64) {
			gain = 1
			if len(at.phases) > 0 {
				var phase float64
				phase, phaseVar = at.phases[user].Cavity(slot)
				gain = cmplx.Rect(1, phase)
			}
			if pilots {
				gain *= b.pilotGain(slot, user)
			}
			return gain, phaseVar
		}
	}

	belief := b.channel.Enter(s, at.number)
	mark := s.Mark()
	for number := belief.Groups.First; number < belief.Groups.End && b.ctx.Err() == nil; number++ {
		g := group{number: number, slots: b.channel.Slots(number), pilots: pilots, solver: b.pilotSolver}
		if !pilots {
			g.data = b.Data.Part(g.slots.First-b.firstData, g.slots.Len())
			g.solver = b.solver
		}
		g.cavity = belief.Cavity(number, gains)
		do(g)
		s.Rewind(mark)
	}
	return belief
}

// pilotGain returns the factor that turns a symbol whose streams are all 1 into a user's pilot. The solver
// fixes every stream of a pilot slot at 1.
func (f *Flat) pilotGain(slot, user int) complex128 {
	allOnes := complex(f.amplitude, f.amplitude*float64(f.senders.Axes-1))
	return f.pilots[slot][user] / allOnes
}

// resume returns the problem of a group's slots under its cavity, with the sites that their last visit left.
func (b *flatBlock) resume(g *group, faults []ep.Fault) ep.Problem {
	return g.solver.Use(g.cavity.Models()).Resume(b.states, g.number, faults)
}
