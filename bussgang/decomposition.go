package bussgang

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Decomposition is z = Ay + q for z = sign(y) and y ~ N(0, C). Below, K is
// diag(C)^-½, so that KCK is the correlation matrix of y.
type Decomposition struct {
	scale       []float64    // K
	correlation dense.Matrix // KCK, the covariance of Ky; its diagonal is under 1 if there is input noise
	kept        float64      // the factor f = 1 - 2·flipRate of Impaired; 1 for perfect outputs
}

// New decomposes the signs of a vector with covariance c, which must be
// positive semidefinite with a positive diagonal. Checking that costs O(n³).
func New(c mat.Symmetric) (*Decomposition, error) {
	if err := check.Present("c", c); err != nil {
		return nil, err
	}
	n := c.SymmetricDim()
	if err := signs.CheckOrder(n); err != nil {
		return nil, err
	}
	if err := check.Matrix("c", c, n, n); err != nil {
		return nil, err
	}
	d := &Decomposition{scale: make([]float64, n), correlation: dense.From(c), kept: 1}
	for i := range n {
		variance := c.At(i, i)
		if variance <= 0 {
			return nil, check.Value("c[%d,%d] is %v, want a positive variance", i, i, variance)
		}
		d.scale[i] = 1 / math.Sqrt(variance)
	}
	for i := range n {
		row := d.correlation.Row(i)
		for j := range row {
			row[j] = row[j] * d.scale[i] * d.scale[j]
		}
		row[i] = 1
	}
	if !dense.IsSemidefinite(d.correlation.Symmetric()) {
		return nil, check.Value("c is not positive semidefinite")
	}
	return d, nil
}

// Impaired returns the decomposition of outputs that err: each is sign(y + e),
// flipped with the given probability, where e is independent Gaussian noise of
// variance inputVar. So C gains inputVar on its diagonal, A has a factor
// f = 1 - 2·flipRate, and the covariance of two different outputs has the factor f².
// The distortion is still q = z - Ay, so it includes the errors.
func (d *Decomposition) Impaired(inputVar, flipRate float64) (*Decomposition, error) {
	if !d.made() {
		return nil, check.Unmade("the decomposition")
	}
	if err := check.First(check.NonNegative("inputVar", inputVar), check.FlipRate("flipRate", flipRate)); err != nil {
		return nil, err
	}
	// An input's share is the standard deviation of y over that of y + e.
	share := make([]float64, len(d.scale))
	for i, k := range d.scale {
		share[i] = 1 / math.Hypot(1, k*math.Sqrt(inputVar))
	}
	scale := make([]float64, len(share))
	floats.MulTo(scale, d.scale, share)
	correlation := d.correlation.T() // a copy, as the matrix is symmetric
	for i := range share {
		floats.Mul(correlation.Row(i), share)
		floats.Scale(share[i], correlation.Row(i))
	}
	return &Decomposition{scale: scale, correlation: correlation, kept: d.kept * (1 - 2*flipRate)}, nil
}

func (d *Decomposition) made() bool { return d != nil && d.scale != nil }

// Gain returns the Bussgang gain A = √(2/π)·K, equation (13).
func (d *Decomposition) Gain() *mat.DiagDense {
	if !d.made() {
		return nil
	}
	gain := mat.NewDiagDense(len(d.scale), nil)
	for i, k := range d.scale {
		gain.SetDiag(i, signs.Gain*d.kept*k)
	}
	return gain
}

// Covariance returns the covariance of z, by the arcsine law: (2/π)·asin(KCK),
// equations (21) and (38).
func (d *Decomposition) Covariance() *mat.SymDense {
	if !d.made() {
		return nil
	}
	return d.arcsine().Symmetric()
}

func (d *Decomposition) arcsine() dense.Matrix {
	c := dense.From(d.correlation.View())
	kernel.Arcsine(c.Data)
	c.Scale(d.kept * d.kept)
	for i := range c.Rows {
		c.Row(i)[i] = 1
	}
	return c
}

// Distortion returns the covariance of q, which is Cov(z) - ACA: equation (66).
func (d *Decomposition) Distortion() *mat.SymDense {
	if !d.made() {
		return nil
	}
	c := dense.New(len(d.scale), len(d.scale))
	signs.Distortion(c.Data, d.correlation.Data)
	c.Scale(d.kept * d.kept)
	// An output has unit variance whatever its errors, which therefore add to the diagonal alone.
	for i := range c.Rows {
		c.Row(i)[i] = 1 - math.Pow(signs.Gain*d.kept, 2)*d.correlation.At(i, i)
	}
	return c.Symmetric()
}

// LMMSE returns the filter G for which Gᵀz is the best linear estimate of a
// vector x that is jointly Gaussian with y:
//
//	G = Cov(z)⁻¹·A·Cov(y, x)
//
// The argument is Cov(y, x), with a row for each element of y. An output that
// repeats others gets no weight. The cost is n³/3 operations.
func (d *Decomposition) LMMSE(cross mat.Matrix) (*mat.Dense, error) {
	if !d.made() {
		return nil, check.Unmade("the decomposition")
	}
	if err := check.Present("cross", cross); err != nil {
		return nil, err
	}
	_, cols := cross.Dims()
	if err := check.Limit("the number of columns of cross", cols, check.MaxOrder); err != nil {
		return nil, err
	}
	if err := check.Matrix("cross", cross, len(d.scale), cols); err != nil {
		return nil, err
	}
	g := dense.New(len(d.scale), cols)
	g.View().Mul(d.Gain(), cross)
	s := dense.Borrow()
	defer s.Release()
	factor := s.Factor(d.arcsine(), signs.Redundant)
	factor.SolveT(g)
	factor.Solve(g)
	return g.View(), nil
}
