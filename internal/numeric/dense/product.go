package dense

import "github.com/onebit-mimo/onebit/internal/numeric/kernel"

// A packed block of depthBlock×columnBlock values fits a level 2 cache.
const (
	depthBlock  = 12 * kernel.Tile
	columnBlock = 24 * kernel.Tile
)

func (m *Matrix) left(i, k int) kernel.Left {
	return kernel.Left{Data: m.Data[i*m.Stride+k:], Row: int32(m.Stride), Step: 1}
}

func (m *Matrix) leftT(i int) kernel.Left {
	return kernel.Left{Data: m.Data[i:], Row: 1, Step: int32(m.Stride)}
}

func (m *Matrix) from(i, j int) kernel.Tiled {
	return kernel.Tiled{Data: m.Data[i*m.Stride+j:], Row: int32(m.Stride), Panel: kernel.Tile}
}

// Mul sets m to a·b.
func (m Matrix) Mul(a, b Matrix) { m.product(a.left(0, 0), &b, 1, false) }

// MulT sets m to aᵀ·b.
func (m Matrix) MulT(a, b Matrix) { m.product(a.leftT(0), &b, 1, false) }

// MulTUpper is MulT for the upper triangle of a symmetric m, which is all that a factor reads.
func (m Matrix) MulTUpper(a, b Matrix) { m.upperProduct(&a, &b, 1, false) }

// AddMulTUpper is AddMulT for that triangle.
func (m Matrix) AddMulTUpper(alpha float64, a, b Matrix) { m.upperProduct(&a, &b, alpha, true) }

func (m *Matrix) upperProduct(a, b *Matrix, alpha float64, add bool) {
	for i := 0; i < m.Rows; i += lanes {
		kernel.MulStrip(m.from(i, i), a.leftT(i), b.from(0, i), b.Rows, Pad(m.Cols)-i, alpha, add)
	}
}

// AddMul adds alpha·a·b to m.
func (m Matrix) AddMul(alpha float64, a, b Matrix) { m.product(a.left(0, 0), &b, alpha, true) }

// AddMulT adds alpha·aᵀ·b to m.
func (m Matrix) AddMulT(alpha float64, a, b Matrix) { m.product(a.leftT(0), &b, alpha, true) }

func (m *Matrix) product(a kernel.Left, b *Matrix, alpha float64, add bool) {
	if m.Rows > 64 && b.Rows*b.Cols > depthBlock*columnBlock {
		m.packedProduct(a, b, alpha, add)
		return
	}
	right, cols := b.from(0, 0), Pad(m.Cols)
	for i := 0; i < m.Rows; i += lanes {
		kernel.MulStrip(m.from(i, 0), offset(a, i, 0), right, b.Rows, cols, alpha, add)
	}
}

func offset(a kernel.Left, i, k int) kernel.Left {
	a.Data = a.Data[i*int(a.Row)+k*int(a.Step):]
	return a
}

func (m *Matrix) packedProduct(a kernel.Left, b *Matrix, alpha float64, add bool) {
	s := Borrow()
	defer s.Release()
	buffer := s.take(depthBlock * columnBlock)
	for j := 0; j < m.Cols; j += columnBlock {
		cols := min(columnBlock, Pad(m.Cols)-j)
		for k := 0; k < b.Rows; k += depthBlock {
			p := panels{buffer, min(depthBlock, b.Rows-k)}
			p.pack(b.Slice(k, j, p.depth, cols))
			for i := 0; i < m.Rows; i += lanes {
				kernel.MulStrip(m.from(i, j), offset(a, i, k), p.from(0, 0), p.depth, cols, alpha, add || k > 0)
			}
		}
	}
}

// MulVec sets dst to m·x.
func (m Matrix) MulVec(dst, x []float64) {
	var dots [lanes]float64
	for i := 0; i < m.Rows; i += lanes {
		kernel.Dots(&dots, m.Strip(i, 0), x)
		copy(dst[i:m.Rows], dots[:])
	}
}

// AddMulVecT adds mᵀ·x to dst. The capacity of x must hold its zero padding.
func (m Matrix) AddMulVecT(dst, x []float64) {
	for i := 0; i < m.Rows; i += lanes {
		kernel.AddRows(dst, (*[lanes]float64)(x[i:i+lanes]), m.Strip(i, 0))
	}
}

// AddMulVecsT is AddMulVecT for two vectors in one pass over m.
func (m Matrix) AddMulVecsT(dst0, x0, dst1, x1 []float64) {
	for i := 0; i < m.Rows; i += lanes {
		kernel.AddRowsTwice(dst0, (*[lanes]float64)(x0[i:i+lanes]), dst1, (*[lanes]float64)(x1[i:i+lanes]), m.Strip(i, 0))
	}
}

// ColumnSquares sets dst to the squared norms of the columns.
func (m Matrix) ColumnSquares(dst []float64) {
	clear(dst)
	for i := 0; i < m.Rows; i += lanes {
		kernel.AddSquares(dst, m.Strip(i, 0))
	}
}
