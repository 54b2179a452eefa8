package dense

import (
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
)

// Root returns an F of full column rank with FFᵀ = c, for a positive
// semidefinite c. A matrix of zeros gives one column of zeros.
func Root(c mat.Symmetric) Matrix {
	n := c.SymmetricDim()
	work := mat.NewSymDense(n, nil)
	work.CopySym(c)
	// The pivoted Cholesky factorization is c = PUᵀUPᵀ, so F is PUᵀ. Its last result only says
	// whether the rank is full.
	const defaultTolerance = -1 // asks LAPACK for n·ε times the largest diagonal element
	order := make([]int, n)
	u, rank, _ := lapack64.Pstrf(work.RawSymmetric(), order, defaultTolerance, make([]float64, 2*n))
	f := New(n, max(rank, 1))
	for k := range rank {
		for j := k; j < n; j++ {
			f.Row(order[j])[k] = u.Data[k*u.Stride+j]
		}
	}
	return f
}

// A singular value counts as zero up to negligible times the largest. That is a round value of 450 times
// float64's epsilon, above what rounding leaves of a true zero.
const negligible = 1e-13

// RidgeInverse returns a(aᵀa + ridge·I)⁻¹. For a ridge of zero that is the
// transposed pseudoinverse.
func RidgeInverse(a Matrix, ridge float64) (Matrix, error) {
	var (
		svd  mat.SVD
		u, v mat.Dense
	)
	if !svd.Factorize(a.View(), mat.SVDThin) {
		return Matrix{}, check.Value("the singular value decomposition of a %dx%d matrix did not converge", a.Rows, a.Cols)
	}
	svd.UTo(&u)
	svd.VTo(&v)
	// With a = U·diag(s)·Vᵀ, the result is U·diag(s/(s² + ridge))·Vᵀ.
	right := From(v.T())
	values := svd.Values(nil)
	for k, s := range values {
		weight := 0.0
		if s > negligible*values[0] {
			weight = 1 / (s + ridge/s)
		}
		right.Slice(k, 0, 1, right.Cols).Scale(weight)
	}
	inverse := New(a.Rows, a.Cols)
	inverse.Mul(From(&u), right)
	return inverse, nil
}

// IsSemidefinite reports whether c has no eigenvalue below -1e-9 times its
// largest diagonal element, which leaves room for rounding in the caller's data.
func IsSemidefinite(c mat.Symmetric) bool {
	const tolerance = 1e-9
	m := From(c)
	scale := 0.0
	for i := range m.Rows {
		scale = max(scale, m.At(i, i))
	}
	if scale == 0 {
		return mat.Norm(m.View(), 1) == 0
	}
	for i := range m.Data {
		m.Data[i] /= scale
	}
	// The shifted matrix is positive definite if and only if all its pivots are positive.
	m.AddDiagonal(tolerance)
	var heap *Scratch
	factor := heap.Factor(m, 0)
	return factor.Dropped() == 0
}
