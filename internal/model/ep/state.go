package ep

import (
	"slices"
	"sync"

	"github.com/onebit-mimo/onebit/internal/model/linkgraph"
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

// InLane returns element i of the given lane, for callers outside the kernels.
func (e *Evidence) InLane(w lanes.Width, i, lane int) pam.Evidence {
	return pam.Evidence{Slope: w.At(e.Slopes, i, lane), Precision: w.At(e.Precisions, i, lane)}
}

// Part returns n elements from the given one on, sharing the data.
func (e *Evidence) Part(w lanes.Width, from, n int) Evidence {
	return Evidence{Slopes: w.Part(e.Slopes, from, n), Precisions: w.Part(e.Precisions, from, n)}
}

// fix makes n elements, from the given one on, as sure of a value as the surest stream is of its level.
func (e *Evidence) fix(w lanes.Width, from, n int, value float64) {
	const precision = 1 / leastVariance
	if n > 0 {
		known := e.Part(w, from, n)
		w.Set(known.Precisions, precision)
		w.Set(known.Slopes, precision*value)
	}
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

// state is what a solver has learnt of the vector in each lane. It can be set aside, and taken up
// again under other models of the same size and Unit. It keeps its memory for the next vectors.
//
// A site stands in for an output, which says of d = y[plus] - y[minus] that
//
//	0 ≤ sign·(d + shift + e)
//
// unless it has flipped. The Gaussian e is the noise at the output's input.
type state struct {
	priors Evidence // the sites of the sources

	sites      Evidence          // of the constraints
	signs      lanes.Vector      // by site: the output, or 0 if the site is silent
	shifts     lanes.Vector      // by site
	ownPattern linkgraph.Pattern // only for a single lane whose implied outputs are left out

	outputs  []float64
	observed bool // The sites have been made for these outputs.
}

// expect gives the state new outputs, which a solver has yet to observe.
func (t *state) expect(z []float64) {
	t.outputs = z
	t.observed = false
}

// resetPriors gives each of so many sources the site N(0, 1).
func (t *state) resetPriors(w lanes.Width, sources int) {
	t.priors.renew(w, sources)
	w.Set(t.priors.Precisions, 1)
}

// reset gives the state so many sites for its outputs, which say nothing, and none for the sources.
func (t *state) reset(w lanes.Width, sites int) {
	t.observed = true
	t.priors.Slopes = t.priors.Slopes[:0]
	t.sites.renew(w, sites)
	t.signs = w.Renew(t.signs, sites)
	t.shifts = w.Renew(t.shifts, sites)
}

// States is a list of groups of vectors, each with the sites that a solver has found for it. It lets one
// solver take the groups in turns, through [System.Resume].
type States struct{ list []state }

var keptStates = sync.Pool{New: func() any { return new(States) }}

// BorrowStates returns an empty list, which needs a call of Release.
func BorrowStates() *States { return keptStates.Get().(*States) }

// Add appends a group with the outputs z, which are as for [System.Observe]. They must stay unchanged until Release.
func (t *States) Add(z []float64) {
	last := len(t.list)
	t.list = slices.Grow(t.list, 1)[:last+1] // which keeps the memory of an earlier state
	t.list[last].expect(z)
}

// Forget makes the sites of all the outputs say nothing.
func (t *States) Forget() {
	for i := range t.list {
		t.list[i].sites.clear()
	}
}

// Release returns the list to its pool. It may not be used afterwards.
func (t *States) Release() {
	for i := range t.list {
		t.list[i].outputs = nil
	}
	t.list = t.list[:0]
	keptStates.Put(t)
}

// StateSize returns about how many values a state holds for each lane. An output has a slope, a precision, a sign
// and a shift, and one more value allows for the pattern of a single lane.
func StateSize(outputs int) int { return 5 * outputs }
