package ep

import (
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// pull is how ln P(outputs) answers to a change in each sample's mean.
type pull struct {
	slopes     lanes.Vector // the first derivative
	curvatures lanes.Vector // the second, negated
	cross      lanes.Matrix // the covariance of the slope given w with w: samples × sources
	gains      lanes.Matrix // work space, of the same shape
}

func newPull(s *dense.Scratch, w lanes.Width, samples, sources int) pull {
	return pull{
		slopes:     w.Vector(s, samples),
		curvatures: w.Vector(s, samples),
		cross:      w.Matrix(s, samples, sources),
		gains:      w.Matrix(s, samples, sources),
	}
}

// findPull sets p for the Gaussian as it stands, under models that have a lane for each of its own.
//
// A sample's mean and its noise n enter only as their sum. So for noise of variance v, the slope is
// E[n]/v and the curvature is (1 - Var n/v)/v, under the posterior. Given w, the mean of n/v is
// gains·w plus its mean at w = 0, where the gains are (given - F)/v.
func (s *Solver) findPull(p *pull) {
	if s.models.F.Cols > 0 {
		p.gains.ScaleDifference(&s.given, &s.models.F, s.noisePrecisions)
		p.cross.Mul(&p.gains, &s.Cov)
	}
	s.finishPull(s.width, p)
}

//lanes:kernel
func (s *Solver) finishPullLane(p *pull) {
	for i, precision := range s.noisePrecisions {
		row := p.gains.Row(i)
		p.slopes[i] = precision*s.samples.means[i] + lanes.Dot(row, s.Mean)
		givenSources := precision * (1 - precision*s.samples.variances[i])
		p.curvatures[i] = max(0, givenSources-lanes.Dot(row, p.cross.Row(i)))
	}
}
