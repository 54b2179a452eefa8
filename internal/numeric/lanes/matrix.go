package lanes

import (
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Matrix holds a row-major matrix in each lane. Its rows and columns are padded with zeros to
// multiples of four. At a width of 1 it is a dense.Matrix, and its methods are those of package
// dense, which fill the registers with neighbouring columns.
type Matrix struct {
	Width              Width
	Rows, Cols, Stride int
	Data               Vector
}

// Matrix returns a matrix of zeros in each lane, in memory from s.
func (w Width) Matrix(s *dense.Scratch, rows, cols int) Matrix {
	if w == 1 {
		return alone(s.Matrix(rows, cols))
	}
	stride := dense.Pad(cols)
	if stride > 0 && stride%16 == 0 {
		stride++ // or a column would fall into a few cache sets
	}
	return Matrix{Width: w, Rows: rows, Cols: cols, Stride: stride, Data: w.Vector(s, dense.Pad(rows)*stride)}
}

// Repeat returns the same matrix in each lane, in memory from s.
func (w Width) Repeat(s *dense.Scratch, a dense.Matrix) Matrix {
	m := w.Matrix(s, a.Rows, a.Cols)
	for i := 0; i < a.Rows && a.Cols > 0; i++ {
		w.Fill(m.Row(i), a.Row(i))
	}
	return m
}

func alone(a dense.Matrix) Matrix {
	return Matrix{Width: 1, Rows: a.Rows, Cols: a.Cols, Stride: a.Stride, Data: a.Data}
}

func (m *Matrix) dense() dense.Matrix {
	return dense.Matrix{Rows: m.Rows, Cols: m.Cols, Stride: m.Stride, Data: m.Data}
}

func (m *Matrix) whole() kernel.Rows { return kernel.Rows{Data: m.Data, Stride: m.Stride} }

// Row returns row i, sharing the data. Kernels may call it too.
func (m *Matrix) Row(i int) Vector { return m.Width.Part(m.Data, i*m.Stride, m.Cols) }

// from returns the data from element (i, j) on, for one lane.
func (m *Matrix) from(i, j int) Vector { return m.Data[i*m.Stride+j:] }

// Top returns the first rows of m, sharing the data.
func (m *Matrix) Top(rows int) Matrix {
	top := *m
	top.Rows = rows
	return top
}

// Put copies a into the top left corner of one lane.
func (m *Matrix) Put(lane int, a dense.Matrix) {
	for i := range a.Rows {
		m.Width.Put(m.Row(i), lane, a.Row(i))
	}
}

// Get fills a from the top left corner of one lane.
func (m *Matrix) Get(a dense.Matrix, lane int) {
	for i := range a.Rows {
		m.Width.Get(a.Row(i), m.Row(i), lane)
	}
}

// MulVec sets dst to m·x.
func (m *Matrix) MulVec(dst, x Vector) {
	if m.Width == 1 {
		m.dense().MulVec(dst, x[:dense.Pad(m.Cols)])
		return
	}
	m.mulVec(m.Width, dst, x)
}

//lanes:kernel
func (m *Matrix) mulVecLane(dst, x Vector) {
	factors := x[:m.Cols]
	for i := 0; i < m.Rows; i += 4 {
		row0, row1, row2, row3 := m.Row(i), m.Row(i+1), m.Row(i+2), m.Row(i+3)
		var sum0, sum1, sum2, sum3 float64
		for j, factor := range factors {
			sum0 += factor * row0[j]
			sum1 += factor * row1[j]
			sum2 += factor * row2[j]
			sum3 += factor * row3[j]
		}
		setFour(dst[i:i+4], sum0, sum1, sum2, sum3)
	}
}

func setFour(dst Vector, x0, x1, x2, x3 float64) {
	dst[0] = x0
	dst[1] = x1
	dst[2] = x2
	dst[3] = x3
}

// MulVec sets dst to a·x, for a matrix that all lanes share.
func (w Width) MulVec(dst Vector, a dense.Matrix, x Vector) {
	if w == 1 {
		a.MulVec(dst, x[:dense.Pad(a.Cols)])
		return
	}
	mulVecShared(w, dst, &a, x)
}

//lanes:kernel
func mulVecSharedLane(dst Vector, a *dense.Matrix, x Vector) {
	factors := x[:a.Cols]
	for i := 0; i < a.Rows; i += 4 {
		row0 := a.Data[i*a.Stride:]
		row1 := row0[a.Stride:]
		row2 := row1[a.Stride:]
		row3 := row2[a.Stride:]
		var sum0, sum1, sum2, sum3 float64
		for j, factor := range factors {
			sum0 += factor * row0[j]
			sum1 += factor * row1[j]
			sum2 += factor * row2[j]
			sum3 += factor * row3[j]
		}
		setFour(dst[i:i+4], sum0, sum1, sum2, sum3)
	}
}

// AddMulVecT adds mᵀ·x to dst. Where m is the top of a matrix, x must go on with zeros.
func (m *Matrix) AddMulVecT(dst, x Vector) {
	if m.Width == 1 {
		m.dense().AddMulVecT(dst[:dense.Pad(m.Cols)], x)
		return
	}
	m.addMulVecT(m.Width, dst, x)
}

//lanes:kernel
func (m *Matrix) addMulVecTLane(dst, x Vector) {
	factors := x[:m.Rows]
	for j := 0; j < m.Cols; j += 4 {
		out, columns := dst[j:j+4], m.Data[j:]
		sum0, sum1, sum2, sum3 := out[0], out[1], out[2], out[3]
		at := 0
		for _, factor := range factors {
			sum0 += factor * columns[at]
			sum1 += factor * columns[at+1]
			sum2 += factor * columns[at+2]
			sum3 += factor * columns[at+3]
			at += m.Stride
		}
		setFour(out, sum0, sum1, sum2, sum3)
	}
}
