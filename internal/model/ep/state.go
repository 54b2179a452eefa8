package ep

import (
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Evidence is a list of [pam.Evidence] in each lane.
type Evidence struct{ Slopes, Precisions lanes.Vector }

// NewEvidence returns a list of n elements that say nothing, in memory from s.
func NewEvidence(s *dense.Scratch, w lanes.Width, n int) Evidence {
	return Evidence{Slopes: w.Vector(s, n), Precisions: w.Vector(s, n)}
}

// renew makes e a list of n elements that say nothing, in its old memory if that is large enough.
func (e *Evidence) renew(w lanes.Width, n int) {
	e.Slopes = w.Renew(e.Slopes, n)
	e.Precisions = w.Renew(e.Precisions, n)
}

// clear makes every element say nothing.
func (e *Evidence) clear() {
	e.Slopes.Clear()
	e.Precisions.Clear()
}

// inLane returns element i of the given lane, for callers outside the kernels.
func (e *Evidence) inLane(w lanes.Width, i, lane int) pam.Evidence {
	return pam.Evidence{Slope: w.At(e.Slopes, i, lane), Precision: w.At(e.Precisions, i, lane)}
}

// part returns n elements from the given one on, sharing the data.
func (e *Evidence) part(w lanes.Width, from, n int) Evidence {
	return Evidence{Slopes: w.Part(e.Slopes, from, n), Precisions: w.Part(e.Precisions, from, n)}
}

// At returns element i, for one lane.
func (e *Evidence) At(i int) pam.Evidence {
	return pam.Evidence{Slope: e.Slopes[i], Precision: e.Precisions[i]}
}

// set replaces element i, for one lane.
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

	sites      Evidence     // of the constraints
	signs      lanes.Vector // by site: the output, or 0 if the site is silent
	shifts     lanes.Vector // by site
	ownPattern pattern      // only for a single lane whose implied outputs are left out
}

// reset gives the state so many sites, which say nothing.
func (t *State) reset(w lanes.Width, sites int) {
	t.sites.renew(w, sites)
	t.signs = w.Renew(t.signs, sites)
	t.shifts = w.Renew(t.shifts, sites)
}

// StateSize returns about how many values a State holds for each lane. An output has a slope, a precision, a sign
// and a shift, and one more value allows for the pattern of a single lane.
func StateSize(outputs int) int { return 5 * outputs }
