package ep

import (
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Posterior is a solver in its rounds. Its Gaussian is always the one that the sites give.
type Posterior struct {
	Gaussian
	solver *Solver
}

func (s *Solver) posterior() Posterior {
	return Posterior{Gaussian: Gaussian{Moments: &s.sources.Moments, sources: &s.sources, sites: &s.state.priors}, solver: s}
}

// Match is the cavities and the tilted moments that a round has found for the outputs. It lasts until the next round.
type Match struct{ solver *Solver }

// Round moves each output's site a step, from 0 to 1, towards its target.
func (p Posterior) Round(step float64) Match {
	s := p.solver
	s.match()
	s.move(step)
	s.infer(nil)
	return Match{solver: s}
}

// Settle runs at most so many rounds. They end once no target would change a mean by more than the tolerance in standard
// deviations, or a variance by more than that share of it. It is for a solver with one lane.
func (p Posterior) Settle(rounds int, step, tolerance float64) {
	s := p.solver
	for range rounds {
		s.match()
		s.findChanges()
		if s.changes[0] <= tolerance {
			return
		}
		s.move(step)
		s.infer(nil)
	}
}

// Under returns the posterior under other models, which takes the place of p. It keeps the sites, as [Problem.Continue] does.
func (p Posterior) Under(m *Models) Posterior {
	s := p.solver
	s.Use(m)
	return s.take(s.state, s.learnt).Continue()
}

// Partials is the partial derivatives of ln P(outputs) in each sample's mean.
type Partials struct {
	Slopes     lanes.Vector // by sample
	Curvatures lanes.Vector // by sample
	Cross      lanes.Matrix // samples × sources: the covariance between w and the slope at a given w
	gains      lanes.Matrix // work space, of the same shape
}

// NewPartials returns room for the derivatives, in memory from s.
func NewPartials(s *dense.Scratch, w lanes.Width, samples, sources int) Partials {
	return Partials{
		Slopes:     w.Vector(s, samples),
		Curvatures: w.Vector(s, samples),
		Cross:      w.Matrix(s, samples, sources),
		gains:      w.Matrix(s, samples, sources),
	}
}

// FindPartials sets dst for the Gaussian as it stands, under models that have as many lanes as the solver.
//
// A sample's mean and its noise n enter only as their sum. So for noise of variance v, the slope is
// E[n]/v and the curvature is (1 - Var n/v)/v, under the posterior. Given w, the mean of n/v is
// gains·w plus its mean at w = 0, where the gains are (regression - F)/v.
func (p Posterior) FindPartials(dst *Partials) {
	s := p.solver
	s.restoreRegression()
	if s.models.F.Cols > 0 {
		dst.gains.ScaleDifference(&s.regression, &s.models.F, s.noisePrecisions)
		dst.Cross.Mul(&dst.gains, &p.Cov)
	}
	s.finishPartials(s.width, dst)
}

//lanes:kernel
func (s *Solver) finishPartialsLane(p *Partials) {
	for i, precision := range s.noisePrecisions {
		row := p.gains.Row(i)
		p.Slopes[i] = precision*s.samples.means[i] + lanes.Dot(row, s.sources.Mean)
		givenSources := precision * (1 - precision*s.samples.variances[i])
		p.Curvatures[i] = max(0, givenSources-lanes.Dot(row, p.Cross.Row(i)))
	}
}

// PrecisionFor returns the precision of the Gaussian message on a variable, for one lane. It takes the curvature q of
// ln P(outputs) in the cavity's mean, and the cavity's variance v.
//
// Under that cavity, a message of the precision t has the curvature t/(1+tv). So t = q/(1-qv).
func PrecisionFor(curvature, variance float64) float64 {
	const leastShare = 1e-6 // 1-qv is positive but for rounding.
	return curvature / max(1-curvature*variance, leastShare)
}
