package ep

import (
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Evidence is a list of [pam.Evidence] in each lane.
type Evidence struct{ Slopes, Precisions lanes.Vector }

// NewEvidence returns a list of n that say nothing, in memory from s.
func NewEvidence(s *dense.Scratch, w lanes.Width, n int) Evidence {
	return Evidence{Slopes: w.Vector(s, n), Precisions: w.Vector(s, n)}
}

// renew is NewEvidence in the memory that e has.
func (e *Evidence) renew(w lanes.Width, n int) {
	e.Slopes = w.Renew(e.Slopes, n)
	e.Precisions = w.Renew(e.Precisions, n)
}

// part returns n elements from the given one on, sharing the data.
func (e *Evidence) part(w lanes.Width, from, n int) Evidence {
	return Evidence{Slopes: w.Part(e.Slopes, from, n), Precisions: w.Part(e.Precisions, from, n)}
}

// At returns element i, for one lane.
func (e *Evidence) At(i int) pam.Evidence {
	return pam.Evidence{Slope: e.Slopes[i], Precision: e.Precisions[i]}
}

// set is the opposite of At.
func (e *Evidence) set(i int, to pam.Evidence) {
	e.Slopes[i] = to.Slope
	e.Precisions[i] = to.Precision
}

// State is what a solver has learnt of the vector in each lane. It can be set aside, and taken up
// again under other models of the same size and Unit. It keeps its memory for the next vectors.
//
// A site stands in for an output, which says of d = y[plus] - y[minus] that
//
//	0 ≤ sign·(d + shift + e)
//
// unless it has flipped. The Gaussian e is the noise at the output's input.
type State struct {
	Priors Evidence // the sites of the sources

	sites  Evidence
	signs  lanes.Vector // 0 for a site that is silent
	shifts lanes.Vector
	own    pattern // of a single lane whose implied outputs are left out
}

// reset gives the state so many sites, which say nothing.
func (t *State) reset(w lanes.Width, sites int) {
	t.sites.renew(w, sites)
	t.signs = w.Renew(t.signs, sites)
	t.shifts = w.Renew(t.shifts, sites)
}

// StateSize returns about how many values a State holds for each lane. A pattern of its own takes the fifth share.
func StateSize(outputs int) int { return 5 * outputs }
