package detect

import (
	"math"
	"slices"
	"sync"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

const (
	// Each slot is visited jointRounds times. On every restartEvery-th visit its
	// symbols start afresh, for restartRounds rounds of EP: sites that were fitted to a
	// poor channel would hold on to its errors. Other visits add one round.
	jointRounds, restartEvery, restartRounds = 8, 4, 3

	// A message moves by firstStep on its first visit, and then by laterStep. These and restartRounds
	// made the fewest errors on a coarse grid, at 16x4 and 16x8 with QPSK and 16-QAM from 0 to 60 dB.
	firstStep, laterStep = 0.5, 0.9

	// Up to moderatePower, the first stretch has lanes.Most slots, which fill whole groups at any width. Above
	// it, so many would each sharpen the pilots' estimate in the same way, and the first stretch has one.
	// With a first stretch of 16, 64-QAM had a tenth more errors at a power of some 10⁴, and none more at 10³.
	moderatePower = 2e3

	// The search drops a path whose cost exceeds the cheapest one's by hopeless. Under the Gaussian it is e⁴⁰
	// times less likely, which is below the rounding of their sum.
	hopeless = 80

	// A block with one vector is to lose nothing to EP on the pilots' estimate, so
	// the antennas' correlation is dropped later than List drops it.
	jointTolerance = nearlyIndependent / 10
)

// slotGroups is the data slots of a block between their visits, in groups of lanes.
//
// The slots of a stretch are visited against one belief, which then takes in their messages. Each
// stretch is as long as all before it, so that its slots together cannot outweigh those. With one
// stretch for the whole block, 16-QAM had up to four times the errors.
type slotGroups struct {
	blocks   []block
	states   []ep.State
	messages []ep.Messages
	ends     []int // for each stretch, the number of the group after it
}

// keptGroups keeps the memory of the states, each of which its first visit overwrites.
var keptGroups = sync.Pool{New: func() any { return new(slotGroups) }}

// refinement is the work on one block.
type refinement struct {
	*Joint
	width  lanes.Width
	groups *slotGroups
	belief *ep.Channel
	cavity ep.Cavity
	solver *ep.Solver
}

// refine sets the LLRs of a block, starting from the pilots' link, and returns the
// final belief about the channel. Both are unfinished if the receiver's context has ended.
func (j *Joint) refine(s *dense.Scratch, link channel.Link, b block) *ep.Channel {
	streams := j.frame.streams()
	varI, _ := j.frame.scheme.Variances(link.SignalVar)
	amplitude, noiseStd := math.Sqrt(varI), math.Sqrt(link.NoiseVar)/math.Sqrt2
	belief := ep.NewChannel(s, link.H.Complex(), (*realform.Covariance)(link.Uncertainty), streams, amplitude, noiseStd)
	width := j.net.Width(streams, belief.Power)
	if b.vectors == 1 {
		width = lanes.One
	}
	r := refinement{
		Joint:  j,
		width:  width,
		groups: keptGroups.Get().(*slotGroups),
		belief: belief,
		cavity: belief.NewCavity(s, width),
		solver: j.net.Borrow(width),
	}
	defer keptGroups.Put(r.groups)
	defer r.solver.Release()
	r.startGroups(s, &b)
	defer clear(r.groups.blocks) // Neither these nor the messages may be kept.
	defer clear(r.groups.messages)

	for round := range jointRounds {
		r.round(s, round)
	}
	r.eachGroup(s, 0, len(r.groups.blocks), func(number int) { r.decide(s, number) })
	return belief
}

// startGroups cuts a block into stretches and groups, and gives each slot a message that says
// nothing, in memory from s.
func (r *refinement) startGroups(s *dense.Scratch, b *block) {
	g := r.groups
	g.blocks, g.messages, g.ends = g.blocks[:0], g.messages[:0], g.ends[:0]
	length := lanes.Most
	if r.belief.Power > moderatePower {
		length = 1
	}
	for first := 0; first < b.vectors; {
		stretch := r.frame.part(b, first, min(length, b.vectors-first))
		for number := range r.width.Groups(stretch.vectors) {
			group := r.frame.group(&stretch, r.width, number)
			g.blocks = append(g.blocks, group)
			g.messages = append(g.messages, r.belief.NewMessages(s, r.width, group.vectors))
		}
		g.ends = append(g.ends, len(g.blocks))
		first += length
		length = first // The next stretch is as long as all so far.
	}
	g.states = slices.Grow(g.states[:0], len(g.blocks))[:len(g.blocks)]
}

// round visits each slot once, a stretch at a time.
func (r *refinement) round(s *dense.Scratch, round int) {
	first := 0
	for _, end := range r.groups.ends {
		messages := r.groups.messages[first:end]
		if round > 0 {
			r.belief.Withdraw(s, messages)
		}
		r.eachGroup(s, first, end, func(number int) { r.visit(s, number, round) })
		if r.ctx.Err() != nil {
			return
		}
		r.belief.Update(s, messages)
		first = end
	}
}

// eachGroup calls do for the groups from first up to end, until the context ends. Each has its messages
// out of the belief. What do takes from s lasts for that call.
func (r *refinement) eachGroup(s *dense.Scratch, first, end int, do func(number int)) {
	mark := s.Mark()
	for number := first; number < end && r.ctx.Err() == nil; number++ {
		r.cavity.Remove(&r.groups.messages[number])
		do(number)
		s.Rewind(mark)
	}
}

// visit detects the slots of a group, and revises their messages.
func (r *refinement) visit(s *dense.Scratch, number, round int) {
	solver, group, messages := r.solver, &r.groups.blocks[number], &r.groups.messages[number]
	solver.Use(r.cavity.Models(messages))
	if round == 0 {
		solver.State = &r.groups.states[number]
		solver.Observe(group.z)
	} else {
		solver.Resume(&r.groups.states[number])
	}
	p := propagation{frame: &r.frame, solver: solver}
	symbols := p.symbols(s, group)
	rounds := 1
	if round%restartEvery == 0 {
		rounds = restartRounds
		p.start(group, &symbols)
	} else {
		solver.Infer()
	}
	for inner := range rounds {
		solver.UpdateConstraints(constraintStep)
		solver.Infer()
		if inner >= rounds/2 { // once the constraints say something
			symbols.Update(&solver.Sources, &solver.Priors)
		}
	}
	step := laterStep
	if round == 0 {
		step = firstStep
	}
	r.cavity.Revise(messages, solver, step)
}

// decide sets the LLRs of a group by a search.
func (r *refinement) decide(s *dense.Scratch, number int) {
	group := &r.groups.blocks[number]
	var room [lanes.Most]ep.Model
	models := room[:group.vectors]
	r.cavity.Unbiased(s, models, jointTolerance)
	sources := 0
	for _, model := range models {
		sources = max(sources, model.F.Cols)
	}
	if r.width == lanes.One || r.net.Width(sources, r.belief.Power) == r.width {
		if sources == r.frame.streams() {
			r.solver.Use(r.cavity.Independent())
		} else {
			joined := ep.Join(s, r.width, models)
			r.solver.Use(&joined)
		}
		r.solver.Resume(&r.groups.states[number])
		r.search(s, r.solver, group, models)
		return
	}

	// The antennas' correlation has made the models too large for lanes.
	solver := r.net.Borrow(lanes.One)
	defer solver.Release()
	for lane := range models {
		mark, slot := s.Mark(), r.frame.part(group, lane, 1)
		model := models[lane].Shared(s)
		solver.Use(&model)
		solver.Observe(slot.z)
		r.search(s, solver, &slot, models[lane:])
		s.Rewind(mark)
	}
}

// search sets the LLRs of some slots that a solver has observed, given the model of each.
func (r *refinement) search(s *dense.Scratch, solver *ep.Solver, slots *block, models []ep.Model) {
	options := defaultList
	if slots.priors == nil { // An extrinsic LLR needs the paths that a bit's own prior rules out.
		options.margin = hopeless
	}
	p := propagation{frame: &r.frame, solver: solver}
	p.searched(s, slots, func(lane int) lister { return newLister(s, &r.frame, r.net, &models[lane], options) })
}
