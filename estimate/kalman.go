package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// kalman is the part of a tracker that does not depend on the data.
//
// By Bussgang's theorem z = Lw + q′, for the sources w. Inputs with correlation r
// at a lag of one block have distortions with covariance D(r) = (2/π)(asin r - r),
// which starts with r³, and r is proportional to ρ. So the part q of q′ that lasts
// is taken to decay by ρ³ a block. Its covariance Q follows from ρ³Q = D(r), and
// the rest of q′ is white over time. With the state s = (w, q),
//
//	z = Os + white,  O = [L I],  Cov(z, s) = [L Q]
//
// and s decays by Λ = diag(ρ, …, ρ³, …) a block. All of this is stationary, so the
// filter carries the covariance P of its estimate ŝ, not that of its error.
type kalman struct {
	sources     int
	decay       []float64    // the diagonal of Λ
	observation dense.Matrix // O, which is outputs × state
	cross       dense.Matrix // Cov(z, s)
	outputCov   dense.Matrix // Cov(z)
	estimateCov dense.Matrix // P

	// These hold from advance until its scratch is released.
	factor dense.Cholesky // U, the factor of the innovation's covariance
	gain   dense.Matrix   // G, the covariance of the whitened innovation with the state
}

// leastCorrelation is the |ρ| up to which no distortion is taken to last. There ρ³ is 1e-6 or
// less, and D(r)/ρ³ would tend to 0/0.
const leastCorrelation = 0.01

func newKalman(sys system, rho float64) *kalman {
	outputs := sys.observe(nil)
	m := sys.outputs()
	sources := sys.model.Streams
	state := sources + m
	rhoCubed := rho * rho * rho
	k := &kalman{
		sources:     sources,
		decay:       slices.Concat(slices.Repeat([]float64{rho}, sources), slices.Repeat([]float64{rhoCubed}, m)),
		observation: dense.New(m, state),
		cross:       dense.New(m, state),
		outputCov:   dense.New(m, m),
		estimateCov: dense.New(state, state),
	}
	outputs.Covariance(k.outputCov)

	// O and Cov(z, s) both start with L. They end with I and with Q.
	k.observation.CopyT(outputs.Cross)
	k.observation.Scale(signs.Gain)
	k.cross.Copy(k.observation)
	k.observation.Slice(0, sources, m, m).AddDiagonal(1)
	if math.Abs(rho) > leastCorrelation {
		lasting := k.cross.Slice(0, sources, m, m)
		laggedDistortion(lasting, outputs, rho)
		lasting.Scale(1 / rhoCubed)
	}
	return k
}

// laggedDistortion sets dst to D(r), the covariance of the distortion at a lag of one block.
func laggedDistortion(dst dense.Matrix, outputs *signs.Outputs, rho float64) {
	correlation := dense.New(dst.Rows, dst.Cols) // r
	correlation.AddMulT(rho, outputs.Loading, outputs.Loading)
	for i := range dst.Rows {
		signs.Distortion(dst.Row(i), correlation.Row(i))
		outputs.Flip(dst.Row(i), i, 0)
	}
}

// advance moves the covariances on by one block, and returns the covariance of
// the sources' new estimate.
//
// The prediction Λŝ has covariance P⁻ = ΛPΛ. Its error is orthogonal to it, so the
// innovation e = z - OΛŝ has
//
//	Cov(e) = Cov(z) - OP⁻Oᵀ = UᵀU,  Cov(e, s) = Cov(z, s) - OP⁻
//
// With the gain G = U⁻ᵀ·Cov(e, s), the new estimate is Λŝ + GᵀU⁻ᵀe. Its two terms
// are uncorrelated, and U⁻ᵀe is white, so P = P⁻ + GᵀG.
func (k *kalman) advance(s *dense.Scratch) dense.Matrix {
	outputs, state := k.observation.Rows, k.observation.Cols
	for i, decay := range k.decay { // P becomes P⁻.
		floats.Mul(k.estimateCov.Row(i), k.decay)
		floats.Scale(decay, k.estimateCov.Row(i))
	}
	predictedCross := s.Matrix(outputs, state) // OP⁻
	predictedCross.Mul(k.observation, k.estimateCov)

	system, innovationCov, innovationCross := s.System(outputs, state)
	system.Clear()
	innovationCov.Copy(k.outputCov)
	innovationCov.AddMul(-1, predictedCross, k.observation.T())
	for i := range outputs {
		floats.SubTo(innovationCross.Row(i), k.cross.Row(i), predictedCross.Row(i))
	}
	k.factor = s.Factor(system, signs.Redundant)
	k.gain = innovationCross // Factor has multiplied it by U⁻ᵀ.

	k.estimateCov.AddMulT(1, k.gain, k.gain)
	return k.estimateCov.Slice(0, 0, k.sources, k.sources).T() // T makes a copy.
}

// correct turns a state's estimate ŝ into Λŝ + GᵀU⁻ᵀe, given the outputs z of the block for
// which advance was last called. It returns the estimate of the sources.
func (k *kalman) correct(s *dense.Scratch, state dense.Matrix, z []float64) []float64 {
	for i, decay := range k.decay {
		state.Row(i)[0] *= decay
	}
	innovation := s.Matrix(len(z), 1)
	innovation.View().SetCol(0, z)
	innovation.AddMul(-1, k.observation, state)
	k.factor.SolveT(innovation)
	state.AddMulT(1, k.gain, innovation)
	return mat.Col(nil, 0, state.View())[:k.sources]
}
