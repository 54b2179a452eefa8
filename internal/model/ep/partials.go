package ep

import (
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// partials is the partial derivatives of ln P(outputs) in each sample's mean.
type partials struct {
	slopes     lanes.Vector // by sample
	curvatures lanes.Vector // by sample
	cross      lanes.Matrix // samples × sources: the covariance between w and the slope at a given w
	gains      lanes.Matrix // work space, of the same shape
}

func newPartials(s *dense.Scratch, w lanes.Width, samples, sources int) partials {
	return partials{
		slopes:     w.Vector(s, samples),
		curvatures: w.Vector(s, samples),
		cross:      w.Matrix(s, samples, sources),
		gains:      w.Matrix(s, samples, sources),
	}
}

// findPartials sets p for the Gaussian as it stands, under models that have as many lanes as the solver.
//
// A sample's mean and its noise n enter only as their sum. So for noise of variance v, the slope is
// E[n]/v and the curvature is (1 - Var n/v)/v, under the posterior. Given w, the mean of n/v is
// gains·w plus its mean at w = 0, where the gains are (regression - F)/v.
func (s *Solver) findPartials(p *partials) {
	if s.models.F.Cols > 0 {
		p.gains.ScaleDifference(&s.regression, &s.models.F, s.noisePrecisions)
		p.cross.Mul(&p.gains, &s.Cov)
	}
	s.finishPartials(s.width, p)
}

//lanes:kernel
func (s *Solver) finishPartialsLane(p *partials) {
	for i, precision := range s.noisePrecisions {
		row := p.gains.Row(i)
		p.slopes[i] = precision*s.samples.means[i] + lanes.Dot(row, s.Mean)
		givenSources := precision * (1 - precision*s.samples.variances[i])
		p.curvatures[i] = max(0, givenSources-lanes.Dot(row, p.cross.Row(i)))
	}
}

// precisionFor returns the precision of the Gaussian message on a variable, for one lane. It takes the curvature q of
// ln P(outputs) in the cavity's mean, and the cavity's variance v.
//
// Under that cavity, a message of the precision t has the curvature t/(1+tv). So t = q/(1-qv).
func precisionFor(curvature, variance float64) float64 {
	const leastShare = 1e-6 // 1-qv is positive but for rounding.
	return curvature / max(1-curvature*variance, leastShare)
}
