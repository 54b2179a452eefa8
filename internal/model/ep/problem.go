package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Problem is a solver that has its models and the outputs of a vector in each lane.
type Problem struct{ solver *Solver }

// Observe returns the problem of the outputs z, which hold one vector for each lane, laid end to end. If there are
// fewer, the spare lanes repeat the last. Unless they are nil, the learnt faults replace those of the
// network, which must then be one whose outputs flip.
func (y System) Observe(z []float64, learnt []Fault) Problem {
	y.solver.ownState.expect(z)
	return y.solver.take(&y.solver.ownState, learnt)
}

// Resume is Observe for one of some states, which keeps its sites from one call to the next. If the learnt
// faults are nil, the state keeps any offsets and inversions from its last call too.
func (y System) Resume(states *States, number int, learnt []Fault) Problem {
	return y.solver.take(&states.list[number], learnt)
}

// take has the solver work on a state.
func (s *Solver) take(t *state, learnt []Fault) Problem {
	s.state = t
	switch {
	case !t.observed:
		s.observe(t.outputs)
	case s.hasOwnPattern():
		s.usePattern(&t.ownPattern)
	}
	s.assume(learnt)
	return Problem{solver: s}
}

// observe gives the state its sites for the outputs z. Of perfect outputs it keeps only those that no
// others imply. If outputs may err, it keeps all, since each is then evidence of its own.
func (s *Solver) observe(z []float64) {
	s.matching.spans = nil
	if s.hasOwnPattern() {
		s.observeAlone(z)
		return
	}
	w := s.width
	outputs := len(s.net.Rows())
	vectors := dense.Over(z, outputs)
	s.state.reset(w, outputs)
	w.PutRows(s.state.signs, vectors)
	if s.net.prunes {
		s.closure.Silence(s.scratch, w, s.state.signs, vectors, &s.ordering)
	}
}

// hasOwnPattern reports whether the solver leaves implied outputs out, and so needs a pattern for each vector.
func (s *Solver) hasOwnPattern() bool { return s.net.prunes && s.width == 1 }

// observeAlone gives sites only to the outputs that no others imply.
func (s *Solver) observeAlone(z []float64) {
	samples := s.net.Samples()
	kept := s.ordering.Prune(samples, s.net.Links(), z)
	s.state.ownPattern.Links = append(s.state.ownPattern.Links[:0], kept...)
	s.state.reset(lanes.One, len(s.state.ownPattern.Links))
	for i, link := range s.state.ownPattern.Links {
		s.state.signs[i] = 1
		if int(link[0]) == samples { // The ground can only be a link's minus.
			s.state.ownPattern.Links[i] = kernel.Link{link[1], link[0]}
			s.state.signs[i] = -1
		}
	}
	s.analyzer.Analyze(&s.state.ownPattern, samples)
	s.usePattern(&s.state.ownPattern)
}

// Bound is Observe for one lane and no comparators, where it is known that
// low[i] ≤ y[i] < high[i], in the model's units. One end of each interval may be infinite.
func (y System) Bound(low, high []float64) Problem {
	s := y.solver
	s.state = &s.ownState
	s.state.reset(lanes.One, len(low))
	s.matching.spans = s.scratch.Vector(len(low))
	for i := range low {
		s.matching.spans[i] = high[i] - low[i]
		if math.IsInf(low[i], -1) {
			s.state.signs[i] = -1
			s.state.shifts[i] = -high[i]
		} else {
			s.state.signs[i] = 1
			s.state.shifts[i] = -low[i]
		}
	}
	return Problem{solver: s}
}

// Width returns the number of lanes.
func (p Problem) Width() lanes.Width { return p.solver.width }

// Priors is what is known of the sources before any output. In the zero value they are N(0, I).
type Priors struct {
	Streams     *Streams // Unless this is nil, the leading sources have the means and variances of its priors.
	Ones, Zeros int      // So many leading sources are known to be 1, and so many of the last to be 0.
}

// Start begins the rounds afresh, with sites that say nothing of the outputs.
func (p Problem) Start(priors Priors) Posterior {
	s := p.solver
	w, sites := s.width, &s.state.priors
	s.forget()
	if priors.Streams != nil && priors.Streams.informed {
		priors.Streams.FirstSites(sites)
	}
	sites.fix(w, 0, priors.Ones, 1)
	sites.fix(w, s.models.F.Cols-priors.Zeros, priors.Zeros, 0)
	s.sources.takePriors(w, sites)

	s.samples.means.Clear()
	s.samples.covariances.Clear()
	s.samples.variances.Copy(s.noise)
	s.regression.Copy(&s.models.F)
	s.regression.Row(s.models.F.Rows).Clear() // A NaN of an earlier vector could have reached the ground's row.
	s.spent = false
	return s.posterior()
}

// forget gives the outputs sites that say nothing, and every source the site N(0, 1).
func (s *Solver) forget() {
	s.state.sites.clear()
	s.state.resetPriors(s.width, s.models.F.Cols)
}

// Continue returns the Gaussian that the sites give as they stand. If they are not for so many sources, then
// those are N(0, I).
func (p Problem) Continue() Posterior {
	s := p.solver
	if s.width.Len(s.state.priors.Slopes) != s.models.F.Cols {
		s.state.resetPriors(s.width, s.models.F.Cols)
	}
	s.infer(nil)
	return s.posterior()
}

// ContinueAbout is Continue for samples with the given means on top of the model's Fw + n. The means end with
// the ground's zero.
func (p Problem) ContinueAbout(means lanes.Vector) Posterior {
	p.solver.shiftTo(means)
	return p.Continue()
}
