package detect

import (
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// searched sets the LLRs of a group that the solver has observed from the candidates of a search, with
// the lister of each lane.
//
// Without the constellation, the streams have a log-concave posterior, which EP fits well. That
// Gaussian guides the search.
func (p *propagation) searched(s *dense.Scratch, group *block, listerOf func(lane int) lister) {
	solver, streams := p.solver, p.frame.streams()
	solver.Start()
	logProbability := p.fitGaussian(s)

	var unlisted [lanes.Most]bool
	mean, covariance := s.Vector(streams), s.Matrix(streams, streams)
	mark := s.Mark()
	for lane := range group.vectors {
		solver.Width().Get(mean, solver.Mean, lane)
		solver.Cov.Get(covariance, lane)
		if check.First(check.Finite("mean", mean), check.Finite("covariance", covariance.Data)) != nil { // which no search could follow
			unlisted[lane] = true
			continue
		}
		d, v := listerOf(lane), p.frame.vector(group, lane)
		posterior := gaussian{mean: mean, covariance: covariance, logProbability: solver.Width().At(logProbability, 0, lane)}
		unlisted[lane] = !d.detect(s, &v, &posterior)
		s.Rewind(mark)
	}
	p.fallBack(s, group, unlisted[:group.vectors])
}

// fallBack gives EP's LLRs to the unlisted vectors of a group that the solver has observed.
func (p *propagation) fallBack(s *dense.Scratch, group *block, unlisted []bool) {
	if !slices.Contains(unlisted, true) {
		return
	}
	llrs := p.propagate(s, group, defaultRounds)
	for lane := range group.vectors {
		if unlisted[lane] {
			v := p.frame.vector(group, lane)
			p.frame.takeLLRs(&v, &llrs, lane)
		}
	}
}
