package detect

import (
	"math"
	"slices"
	"sync"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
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

// slot is a data vector between its visits.
type slot struct {
	state   ep.State
	message ep.Message
}

// slotLists keeps the memory of the states, each of which its first visit overwrites.
var slotLists = sync.Pool{New: func() any { return new([]slot) }}

// refine sets the LLRs of a block, starting from the pilots' link, and returns the
// final belief about the channel. Both are unfinished if the receiver's context has ended.
func (j *Joint) refine(s *dense.Scratch, link channel.Link, b block) *ep.Channel {
	f := &j.frame
	varI, _ := f.scheme.Variances(link.SignalVar)
	belief := ep.NewChannel(s, link.H.Complex(), (*realform.Covariance)(link.Uncertainty), f.users*f.scheme.Axes, math.Sqrt(varI), math.Sqrt(link.NoiseVar)/math.Sqrt2)
	kept := slotLists.Get().(*[]slot)
	defer slotLists.Put(kept)
	*kept = slices.Grow((*kept)[:0], b.vectors)
	slots := (*kept)[:b.vectors]
	for t := range slots {
		slots[t].message = belief.NewMessage(s)
	}
	each := func(do func(t int)) {
		for t := 0; t < len(slots) && j.ctx.Err() == nil; t++ {
			mark := s.Mark()
			belief.Remove(&slots[t].message)
			do(t)
			belief.Restore(&slots[t].message)
			s.Rewind(mark)
		}
	}
	for round := range jointRounds {
		each(func(t int) {
			j.visit(s, belief, &slots[t], f.vector(&b, t), round%restartEvery == 0)
		})
	}
	each(func(t int) {
		model := belief.Unbiased(s).Simplified(s, jointTolerance)
		d := lister{
			propagation: propagation{scheme: f.scheme, model: model, front: j.front, rounds: defaultRounds},
			listOptions: defaultList,
		}
		d.likelihood = newLikelihood(s, &d.model, &j.front)
		v := f.vector(&b, t)
		d.searched(s, f, &v)
	})
	return belief
}

// visit detects a slot whose message is out of the belief, and revises the message.
func (j *Joint) visit(s *dense.Scratch, belief *ep.Channel, t *slot, v vector, restart bool) {
	solver, p := ep.Borrow(), propagation{scheme: j.frame.scheme, model: belief.Model(s, &t.message), front: j.front}
	defer solver.Release()
	rounds := 1
	if restart {
		rounds = restartRounds
		p.start(solver, &v)
	} else {
		solver.State.CopyFrom(&t.state)
		solver.Resume(&p.model)
	}
	for round := range rounds {
		solver.UpdateConstraints(constraintStep)
		solver.Infer()
		if round >= rounds/2 { // once the constraints say something
			updateSymbols(&solver.Sources, solver.Priors[:p.model.Streams], &p.scheme, v.priors)
		}
	}
	t.state.CopyFrom(&solver.State)
	belief.Revise(s, &t.message, solver, messageStep)
}
