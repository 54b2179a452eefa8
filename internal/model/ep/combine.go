package ep

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// antennaPriors is the priors of some neighbouring antennas, with one in each lane. Under its prior an
// antenna's θ is its mean plus Rξ, for a white ξ. The root R may be singular.
type antennaPriors struct {
	first, count int
	means        lanes.Vector
	roots        lanes.Matrix
}

// newPriors takes the belief as it stands for the prior.
func (c *Channel) newPriors(s *dense.Scratch) []antennaPriors {
	antennas, k := c.means.Rows, c.means.Cols
	w := Workload{Sources: k, NeedsFloat64: true}.width(k) // The precisions are ill-conditioned.
	priors := make([]antennaPriors, w.Groups(antennas))
	for group := range priors {
		p := &priors[group]
		p.first, p.count = w.Group(group, antennas)
		p.means = w.Vector(s, k)
		p.roots = w.Packed(s, k, k)
		w.PutRows(p.means, p.rowsOf(c.means))
		for lane := range p.count {
			p.roots.Put(lane, dense.Root(c.covariance(p.first+lane).Symmetric()))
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

// newLikelihood returns one that says nothing, in memory from s.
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

// whiten sets an era's own likelihood from its messages. Their precision W and slope w give ξ the
// precision RᵀWR and the slope Rᵀ(w - W·mean).
func (c *Channel) whiten(s *dense.Scratch, era int) {
	mark, e := s.Mark(), &c.eras[era]
	for group := range c.priors {
		prior, own := &c.priors[group], &e.own[group]
		w, k := prior.roots.Width, prior.roots.Rows
		precision, slope := w.Packed(s, k, k), w.Vector(s, k)
		w.PutRows(precision.Data, prior.rowsOf(e.messages.precisions))
		w.PutRows(slope, prior.rowsOf(e.messages.slopes))

		half, pull := w.Packed(s, k, k), w.Vector(s, k)
		half.Mul(&precision, &prior.roots)
		own.precision.MulTUpper(&prior.roots, &half)
		precision.MulVec(pull, prior.means)
		floats.SubTo(pull, slope, pull)
		own.slope.Clear()
		w.AddMulVecT(own.slope, &prior.roots, pull)
		s.Rewind(mark)
	}
}

// combine sets the belief from the priors, and from the likelihoods of the present era. For their
// precision Λ and slope η, the covariance is R(I + Λ)⁻¹Rᵀ, and the mean moves by R(I + Λ)⁻¹η.
func (c *Channel) combine(s *dense.Scratch) {
	mark, e := s.Mark(), &c.eras[c.era]
	for group := range c.priors {
		prior := &c.priors[group]
		all := prior.newLikelihood(s)
		all.multiply(&e.own[group])
		if c.ageing > 0 {
			all.multiply(&e.past[group])
			all.multiply(&e.future[group])
		}

		w, k := prior.roots.Width, prior.roots.Rows
		half, covariance := w.Packed(s, k, k), w.Packed(s, k, k)
		addIdentity(w, &all.precision)
		all.precision.Invert(s, &covariance, nil)
		half.Mul(&prior.roots, &covariance)
		transposed := &all.precision // whose memory is free again
		transposed.Transpose(&prior.roots)
		covariance.Mul(&half, transposed)
		mean := w.Vector(s, k)
		half.MulVec(mean, all.slope)
		w.Add(mean, prior.means)

		w.GetRows(prior.rowsOf(c.means), mean)
		w.GetRows(prior.rowsOf(dense.Over(c.covariances.Data, e.messages.precisions.Cols)), covariance.Data)
		s.Rewind(mark)
	}
}

//lanes:kernel
func addIdentityLane(m *lanes.Matrix) {
	for i := 0; i < m.Rows; i++ {
		row := m.Row(i)
		row[i]++
	}
}
