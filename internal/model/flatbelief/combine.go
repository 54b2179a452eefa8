package flatbelief

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// antennaPriors is the priors of some neighbouring antennas, with one in each lane. Under its prior an
// antenna's θ is its mean plus Rξ, for a white ξ. The root R may be singular.
type antennaPriors struct {
	first, count int // the antennas
	means        lanes.Vector
	roots        lanes.Matrix
}

// inLanes returns the moments as the priors of groups of antennas, in memory from s.
func (m *moments) inLanes(s *dense.Scratch) []antennaPriors {
	antennas, k := m.means.Rows, m.means.Cols
	w := ep.Workload{Sources: k, NeedsFloat64: true}.Width(k) // The precisions are ill-conditioned.
	priors := make([]antennaPriors, w.Groups(antennas))
	for group := range priors {
		p := &priors[group]
		p.first, p.count = w.Group(group, antennas)
		p.means = w.Vector(s, k)
		p.roots = w.Packed(s, k, k)
		w.PutRows(p.means, p.rowsOf(m.means))
		for lane := range p.count {
			p.roots.Put(lane, dense.Root(m.covariance(p.first+lane).Symmetric()))
		}
	}
	return priors
}

// rowsOf returns the rows that belong to these antennas, of a matrix with one for each.
func (p *antennaPriors) rowsOf(all dense.Matrix) dense.Matrix {
	return all.Slice(p.first, 0, p.count, all.Cols)
}

// whiteLikelihood is a Gaussian likelihood of ξ, for one antenna in each lane.
type whiteLikelihood struct {
	precision lanes.Matrix
	slope     lanes.Vector
}

// newLikelihood returns a likelihood that says nothing, in memory from s.
func (p *antennaPriors) newLikelihood(s *dense.Scratch) whiteLikelihood {
	w, k := p.roots.Width, p.roots.Rows
	return whiteLikelihood{precision: w.Packed(s, k, k), slope: w.Vector(s, k)}
}

// multiply multiplies l by another likelihood.
func (l *whiteLikelihood) multiply(other *whiteLikelihood) {
	w := l.precision.Width
	w.Add(l.precision.Data, other.precision.Data)
	w.Add(l.slope, other.slope)
}

// whiten sets an era's own likelihood after its messages have changed. Their precision W and slope w give ξ the
// precision RᵀWR and the slope Rᵀ(w - W·mean).
func (c *Channel) whiten(s *dense.Scratch, era int) {
	mark := s.Mark()
	e := &c.eras[era]
	for group := range c.prior.antennas {
		prior, own := &c.prior.antennas[group], &e.own[group]
		w, k := prior.roots.Width, prior.roots.Rows
		precision := w.Packed(s, k, k)
		slope := w.Vector(s, k)
		w.PutRows(precision.Data, prior.rowsOf(e.messages.precisions))
		w.PutRows(slope, prior.rowsOf(e.messages.slopes))

		product := w.Packed(s, k, k)
		product.Mul(&precision, &prior.roots)
		own.precision.MulTUpper(&prior.roots, &product)

		gradient := w.Vector(s, k) // w - W·mean
		precision.MulVec(gradient, prior.means)
		floats.SubTo(gradient, slope, gradient)
		own.slope.Clear()
		w.AddMulVecT(own.slope, &prior.roots, gradient)
		s.Rewind(mark)
	}
	c.chain.Changed(era)
	c.stale = true
}

// combine sets the moments from the priors, and from the likelihoods of the present era.
func (c *Channel) combine(s *dense.Scratch) {
	mark := s.Mark()
	e := &c.eras[c.era]
	covarianceRows := dense.Over(c.covariances.Data, e.messages.precisions.Cols) // a row for each antenna
	for group := range c.prior.antennas {
		prior := &c.prior.antennas[group]
		all := prior.newLikelihood(s)
		all.multiply(&e.own[group])
		if c.ageing > 0 {
			all.multiply(&e.past[group])
			all.multiply(&e.future[group])
		}
		mean, covariance := prior.posterior(s, &all)
		w := prior.roots.Width
		w.GetRows(prior.rowsOf(c.means), mean)
		w.GetRows(prior.rowsOf(covarianceRows), covariance.Data)
		s.Rewind(mark)
	}
}

// posterior returns the mean and covariance of θ under a likelihood, which it overwrites. The memory is from s.
// For the precision Λ and the slope η, the covariance is R(I + Λ)⁻¹Rᵀ, and the mean moves by R(I + Λ)⁻¹η.
func (p *antennaPriors) posterior(s *dense.Scratch, l *whiteLikelihood) (mean lanes.Vector, covariance lanes.Matrix) {
	w, k := p.roots.Width, p.roots.Rows
	gain := w.Packed(s, k, k) // R(I + Λ)⁻¹
	covariance = w.Packed(s, k, k)
	addIdentity(w, &l.precision)
	l.precision.Invert(s, &covariance, nil) // which is the covariance of ξ for now
	gain.Mul(&p.roots, &covariance)

	transposed := &l.precision // whose memory is free again
	transposed.Transpose(&p.roots)
	covariance.Mul(&gain, transposed)

	mean = w.Vector(s, k)
	gain.MulVec(mean, l.slope)
	w.Add(mean, p.means)
	return mean, covariance
}

//lanes:kernel
func addIdentityLane(m *lanes.Matrix) {
	for i := 0; i < m.Rows; i++ {
		row := m.Row(i)
		row[i]++
	}
}
