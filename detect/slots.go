package detect

import (
	"slices"
	"sync"

	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// slotGroup is the slots of a joint block that share the lanes of a solver.
type slotGroup struct {
	batch.Block
	first  int  // the number of its first slot in the schedule
	pilots bool // The slots are pilots, so the block has no LLRs and no priors.
}

// slotGroups is all the slots of a block between their visits. Each list has an element for each group.
type slotGroups struct {
	groups   []slotGroup
	states   []ep.State
	messages []ep.Messages

	ofStretch []learn.Span // the groups of each stretch
}

// keptGroups keeps the memory of the states, each of which its first visit overwrites.
var keptGroups = sync.Pool{New: func() any { return new(slotGroups) }}

// newGroups cuts the stretches into groups, and gives each slot a message that says nothing, in memory
// from s. Any pilot slots of the schedule have the given outputs.
func (r *refinement) newGroups(s *dense.Scratch, pilotOutputs []float64, data *batch.Block) *slotGroups {
	g := keptGroups.Get().(*slotGroups)
	for _, stretch := range r.schedule.Stretches {
		numbers := learn.Span{First: len(g.groups)}
		for number := range r.width.Groups(stretch.Len()) {
			offset, slots := r.width.Group(number, stretch.Len())
			group := slotGroup{first: stretch.First + offset, pilots: stretch.First < r.firstData}
			if group.pilots {
				outputs := r.pilotShape.Outputs
				group.Block = batch.Block{Shape: &r.pilotShape, Vectors: slots, Z: pilotOutputs[group.first*outputs:][:slots*outputs]}
			} else {
				group.Block = data.Part(group.first-r.firstData, slots)
			}
			g.groups = append(g.groups, group)
			g.messages = append(g.messages, r.belief.NewMessages(s, r.width, slots))
		}
		numbers.End = len(g.groups)
		g.ofStretch = append(g.ofStretch, numbers)
	}
	g.states = slices.Grow(g.states[:0], len(g.groups))[:len(g.groups)]
	return g
}

func (g *slotGroups) messagesOf(stretch int) []ep.Messages {
	groups := g.ofStretch[stretch]
	return g.messages[groups.First:groups.End]
}

// release returns g to the pool, with no reference to the caller's memory.
func (g *slotGroups) release() {
	clear(g.groups)
	clear(g.messages)
	g.groups = g.groups[:0]
	g.messages = g.messages[:0]
	g.ofStretch = g.ofStretch[:0]
	keptGroups.Put(g)
}
