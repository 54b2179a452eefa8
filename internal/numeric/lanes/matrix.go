package lanes

import (
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Matrix holds a row-major matrix in each lane. Its rows and columns are padded with zeros to
// multiples of four. At a width of 1 it is a dense.Matrix, and its methods call package
// dense, which fills the registers with neighbouring columns.
type Matrix struct {
	Width              Width
	Rows, Cols, Stride int
	Data               Vector
}

// Matrix returns a matrix of zeros in each lane, in memory from s.
func (w Width) Matrix(s *dense.Scratch, rows, cols int) Matrix {
	if w == One {
		return Alone(s.Matrix(rows, cols))
	}
	stride := dense.Pad(cols)
	// With rows a multiple of 16 registers apart, a column would fall into only a few sets of the cache.
	if stride > 0 && stride%16 == 0 {
		stride++
	}
	return Matrix{Width: w, Rows: rows, Cols: cols, Stride: stride, Data: w.Vector(s, dense.Pad(rows)*stride)}
}

// Packed is [Width.Matrix] with no more padding than is needed, for rows that are used one at a time.
func (w Width) Packed(s *dense.Scratch, rows, cols int) Matrix {
	stride := dense.Pad(cols)
	return Matrix{Width: w, Rows: rows, Cols: cols, Stride: stride, Data: w.Vector(s, dense.Pad(rows)*stride)}
}

// Alone returns a as the matrix of a single lane, sharing the data. It must not be a slice of another matrix.
func Alone(a dense.Matrix) Matrix {
	return Matrix{Width: One, Rows: a.Rows, Cols: a.Cols, Stride: a.Stride, Data: a.Data}
}

// Dense returns m as a dense matrix, sharing the data. Its width must be One.
func (m *Matrix) Dense() dense.Matrix {
	return dense.Matrix{Rows: m.Rows, Cols: m.Cols, Stride: m.Stride, Data: m.Data}
}

// whole returns the rows of m with their padding. Its width must be One.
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

// Copy copies a into the first rows of m. If a has one lane and m has more, every lane gets a copy.
// Otherwise both must have the same width and stride.
func (m *Matrix) Copy(a *Matrix) {
	switch {
	case a.Width == m.Width:
		m.Data.Copy(a.Width.Part(a.Data, 0, a.Rows*a.Stride))
	case a.Stride == m.Stride:
		m.Width.Fill(m.Data, a.Data[:a.Rows*a.Stride])
	default:
		for i := range a.Rows {
			m.Width.Fill(m.Row(i), a.Row(i))
		}
	}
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
	if m.Width == One {
		m.Dense().MulVec(dst, x[:dense.Pad(m.Cols)])
		return
	}
	m.mulVec(m.Width, dst, x)
}

//lanes:kernel
func (m *Matrix) mulVecLane(dst, x Vector) { dotRows(dst, m.Data, m.Rows, m.Stride, x[:m.Cols]) }

// dotRows sets dst to the inner product of each row of a matrix with x, for one lane. The data is a Vector
// if each lane has its own matrix, and a plain slice if all lanes share one.
func dotRows[Data ~[]float64](dst Vector, data Data, rows, stride int, x Vector) {
	for i := 0; i < rows; i += 4 {
		row0 := data[i*stride:]
		row1 := row0[stride:]
		row2 := row1[stride:]
		row3 := row2[stride:]
		var sum0, sum1, sum2, sum3 float64
		for j, factor := range x {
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
	if w == One {
		a.MulVec(dst, x[:dense.Pad(a.Cols)])
		return
	}
	mulVecShared(w, dst, &a, x)
}

//lanes:kernel
func mulVecSharedLane(dst Vector, a *dense.Matrix, x Vector) {
	dotRows(dst, a.Data, a.Rows, a.Stride, x[:a.Cols])
}

// AddMulVecT adds aᵀ·x to dst. If a has one lane, all lanes share it. If a is the Top of a larger matrix, x
// must be padded with zeros, because the rows after a's are read too.
func (w Width) AddMulVecT(dst Vector, a *Matrix, x Vector) {
	switch {
	case w == One:
		a.Dense().AddMulVecT(dst[:dense.Pad(a.Cols)], x)
	case a.Width == One:
		a.addMulVecTShared(w, dst, a.Data, x)
	default:
		a.addMulVecT(w, dst, x)
	}
}

//lanes:kernel
func (m *Matrix) addMulVecTLane(dst, x Vector) { addRows(dst, m, m.Data, x) }

//lanes:kernel
func (m *Matrix) addMulVecTSharedLane(dst Vector, data []float64, x Vector) { addRows(dst, m, data, x) }

// addRows adds a weighted sum of the rows of data to dst, for one lane. The data has the shape of m.
func addRows[Data ~[]float64](dst Vector, m *Matrix, data Data, factors Vector) {
	for j := 0; j < m.Cols; j += 4 {
		out := dst[j : j+4]
		columns := data[j:]
		sum0, sum1, sum2, sum3 := out[0], out[1], out[2], out[3]
		at := 0
		for _, factor := range factors[:m.Rows] {
			sum0 += factor * columns[at]
			sum1 += factor * columns[at+1]
			sum2 += factor * columns[at+2]
			sum3 += factor * columns[at+3]
			at += m.Stride
		}
		setFour(out, sum0, sum1, sum2, sum3)
	}
}
