package detect

import (
	"slices"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// detectBySearch sets the LLRs of a group that the solver has observed from the candidates of a search, with
// the ranker of each lane.
//
// Without the constellation, the streams have a log-concave posterior, which EP fits well. That
// Gaussian guides the search.
func (p *propagation) detectBySearch(s *dense.Scratch, group *block, rankerOf func(lane int) ranker) {
	solver := p.solver
	solver.Start()
	logProbability := p.fitGaussian(s)

	var needsEP [lanes.Most]bool
	streams := p.frame.streams()
	posterior := gaussian{mean: s.Vector(streams), covariance: s.Matrix(streams, streams)}
	mark := s.Mark()
	for lane := range group.vectors {
		solver.Width().Get(posterior.mean, solver.Mean, lane)
		solver.Cov.Get(posterior.covariance, lane)
		posterior.logProbability = solver.Width().At(logProbability, 0, lane)
		if !posterior.finite() {
			needsEP[lane] = true
			continue
		}
		d := rankerOf(lane)
		v := p.frame.vector(group, lane)
		needsEP[lane] = !d.detect(s, &v, &posterior)
		s.Rewind(mark)
	}
	p.detectByEP(s, group, needsEP[:group.vectors])
}

// detectByEP gives EP's LLRs to the marked vectors of a group that the solver has observed.
func (p *propagation) detectByEP(s *dense.Scratch, group *block, needsEP []bool) {
	if !slices.Contains(needsEP, true) {
		return
	}
	llrs := p.propagate(s, group, defaultRounds)
	for lane := range group.vectors {
		if needsEP[lane] {
			v := p.frame.vector(group, lane)
			p.frame.takeLLRs(&v, &llrs, lane)
		}
	}
}
