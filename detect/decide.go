package detect

import (
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

const (
	// The search drops a path whose cost exceeds the cheapest one's by hopeless. Under the Gaussian it is e⁴⁰
	// times less likely, which is below the rounding of their sum.
	hopeless = 80

	// jointTolerance takes the place of nearlyIndependent. It is tighter, so that a block of one vector is detected
	// as well as EP would detect it on the pilots' estimate.
	jointTolerance = nearlyIndependent / 10
)

// decide sets the LLRs of the data slots, each by a search against what all the others have taught.
// EP's own beliefs follow one vector, where a search weighs its rivals, as it does in List.
func (r *refinement) decide(s *dense.Scratch) {
	r.eachStretch(s, r.schedule.All(), func(stretch int, faults []ep.Fault) {
		if r.schedule.Stretches[stretch].First >= r.firstData {
			r.eachGroup(s, stretch, func(number int) { r.decideGroup(s, number, faults) })
		}
	})
}

func (r *refinement) decideGroup(s *dense.Scratch, number int, faults []ep.Fault) {
	group := &r.slots.groups[number].block
	var room [lanes.Most]ep.Model
	models := room[:group.vectors]
	inLanes := r.cavity.Unbiased(s, models, r.net, jointTolerance)
	if inLanes != nil {
		r.solver.Use(inLanes)
		r.solver.Resume(&r.slots.states[number])
		r.search(s, r.solver, group, models, faults)
		return
	}

	// The antennas' correlation has made the models too large for lanes.
	solver := r.net.Borrow(lanes.One)
	defer solver.Release()
	for lane := range models {
		mark := s.Mark()
		slot := r.frame.part(group, lane, 1)
		model := models[lane].Shared(s)
		solver.Use(&model)
		solver.Observe(slot.z)
		r.search(s, solver, &slot, models[lane:], faults)
		s.Rewind(mark)
	}
}

// search sets the LLRs of some slots that a solver has observed, given the model of each.
func (r *refinement) search(s *dense.Scratch, solver *ep.Solver, slots *block, models []ep.Model, faults []ep.Fault) {
	options := defaultListOptions
	if slots.priors == nil { // An extrinsic LLR needs the paths that a bit's own prior rules out.
		options.margin = hopeless
	}
	solver.Assume(faults, slots.z)
	p := propagation{frame: &r.frame, solver: solver}
	p.detectBySearch(s, slots, func(lane int) ranker {
		return newRanker(s, &r.frame, r.net, faults, &models[lane], options)
	})
}
