// Package dense is the linear algebra that is too slow in gonum for our sizes:
// products, Cholesky factors and triangular solves on top of package kernel.
// It trusts its callers with shapes.
package dense

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// lanes is the number of rows in a strip, and the number of values in a vector.
const lanes = kernel.Lanes

// cacheLine is the number of values in a line of cache, which has 64 bytes.
const cacheLine = 8

// Matrix is a row-major matrix whose storage is padded with zeros to whole
// strips and vectors, so that no kernel meets an edge. Like a slice, it is a view
// that is passed by value; only its accessors take a pointer, to spare a copy in
// inner loops.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// Pad rounds n up to a multiple of kernel.Lanes.
func Pad(n int) int { return (n + lanes - 1) &^ (lanes - 1) }

// shape returns a matrix without data, and the length that its data needs.
func shape(rows, cols int) (Matrix, int) {
	stride := Pad(cols)
	// With rows a multiple of 1 KiB apart, a column would fall into only a few sets of the cache.
	if stride%(16*cacheLine) == 0 {
		stride += cacheLine
	}
	return Matrix{Rows: rows, Cols: cols, Stride: stride}, Pad(rows) * stride
}

// Size returns the number of values in a matrix, with its padding.
func Size(rows, cols int) int {
	_, size := shape(rows, cols)
	return size
}

// New returns a matrix of zeros.
func New(rows, cols int) Matrix {
	m, size := shape(rows, cols)
	m.Data = make([]float64, size)
	return m
}

// Over returns a view of vectors of the given length that lie end to end, with
// one to a row. It has no padding, so it takes no part in products.
func Over(data []float64, length int) Matrix {
	return Matrix{Rows: len(data) / length, Cols: length, Stride: length, Data: data}
}

// From returns a copy of a gonum matrix.
func From(a mat.Matrix) Matrix {
	m := New(a.Dims())
	m.View().Copy(a)
	return m
}

// View returns a gonum matrix that shares the data.
func (m Matrix) View() *mat.Dense {
	var d mat.Dense
	d.SetRawMatrix(blas64.General{Rows: m.Rows, Cols: m.Cols, Stride: m.Stride, Data: m.Data})
	return &d
}

// At returns element (i, j).
func (m *Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Row returns row i, sharing the data.
func (m *Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// Whole returns the rows of m with their padding. The matrix must not be a slice of another.
func (m *Matrix) Whole() kernel.Rows { return kernel.Rows{Data: m.Data, Stride: m.Stride} }

// Strip returns the rows from i on, starting at column j.
func (m *Matrix) Strip(i, j int) kernel.Strip {
	return kernel.Strip{Data: m.Data[i*m.Stride+j:], Stride: m.Stride}
}

// Slice returns the block of the given size at (i, j), sharing the data.
// Kernels treat what follows a block, up to a multiple of kernel.Lanes, as its
// padding.
func (m *Matrix) Slice(i, j, rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: m.Stride, Data: m.Data[i*m.Stride+j:]}
}

// Copy copies src into the top left corner of m.
func (m Matrix) Copy(src Matrix) {
	for i := range src.Rows {
		copy(m.Row(i), src.Row(i))
	}
}

// CopyT copies the transpose of src into the top left corner of m.
func (m Matrix) CopyT(src Matrix) {
	i := 0
	for ; i+lanes <= src.Rows; i += lanes {
		kernel.Transpose(m.Data[i:], m.Stride, src.Strip(i, 0), src.Cols)
	}
	for ; i < src.Rows; i++ {
		for j, v := range src.Row(i) {
			m.Data[j*m.Stride+i] = v
		}
	}
}

// T returns a transposed copy.
func (m Matrix) T() Matrix {
	t := New(m.Cols, m.Rows)
	t.CopyT(m)
	return t
}

// Clear sets m and its padding to zero.
func (m Matrix) Clear() {
	for i := range Pad(m.Rows) {
		clear(m.Data[i*m.Stride:][:Pad(m.Cols)])
	}
}

// Scale multiplies m by alpha.
func (m Matrix) Scale(alpha float64) {
	for i := range m.Rows {
		floats.Scale(alpha, m.Row(i))
	}
}

// AddDiagonal adds alpha to the diagonal.
func (m Matrix) AddDiagonal(alpha float64) {
	for i := range min(m.Rows, m.Cols) {
		m.Data[i*m.Stride+i] += alpha
	}
}

// Mirror copies the upper triangle of a square matrix into the lower.
func (m Matrix) Mirror() {
	for i := range m.Rows {
		for j := range i {
			m.Data[i*m.Stride+j] = m.At(j, i)
		}
	}
}

// Symmetric returns the upper triangle as a gonum matrix that shares the data.
func (m Matrix) Symmetric() *mat.SymDense {
	var s mat.SymDense
	s.SetRawSymmetric(blas64.Symmetric{N: m.Rows, Stride: m.Stride, Data: m.Data, Uplo: blas.Upper})
	return &s
}

// MultipleOfIdentity returns c if m is c·I, to rounding.
func (m Matrix) MultipleOfIdentity() (c float64, ok bool) {
	const tolerance = 1e-14 // relative to c: a round value of 45 times float64's epsilon
	c = m.At(0, 0)
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			if i == j {
				v -= c
			}
			if !(math.Abs(v) <= tolerance*math.Abs(c)) {
				return 0, false
			}
		}
	}
	return c, true
}
