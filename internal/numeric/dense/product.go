package dense

import "github.com/onebit-mimo/onebit/internal/numeric/kernel"

// A large product packs its right operand a block at a time. The sides of a block are whole numbers
// of tiles, and its 144×288 values take 324 KiB, so that it stays in a level 2 cache of 512 KiB.
const (
	depthBlock  = 12 * kernel.Tile
	columnBlock = 24 * kernel.Tile
)

// Packing costs a pass over the right operand, so a product with at most unpackedRows rows
// goes without it. The number is a round one.
const unpackedRows = 64

// left returns m from element (i, k) on, as the left operand of a product.
func (m *Matrix) left(i, k int) kernel.Left {
	return kernel.Left{Data: m.Data[i*m.Stride+k:], Row: int32(m.Stride), Step: 1}
}

// leftT returns the transpose of the columns from i on, as the left operand of a product.
func (m *Matrix) leftT(i int) kernel.Left {
	return kernel.Left{Data: m.Data[i:], Row: 1, Step: int32(m.Stride)}
}

// from returns m from element (i, j) on, as the right operand or the result of a product.
func (m *Matrix) from(i, j int) kernel.Tiled {
	return kernel.Tiled{Data: m.Data[i*m.Stride+j:], Row: int32(m.Stride), Panel: kernel.Tile}
}

// Mul sets m to a·b.
func (m Matrix) Mul(a, b Matrix) { m.product(a.left(0, 0), &b, 1, kernel.Overwrite) }

// MulT sets m to aᵀ·b.
func (m Matrix) MulT(a, b Matrix) { m.product(a.leftT(0), &b, 1, kernel.Overwrite) }

// MulTUpper sets the upper triangle of m to the upper triangle of aᵀ·b. A factorization reads no more.
func (m Matrix) MulTUpper(a, b Matrix) { m.upperProduct(&a, &b, 1, kernel.Overwrite) }

// AddMulTUpper adds alpha·aᵀ·b to m, in the upper triangle.
func (m Matrix) AddMulTUpper(alpha float64, a, b Matrix) {
	m.upperProduct(&a, &b, alpha, kernel.Accumulate)
}

// upperProduct updates m with alpha·aᵀ·b, in each strip from its diagonal block on.
func (m *Matrix) upperProduct(a, b *Matrix, alpha float64, update kernel.Update) {
	for i := 0; i < m.Rows; i += lanes {
		kernel.MulStrip(m.from(i, i), a.leftT(i), b.from(0, i), b.Rows, Pad(m.Cols)-i, alpha, update)
	}
}

// AddMul adds alpha·a·b to m.
func (m Matrix) AddMul(alpha float64, a, b Matrix) {
	m.product(a.left(0, 0), &b, alpha, kernel.Accumulate)
}

// AddMulT adds alpha·aᵀ·b to m.
func (m Matrix) AddMulT(alpha float64, a, b Matrix) {
	m.product(a.leftT(0), &b, alpha, kernel.Accumulate)
}

// product updates m with alpha·a·b.
func (m *Matrix) product(a kernel.Left, b *Matrix, alpha float64, update kernel.Update) {
	if m.Rows > unpackedRows && b.Rows*b.Cols > depthBlock*columnBlock {
		m.packedProduct(a, b, alpha, update)
		return
	}
	right := b.from(0, 0)
	cols := Pad(m.Cols)
	for i := 0; i < m.Rows; i += lanes {
		kernel.MulStrip(m.from(i, 0), offset(a, i, 0), right, b.Rows, cols, alpha, update)
	}
}

// offset returns a left operand from its element (i, k) on.
func offset(a kernel.Left, i, k int) kernel.Left {
	a.Data = a.Data[i*int(a.Row)+k*int(a.Step):]
	return a
}

// packedProduct is product for a right operand that is too large for the cache.
func (m *Matrix) packedProduct(a kernel.Left, b *Matrix, alpha float64, update kernel.Update) {
	s := Borrow()
	defer s.Release()
	buffer := s.take(depthBlock * columnBlock)
	for j := 0; j < m.Cols; j += columnBlock {
		cols := min(columnBlock, Pad(m.Cols)-j)
		for k := 0; k < b.Rows; k += depthBlock {
			blockUpdate := update
			if k > 0 {
				blockUpdate = kernel.Accumulate
			}
			p := panels{data: buffer, depth: min(depthBlock, b.Rows-k)}
			p.pack(b.Slice(k, j, p.depth, cols))
			for i := 0; i < m.Rows; i += lanes {
				kernel.MulStrip(m.from(i, j), offset(a, i, k), p.from(0, 0), p.depth, cols, alpha, blockUpdate)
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
		weights0 := (*[lanes]float64)(x0[i : i+lanes])
		weights1 := (*[lanes]float64)(x1[i : i+lanes])
		kernel.AddRowsTwice(dst0, weights0, dst1, weights1, m.Strip(i, 0))
	}
}

// ColumnSquares sets dst to the squared norms of the columns.
func (m Matrix) ColumnSquares(dst []float64) {
	clear(dst)
	for i := 0; i < m.Rows; i += lanes {
		kernel.AddSquares(dst, m.Strip(i, 0))
	}
}
