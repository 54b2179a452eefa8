package dense

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Bordered is the inverse Cholesky factor of a correlation matrix that grows
// by one variable at a time.
type Bordered struct {
	inverse Matrix    // U⁻ᵀ, lower triangular
	work    []float64 // the weights of a new variable's innovation, negated and not yet scaled
	n       int       // the number of variables so far
	floor   float64
}

// Bordered returns an empty factor with room for n variables. As in [Cholesky], a variable is
// dropped unless the variance of its innovation exceeds the floor.
func (s *Scratch) Bordered(n int, floor float64) Bordered {
	return Bordered{inverse: s.Matrix(n, n), work: s.Vector(Pad(n)), floor: floor}
}

// Append adds a variable of unit variance. It takes the variable's correlations with the earlier
// ones, padded with zeros to a multiple of kernel.Lanes.
//
// The innovation of a variable is the part that the earlier ones do not predict. Append returns the
// weights on all the variables that give this innovation, scaled to unit variance. They are
// zero if the variable is dropped.
func (b *Bordered) Append(correlations []float64) []float64 {
	// For the correlations c, the predictor is U⁻¹U⁻ᵀc, and it leaves the variance 1 - ‖U⁻ᵀc‖².
	clear(b.work)
	variance := 1.0
	var dots [lanes]float64
	for i := 0; i < b.n; i += lanes {
		kernel.Dots(&dots, b.inverse.Strip(i, 0), correlations[:i+lanes])
		kernel.AddRows(b.work[:i+lanes], &dots, b.inverse.Strip(i, 0))
		variance -= dots[0]*dots[0] + dots[1]*dots[1] + dots[2]*dots[2] + dots[3]*dots[3]
	}
	b.work[b.n] = -1
	b.n++
	weights := b.inverse.Row(b.n - 1)[:b.n]
	if variance > b.floor {
		floats.ScaleTo(weights, -1/math.Sqrt(variance), b.work[:b.n])
	}
	return weights
}
