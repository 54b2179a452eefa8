package signs

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Redundant is the variance, given the outputs before it, below which an output
// adds nothing. A correlation within rounding of 1 has an arcsine that is only good to
// about 1e-8, so smaller pivots are noise.
const Redundant = 1e-7

// CheckOrder refuses more outputs than the limit on the order of a covariance that is factored.
func CheckOrder(outputs int) error {
	return check.Limit("the number of outputs in one linear filter", outputs, check.MaxOrder)
}

// LMMSE returns the filter Cov(w, z)·Cov(z)⁻¹ for the leading sources, one row
// for each: equations (20), (37) and (47).
func (o *Outputs) LMMSE(s *dense.Scratch, streams int) dense.Matrix {
	cross := o.Cross.Slice(0, 0, streams, len(o.rows))
	return Solve(s, cross, Gain, o.Covariance)
}

// Solve returns gain·cross·C⁻¹, where covariance sets the upper triangle of C and its padding.
func Solve(s *dense.Scratch, cross dense.Matrix, gain float64, covariance func(dense.Matrix)) dense.Matrix {
	streams, n := cross.Rows, cross.Cols
	system, c, x := s.System(n, streams)
	covariance(c)
	x.Clear()
	x.CopyT(cross)
	factor := s.Factor(system, Redundant)
	// The rows of x lie as far apart as the rows of C. In a large system they are spread over many
	// pages of memory, so they are gathered first. The threshold is a round value, and changes no result.
	if n >= 128 {
		compact := s.Matrix(n, streams)
		compact.Copy(x)
		x = compact
	}
	factor.Solve(x)
	filter := x.T()
	floats.Scale(gain, filter.Data)
	return filter
}

// Bias returns the gain of each row of a filter on its own source.
func (o *Outputs) Bias(filter dense.Matrix) []float64 { return Bias(filter, o.Cross, Gain) }

// Bias returns the gain of each row of a filter on its own source, for outputs whose covariance
// with the sources is gain·cross.
func Bias(filter, cross dense.Matrix, gain float64) []float64 {
	bias := make([]float64, filter.Rows)
	for k := range bias {
		bias[k] = gain * floats.Dot(filter.Row(k), cross.Row(k))
	}
	return bias
}

// Response returns Cov(filter·z, w).
func (o *Outputs) Response(filter dense.Matrix) dense.Matrix {
	response := dense.New(filter.Rows, o.Cross.Rows)
	response.AddMul(Gain, filter, o.Cross.T())
	return response
}

// Power returns Cov(filter·z), without storing Cov(z).
//
// Write Cov(z) = U + Uᵀ, where U has the blocks above the diagonal and half of each block on it. The
// result is then GᵀUG plus its transpose, for G = filterᵀ, and U can be taken a strip of rows at a time.
func (o *Outputs) Power(s *dense.Scratch, filter dense.Matrix) dense.Matrix {
	const height = kernel.Lanes // of a strip
	n := len(o.rows)
	g := filter.T()
	strip := s.Matrix(height, n)
	product := s.Matrix(height, g.Cols)
	half := s.Matrix(g.Cols, g.Cols) // GᵀUG
	for i := 0; i < n; i += height {
		u := strip.Slice(0, 0, height, n-i)
		o.covarianceStrip(u, i)
		u.Slice(0, 0, height, height).Scale(0.5)
		product.Mul(u, g.Slice(i, 0, n-i, g.Cols))
		half.AddMulT(1, g.Slice(i, 0, height, g.Cols), product)
	}
	power := half.T()
	floats.Add(power.Data, half.Data)
	return power
}

// NoiseResponse returns the gains of filter·z on the noise of each sample.
func (o *Outputs) NoiseResponse(filter dense.Matrix) dense.Matrix {
	byOutput := filter.T()
	response := dense.New(o.Samples(), filter.Rows)
	for i, r := range o.rows {
		gain := Gain * o.Scale[i] * o.Fault(i).Kept() // of the output on its difference
		r.Scatter(response, gain, byOutput.Row(i))
	}
	return response.T()
}

// ZeroForcing returns the least-squares inverse of z's linear response to the
// leading sources.
func (o *Outputs) ZeroForcing(streams int) (dense.Matrix, error) {
	cross := o.Cross.Slice(0, 0, streams, len(o.rows))
	inverse, err := dense.RidgeInverse(cross.T(), 0)
	if err != nil {
		return dense.Matrix{}, err
	}
	inverse.Scale(1 / Gain)
	return inverse.T(), nil
}

// Unquantized returns the LMMSE filter of the streams from y itself, in the
// model's units.
func (m Model) Unquantized() (dense.Matrix, error) {
	inverse, err := dense.RidgeInverse(m.F, 1)
	if err != nil {
		return dense.Matrix{}, err
	}
	return inverse.Slice(0, 0, m.F.Rows, m.Streams).T(), nil
}
