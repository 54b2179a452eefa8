package detect

import (
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/search"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// jointTolerance takes the place of nearlyIndependent. It is tighter, so that a block of one vector is detected
// as well as EP would detect it on the pilots' estimate.
const jointTolerance = nearlyIndependent / 10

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
	group := &r.slots.groups[number].Block
	var room [lanes.Most]ep.Model
	models := room[:group.Vectors]
	inLanes := r.cavity.Unbiased(s, models, r.net, jointTolerance)
	if inLanes == nil { // The antennas' correlation has made the models too large for lanes.
		search.OneByOne(s, r.net, faults, models, group)
		return
	}
	r.solver.Use(inLanes)
	r.solver.Resume(&r.slots.states[number])
	search.InLanes(s, r.solver, r.net, faults, models, group)
}
