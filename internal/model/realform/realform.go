// Package realform is the real form [Re; Im] of complex vectors and matrices,
// and the covariance of a channel vector [Re vec H; Im vec H].
package realform

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Vectors sets dst to the real forms of vectors of the given length, laid end
// to end.
func Vectors(dst []float64, y []complex128, length int) {
	for len(y) > 0 {
		Split(dst, dst[length:], y[:length])
		dst = dst[2*length:]
		y = y[length:]
	}
}

// block returns the four entries of the real form that one complex entry becomes: equation (2).
func block(v complex128) (topLeft, topRight, bottomLeft, bottomRight float64) {
	return real(v), -imag(v), imag(v), real(v)
}

// Matrix is a read-only view of a complex matrix as its real form.
type Matrix struct {
	rows, cols int
	data       []complex128
}

// New returns the view of a complex matrix that is stored by rows.
func New(rows, cols int, data []complex128) *Matrix {
	return &Matrix{rows: rows, cols: cols, data: data}
}

// Dims implements mat.Matrix.
func (m *Matrix) Dims() (rows, cols int) { return 2 * m.rows, 2 * m.cols }

// T implements mat.Matrix.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// At implements mat.Matrix.
func (m *Matrix) At(i, j int) float64 {
	row, col := i%m.rows, j%m.cols
	topLeft, topRight, bottomLeft, bottomRight := block(m.data[row*m.cols+col])
	quadrants := [2][2]float64{{topLeft, topRight}, {bottomLeft, bottomRight}}
	return quadrants[i/m.rows][j/m.cols]
}

// ScaleTo sets dst to scale times the real form of h, or times its left half if
// dst is only that wide.
func ScaleTo(dst dense.Matrix, scale float64, h *mat.CDense) {
	raw := h.RawCMatrix()
	for i := range raw.Rows {
		top, bottom := dst.Row(i), dst.Row(raw.Rows+i)
		for j, v := range raw.Data[i*raw.Stride:][:raw.Cols] {
			topLeft, topRight, bottomLeft, bottomRight := block(complex(scale*real(v), scale*imag(v)))
			top[j], bottom[j] = topLeft, bottomLeft
			if len(top) > raw.Cols {
				top[raw.Cols+j], bottom[raw.Cols+j] = topRight, bottomRight
			}
		}
	}
}

// Split sets re and im to the real and the imaginary parts of x.
func Split(re, im []float64, x []complex128) {
	for i, v := range x {
		re[i], im[i] = real(v), imag(v)
	}
}

// Join is the inverse of Split.
func Join(x []complex128, re, im []float64) {
	for i := range x {
		x[i] = complex(re[i], im[i])
	}
}
