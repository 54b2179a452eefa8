// Package ep is expectation propagation for y = Fw + n, when all that is known
// of y is that some samples, and differences of samples, lie in intervals.
//
// Each such constraint, and the prior of each source that is not Gaussian, is
// stood in for by a Gaussian site. A round computes the joint Gaussian over w
// and y, and then moves every site towards the one that matches the moments of
// its exact factor. For half-spaces under a Gaussian, this is the method of
//
//	J. P. Cunningham, P. Hennig and S. Lacoste-Julien, "Gaussian probabilities and
//	expectation propagation", arXiv:1111.6832, 2011.
//
// A [Solver] works on one vector in each lane of a register, as package lanes explains. The lanes
// may be received vectors, the slots of a block, the times of an OFDM symbol, or candidates for
// what was sent.
package ep

import (
	"sync"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Solver is the work space for one vector of outputs in each lane. Call Use for the models, Observe and
// Start for the vectors, and then UpdateConstraints and Infer in turn.
type Solver struct {
	// State is the solver's own at first. A caller that keeps several sets this field before it observes
	// into one, and calls Resume to go back to one.
	*State
	Sources

	net      *Network
	learnt   []Fault // in place of the network's, unless nil
	width    lanes.Width
	home     State
	ordering ordering
	analyzer analyzer

	scratch *dense.Scratch
	models  Models

	// The memory of these goes with the size of the models.
	noise, noisePrecisions lanes.Vector
	gram                   lanes.Matrix
	given                  lanes.Matrix // E[y|w] is given·w + samples.means, until Match
	sampleMeans            lanes.Vector // E[y]
	steps, changes         lanes.Vector // one for each lane
	beforePattern          dense.Mark

	// The memory of these goes with the pattern.
	samples  sparse
	matching matching
	closure  closure
}

var solvers = sync.Pool{New: func() any { return new(Solver) }}

// Borrow returns a solver for one goroutine. Its width is 1, or one that Width has returned.
func (n *Network) Borrow(width lanes.Width) *Solver {
	s := solvers.Get().(*Solver)
	s.State = &s.home
	s.net = n
	s.width = width
	s.scratch = dense.Borrow()
	return s
}

// Release ends the life of s and of its results.
func (s *Solver) Release() {
	s.scratch.Release()
	*s = Solver{home: s.home, ordering: s.ordering, analyzer: s.analyzer}
	solvers.Put(s)
}

// Width returns the number of lanes.
func (s *Solver) Width() lanes.Width { return s.width }

// Use takes up the models, which must last while it uses them. All that a solver is given have one Unit.
// It takes time in proportion to F only if the number of sources has changed.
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

func (s *Solver) allocate() {
	w, scratch := s.width, s.scratch
	samples, sources := s.models.F.Rows, s.models.F.Cols
	scratch.Rewind(dense.Mark{})
	s.Sources = NewSources(scratch, w, sources)
	s.noise = w.Vector(scratch, samples)
	s.noisePrecisions = w.Vector(scratch, samples)
	s.gram = w.Matrix(scratch, sources, sources)
	s.given = w.Matrix(scratch, samples+1, sources)
	s.sampleMeans = w.Vector(scratch, samples+1)
	s.steps = w.Flat().Vector(scratch, 1) // A single lane's fills a register.
	s.changes = w.Vector(scratch, 1)
	s.beforePattern = scratch.Mark()
	if s.hasOwnPattern() {
		return
	}

	s.usePattern(&s.net.layout().pattern)
	if s.net.prunes {
		s.closure = newClosure(scratch, w, &s.net.layout().triangles)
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

// Resume takes up a state that was set aside, after Use. Infer or Start comes next.
func (s *Solver) Resume(t *State) {
	s.State = t
	if s.hasOwnPattern() {
		s.usePattern(&t.own)
	}
}

// Switch infers from the constraints' sites under models with other sources, which are N(0, I).
func (s *Solver) Switch(m *Models) {
	s.Use(m)
	s.Resume(s.State)
	s.resetPriors()
	s.Infer()
}

func (s *Solver) resetPriors() {
	s.Priors.renew(s.width, s.models.F.Cols)
	s.width.Set(s.Priors.Precisions, 1)
}

// Start begins the rounds afresh, with sites that say nothing. The Gaussian is then the models' own, in
// which the sources are N(0, I).
func (s *Solver) Start() {
	s.sites.Slopes.Clear()
	s.sites.Precisions.Clear()
	s.resetPriors()
	s.takePriors(s.width, &s.Priors)

	s.samples.means.Clear()
	s.samples.covariances.Clear()
	s.samples.variances.Copy(s.noise)
	s.given.Copy(&s.models.F)
	s.given.Row(s.models.F.Rows).Clear() // the ground's, which a NaN of an earlier vector could have reached
}

// Infer computes the Gaussian that the sites give.
func (s *Solver) Infer() { s.infer(nil) }

// infer finds the Gaussian over the samples given the sources, and then integrates the samples out.
// With N the covariance of the noise, they give the sources the precision FᵀN⁻¹(F - given) and the
// slope FᵀN⁻¹·samples.means. It hands logDet to [Sources.Combine].
func (s *Solver) infer(logDet lanes.Vector) {
	s.samples.infer(s.width, s.noisePrecisions, &s.sites)
	m := &s.models
	if m.F.Cols == 0 {
		return
	}
	given := s.given.Top(m.F.Rows)
	factors := lanes.Factors{Triangle: s.samples.Triangle, Lower: s.samples.lower, Inverses: s.samples.diagonal}
	given.Solve(&factors, &m.weighted)
	s.Precision.SubMulTUpper(&s.gram, &m.weighted, &given)
	s.Slope.Clear()
	s.width.AddMulVecT(s.Slope, &m.weighted, s.samples.means)
	s.Combine(s.scratch, &s.Priors, logDet)
}

// findMarginals gives each site the mean and variance of its difference.
func (s *Solver) findMarginals() {
	means, m := s.samples.means, &s.matching
	if s.models.F.Cols == 0 {
		m.cavityVars.Clear()
	} else {
		means = s.sampleMeans
		s.given.MulVec(means, s.Mean)
		s.width.Add(means, s.samples.means)
		s.given.QuadraticForms(s.scratch, m.cavityVars, &s.Cov, s.samples.links, &s.Precision)
	}
	s.samples.addMarginals(s.width, m.centres, m.cavityVars, means)
}

// UpdateConstraints is Match and Move.
func (s *Solver) UpdateConstraints(step float64) {
	s.Match()
	s.Move(step)
}

// Match finds the target of each constraint's site. In lanes it overwrites given and Precision,
// so the next Match and findPull need a Start or an Infer first.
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
