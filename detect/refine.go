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
	jointRounds, restartEvery, restartRounds = 8, 4, 4
	messageStep                              = 0.6
	// A block with one vector is to lose nothing to EP on the pilots' estimate, so
	// the antennas' correlation is dropped later than List drops it.
	jointTolerance = nearlyIndependent / 10
)

// slotGroups is the data slots of a block between their visits, in groups of lanes.
type slotGroups struct {
	states   []ep.State
	messages []ep.Messages
}

// keptGroups keeps the memory of the states, each of which its first visit overwrites.
var keptGroups = sync.Pool{New: func() any { return new(slotGroups) }}

// refinement is the work on one block.
type refinement struct {
	*Joint
	block  block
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
		block:  b,
		width:  width,
		groups: keptGroups.Get().(*slotGroups),
		belief: belief,
		cavity: belief.NewCavity(s, width),
		solver: j.net.Borrow(width),
	}
	defer keptGroups.Put(r.groups)
	defer r.solver.Release()
	r.startGroups(s)
	defer clear(r.groups.messages) // whose memory is from s

	for round := 0; round < jointRounds && j.ctx.Err() == nil; round++ {
		r.eachGroup(s, func(number int, group block) { r.visit(s, number, &group, round%restartEvery == 0) })
		belief.Update(s, r.groups.messages)
	}
	r.eachGroup(s, func(_ int, group block) { r.decide(s, &group) })
	return belief
}

// startGroups gives each slot a message that says nothing, in memory from s.
func (r *refinement) startGroups(s *dense.Scratch) {
	groups, count := r.groups, r.width.Groups(r.block.vectors)
	groups.states = slices.Grow(groups.states[:0], count)[:count]
	groups.messages = groups.messages[:0]
	for number := range count {
		_, slots := r.width.Group(number, r.block.vectors)
		groups.messages = append(groups.messages, r.belief.NewMessages(s, r.width, slots))
	}
}

// eachGroup calls do with each group's messages out of the belief, and its state in the solver, until
// the context ends. What do takes from s lasts for that call.
func (r *refinement) eachGroup(s *dense.Scratch, do func(number int, group block)) {
	mark := s.Mark()
	for number := 0; number < len(r.groups.states) && r.ctx.Err() == nil; number++ {
		group := r.frame.group(&r.block, r.width, number)
		r.cavity.Remove(&r.groups.messages[number])
		r.solver.State = &r.groups.states[number]
		do(number, group)
		s.Rewind(mark)
	}
}

// visit detects the slots of a group, and revises their messages.
func (r *refinement) visit(s *dense.Scratch, number int, group *block, restart bool) {
	solver, messages := r.solver, &r.groups.messages[number]
	solver.Use(r.cavity.Models(messages))
	p := propagation{frame: &r.frame, solver: solver}
	symbols := p.symbols(s, group)
	rounds := 1
	if restart {
		rounds = restartRounds
		p.start(group, &symbols)
	} else {
		solver.Resume(&r.groups.states[number])
		solver.Infer()
	}
	for round := range rounds {
		solver.UpdateConstraints(constraintStep)
		solver.Infer()
		if round >= rounds/2 { // once the constraints say something
			symbols.Update(&solver.Sources, &solver.Priors)
		}
	}
	r.cavity.Revise(messages, solver, messageStep)
}

// decide sets the LLRs of a group by a search.
func (r *refinement) decide(s *dense.Scratch, group *block) {
	var room [lanes.Most]ep.Model
	models := room[:group.vectors]
	r.cavity.Unbiased(s, models, jointTolerance)
	joined := ep.Join(s, r.width, models)
	r.solver.Use(&joined)
	p := propagation{frame: &r.frame, solver: r.solver}
	p.searched(s, group, func(lane int) lister { return newLister(s, &r.frame, r.net, &models[lane], defaultList) })
}
