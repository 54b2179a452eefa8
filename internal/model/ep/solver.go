package ep

import (
	"sync"

	"github.com/onebit-mimo/onebit/internal/model/linkgraph"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Solver is the work space for one vector of outputs in each lane. It is used through a [System], a [Problem]
// and a [Posterior], each of which comes from the one before. Each lasts until the solver is given the next of its kind.
type Solver struct {
	state   *state // ownState, or one of some States
	sources Sources

	net      *Network
	learnt   []Fault // in place of the network's faults, unless nil
	width    lanes.Width
	ownState state
	ordering linkgraph.Ordering
	analyzer linkgraph.Analyzer

	scratch *dense.Scratch
	models  Models

	// These are allocated again when the number of sources changes.
	noise, noisePrecisions lanes.Vector // by sample
	gram                   lanes.Matrix // a copy of the models'
	regression             lanes.Matrix // E[y|w] is regression·w + samples.means, unless it is spent
	sampleMeans            lanes.Vector // E[y]
	steps, changes         lanes.Vector // one for each lane
	beforePattern          dense.Mark   // where the scratch memory of the fields above ends

	// These are allocated again when the pattern changes.
	samples  sparse
	matching matching
	closure  linkgraph.Closure

	spent bool // findMarginals has overwritten the regression.
}

var solvers = sync.Pool{New: func() any { return new(Solver) }}

// Borrow returns a solver for one goroutine. The width must be lanes.One, or come from [Network.Width].
func (n *Network) Borrow(width lanes.Width) *Solver {
	s := solvers.Get().(*Solver)
	s.net = n
	s.width = width
	s.scratch = dense.Borrow()
	return s
}

// Release returns the solver to its pool. Neither the solver nor its results may be used afterwards.
func (s *Solver) Release() {
	s.scratch.Release()
	s.ownState.outputs = nil
	*s = Solver{ownState: s.ownState, ordering: s.ordering, analyzer: s.analyzer}
	solvers.Put(s)
}

// System is a solver that has its models, and can be given outputs.
type System struct{ solver *Solver }

// Use gives the solver its models, which must stay unchanged until the next Use. All the models that one solver
// is given must have the same Unit. It does not copy F, so it is cheap unless the number of sources has changed.
func (s *Solver) Use(m *Models) System {
	resized := s.noise == nil || m.F.Cols != s.models.F.Cols
	s.models = *m
	if resized {
		s.allocate()
	}
	s.gram.Copy(&m.gram)
	if m.F.Width == s.width {
		s.noise.Copy(m.Noise)
		s.noisePrecisions.Copy(m.precisions)
	} else {
		s.width.Fill(s.noise, m.Noise)
		s.width.Fill(s.noisePrecisions, m.precisions)
	}
	return System{solver: s}
}

// allocate makes room for the models' size, and for the network's pattern if the lanes share one.
func (s *Solver) allocate() {
	w, scratch := s.width, s.scratch
	samples, sources := s.models.F.Rows, s.models.F.Cols
	scratch.Rewind(dense.Mark{})
	s.sources = NewSources(scratch, w, sources)
	s.noise = w.Vector(scratch, samples)
	s.noisePrecisions = w.Vector(scratch, samples)
	s.gram = w.Matrix(scratch, sources, sources)
	s.regression = w.Matrix(scratch, samples+1, sources)
	s.sampleMeans = w.Vector(scratch, samples+1)
	s.steps = w.Flat().Vector(scratch, 1) // Even a single lane's step fills a register, for move.
	s.changes = w.Vector(scratch, 1)
	s.beforePattern = scratch.Mark()
	if s.hasOwnPattern() {
		return
	}

	layout := s.net.layout()
	s.usePattern(&layout.pattern)
	if s.net.prunes {
		s.closure = linkgraph.NewClosure(scratch, w, &layout.triangles)
	}
	if s.net.Faulty() {
		s.setFaults(nil)
	}
}

func (s *Solver) usePattern(p *linkgraph.Pattern) {
	s.scratch.Rewind(s.beforePattern)
	s.samples = newSparse(s.scratch, s.width, p)
	s.matching = newMatching(s.scratch, s.width, len(p.Links))
}

// infer finds the Gaussian over the samples given the sources, and then integrates the samples out.
// With N the covariance of the noise, the samples give the sources the precision FᵀN⁻¹(F - regression) and the
// slope FᵀN⁻¹·samples.means. It hands logDet to [Sources.combine].
func (s *Solver) infer(logDet lanes.Vector) {
	s.spent = false
	s.samples.infer(s.width, s.noisePrecisions, &s.state.sites)
	m := &s.models
	if m.F.Cols == 0 {
		return
	}
	regression := s.regression.Top(m.F.Rows)
	factors := lanes.Factors{Triangle: s.samples.Triangle, Lower: s.samples.lower, Inverses: s.samples.diagonal}
	regression.Solve(&factors, &m.weighted)
	s.sources.precision.SubMulTUpper(&s.gram, &m.weighted, &regression)
	s.sources.slope.Clear()
	s.width.AddMulVecT(s.sources.slope, &m.weighted, s.samples.means)
	s.sources.combine(s.scratch, &s.state.priors, logDet)
}

// restoreRegression computes the Gaussian again, if the regression is spent.
func (s *Solver) restoreRegression() {
	if s.spent {
		s.infer(nil)
	}
}

// findMarginals gives each site the mean and variance of its difference.
func (s *Solver) findMarginals() {
	s.restoreRegression()
	s.spent = true
	m := &s.matching
	means := s.samples.means
	if s.models.F.Cols == 0 {
		m.cavityVars.Clear()
	} else {
		means = s.sampleMeans
		s.regression.MulVec(means, s.sources.Mean)
		s.width.Add(means, s.samples.means)
		s.regression.QuadraticForms(s.scratch, m.cavityVars, &s.sources.Cov, s.samples.Links, &s.sources.precision)
	}
	s.samples.addMarginals(s.width, m.centres, m.cavityVars, means)
}

// match finds the target of each constraint's site.
func (s *Solver) match() {
	s.findMarginals()
	s.matching.match(s.state, s.net.flips)
}

// findChanges sets changes to the largest change that each lane's targets would make to a mean, in
// standard deviations, or to a variance, as a share of it.
func (s *Solver) findChanges() {
	squares := s.matching.logMasses // The log-masses are no longer needed, so their memory is reused.
	s.matching.squareChanges(s.width.Flat(), squares, s.state)
	rootOfLargest(s.width, s.changes, squares)
}

// move moves the constraints' sites a step, from 0 to 1, towards their targets.
func (s *Solver) move(step float64) {
	s.width.Set(s.steps, step)
	s.matching.move(s.width.Flat(), s.state, s.steps)
}
