package ep

import (
	"sync"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Solver is the work space for one vector of outputs in each lane. Call Use for the models, Observe and
// Start for the vectors, and then UpdateConstraints and Infer in turn.
type Solver struct {
	// State points to ownState at first. A caller that keeps several states sets this field before
	// Observe, and calls Resume to go back to an earlier one.
	*State
	Sources

	net      *Network
	learnt   []Fault // in place of the network's faults, unless nil
	width    lanes.Width
	ownState State
	ordering ordering
	analyzer analyzer

	scratch *dense.Scratch
	models  Models

	// These are allocated again when the number of sources changes.
	noise, noisePrecisions lanes.Vector // by sample
	gram                   lanes.Matrix // a copy of the models'
	regression             lanes.Matrix // E[y|w] is regression·w + samples.means, until Match
	sampleMeans            lanes.Vector // E[y]
	steps, changes         lanes.Vector // one for each lane
	beforePattern          dense.Mark   // where the scratch memory of the fields above ends

	// These are allocated again when the pattern changes.
	samples  sparse
	matching matching
	closure  closure
}

var solvers = sync.Pool{New: func() any { return new(Solver) }}

// Borrow returns a solver for one goroutine. The width must be lanes.One, or come from [Network.Width].
func (n *Network) Borrow(width lanes.Width) *Solver {
	s := solvers.Get().(*Solver)
	s.State = &s.ownState
	s.net = n
	s.width = width
	s.scratch = dense.Borrow()
	return s
}

// Release returns the solver to its pool. Neither the solver nor its results may be used afterwards.
func (s *Solver) Release() {
	s.scratch.Release()
	*s = Solver{ownState: s.ownState, ordering: s.ordering, analyzer: s.analyzer}
	solvers.Put(s)
}

// Width returns the number of lanes.
func (s *Solver) Width() lanes.Width { return s.width }

// Use gives the solver its models, which must stay unchanged until the next Use. All the models that one solver
// is given must have the same Unit. It does not copy F, so it is cheap unless the number of sources has changed.
func (s *Solver) Use(m *Models) {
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
}

// allocate makes room for the models' size, and for the network's pattern if the lanes share one.
func (s *Solver) allocate() {
	w, scratch := s.width, s.scratch
	samples, sources := s.models.F.Rows, s.models.F.Cols
	scratch.Rewind(dense.Mark{})
	s.Sources = NewSources(scratch, w, sources)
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
		s.closure = newClosure(scratch, w, &layout.triangles)
	}
	if s.net.Faulty() {
		s.setFaults(nil)
	}
}

func (s *Solver) usePattern(p *pattern) {
	s.scratch.Rewind(s.beforePattern)
	s.samples = newSparse(s.scratch, s.width, p)
	s.matching = newMatching(s.scratch, s.width, len(p.links))
}

// Resume goes back to a state that was set aside. It follows Use, and Infer or Start comes next.
func (s *Solver) Resume(t *State) {
	s.State = t
	if s.hasOwnPattern() {
		s.usePattern(&t.ownPattern)
	}
}

// Switch is Use and Infer for models with other sources, which are N(0, I). It keeps the constraints' sites.
func (s *Solver) Switch(m *Models) {
	s.Use(m)
	s.Resume(s.State)
	s.resetPriors()
	s.Infer()
}

// resetPriors gives every source the site N(0, 1).
func (s *Solver) resetPriors() {
	s.Priors.renew(s.width, s.models.F.Cols)
	s.width.Set(s.Priors.Precisions, 1)
}

// Start begins the rounds afresh, with sites that say nothing. The Gaussian is then the models' own, in
// which the sources are N(0, I).
func (s *Solver) Start() {
	s.sites.clear()
	s.resetPriors()
	s.takePriors(s.width, &s.Priors)

	s.samples.means.Clear()
	s.samples.covariances.Clear()
	s.samples.variances.Copy(s.noise)
	s.regression.Copy(&s.models.F)
	s.regression.Row(s.models.F.Rows).Clear() // A NaN of an earlier vector could have reached the ground's row.
}

// Infer computes the Gaussian that the sites give.
func (s *Solver) Infer() { s.infer(nil) }

// infer finds the Gaussian over the samples given the sources, and then integrates the samples out.
// With N the covariance of the noise, the samples give the sources the precision FᵀN⁻¹(F - regression) and the
// slope FᵀN⁻¹·samples.means. It hands logDet to [Sources.Combine].
func (s *Solver) infer(logDet lanes.Vector) {
	s.samples.infer(s.width, s.noisePrecisions, &s.sites)
	m := &s.models
	if m.F.Cols == 0 {
		return
	}
	regression := s.regression.Top(m.F.Rows)
	factors := lanes.Factors{Triangle: s.samples.Triangle, Lower: s.samples.lower, Inverses: s.samples.diagonal}
	regression.Solve(&factors, &m.weighted)
	s.Precision.SubMulTUpper(&s.gram, &m.weighted, &regression)
	s.Slope.Clear()
	s.width.AddMulVecT(s.Slope, &m.weighted, s.samples.means)
	s.Combine(s.scratch, &s.Priors, logDet)
}

// findMarginals gives each site the mean and variance of its difference.
func (s *Solver) findMarginals() {
	m := &s.matching
	means := s.samples.means
	if s.models.F.Cols == 0 {
		m.cavityVars.Clear()
	} else {
		means = s.sampleMeans
		s.regression.MulVec(means, s.Mean)
		s.width.Add(means, s.samples.means)
		s.regression.QuadraticForms(s.scratch, m.cavityVars, &s.Cov, s.samples.links, &s.Precision)
	}
	s.samples.addMarginals(s.width, m.centres, m.cavityVars, means)
}

// UpdateConstraints moves each constraint's site a step, from 0 to 1, towards its target. Infer comes next.
func (s *Solver) UpdateConstraints(step float64) {
	s.Match()
	s.Move(step)
}

// Match finds the target of each constraint's site. In lanes it overwrites the regression and Precision,
// so the next Match and findPartials need a Start or an Infer first.
func (s *Solver) Match() {
	s.findMarginals()
	s.matching.match(s.State, s.net.flips)
}

// Changes returns, for each lane, the largest change that the targets would make to a mean, in
// standard deviations, or to a variance, as a share of it.
func (s *Solver) Changes() lanes.Vector {
	squares := s.matching.logMasses // The log-masses are no longer needed, so their memory is reused.
	s.matching.squareChanges(s.width.Flat(), squares, s.State)
	rootOfLargest(s.width, s.changes, squares)
	return s.changes
}

// Move moves the constraints' sites a step, from 0 to 1, towards their targets.
func (s *Solver) Move(step float64) {
	s.width.Set(s.steps, step)
	s.matching.move(s.width.Flat(), s.State, s.steps)
}
