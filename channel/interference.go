package channel

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
)

// ColouredNoise returns the Interference of a [Link] that adds noise of the given
// covariance to its white noise: a G with GGᴴ = covariance. The covariance must be
// Hermitian and positive semidefinite, with a rank of at most 256. G has as many
// columns as that rank, and at least one.
func ColouredNoise(covariance mat.CMatrix) (*Matrix, error) {
	rest, err := check.Complex("covariance", covariance, "antennas", check.MaxAntennas, "antennas", check.MaxAntennas)
	if err != nil {
		return nil, err
	}
	n, cols := rest.Dims()
	if n != cols {
		return nil, check.Shape("covariance is %dx%d, want it square", n, cols)
	}
	_, scale := largestDiagonal(rest)
	g, rank := pivotedCholesky(rest, negligiblePivot*scale)
	for _, v := range rest.RawCMatrix().Data {
		if !(cmplx.Abs(v) <= maxUnexplained*scale) {
			return nil, check.Value("covariance is not Hermitian and positive semidefinite")
		}
	}
	if err := check.Limit("the rank of the covariance", rank, check.MaxUsers); err != nil {
		return nil, err
	}
	return New(g.Slice(0, n, 0, max(rank, 1)))
}

// These allow for rounding, and are relative to the largest variance.
const (
	negligiblePivot = 1e-12 // above the rounding of float64 over 1024 steps, about 2e-13
	maxUnexplained  = 1e-6  // above the rounding of data that was stored as float32, 6e-8
)

// pivotedCholesky is Cholesky's method with the largest pivot first. It subtracts GGᴴ from
// rest, a column of G at a time, until no variance above the floor is left. G is square, and
// its columns from the rank on are zero.
func pivotedCholesky(rest *mat.CDense, floor float64) (g *mat.CDense, rank int) {
	n, _ := rest.Dims()
	g = mat.NewCDense(n, n, nil)
	for ; rank < n; rank++ {
		pivot, variance := largestDiagonal(rest)
		if variance <= floor {
			break
		}
		std := complex(math.Sqrt(variance), 0)
		for i := range n {
			g.Set(i, rank, rest.At(i, pivot)/std)
		}
		for i := range n {
			for j := range n {
				explained := g.At(i, rank) * cmplx.Conj(g.At(j, rank))
				rest.Set(i, j, rest.At(i, j)-explained)
			}
		}
	}
	return g, rank
}

// largestDiagonal returns the largest real part on the diagonal, or 0 if none is positive.
func largestDiagonal(m *mat.CDense) (index int, value float64) {
	n, _ := m.Dims()
	for i := range n {
		if v := real(m.At(i, i)); v > value {
			index, value = i, v
		}
	}
	return index, value
}
