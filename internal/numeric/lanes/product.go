package lanes

// product describes result = base + factor·left·right. The left operand is an argument of each kernel,
// because its type says whether all lanes share it. The result is worked out in tiles of two rows and
// four columns, whose eight sums and their terms fit the 16 registers of AVX2.
type product struct {
	result, right Matrix
	row, step     int    // element (i, k) of the left operand is at i·row + k·step
	base          Vector // laid out as the result is, or empty for a plain left·right
	factor        float64
}

// Mul sets m to a·b.
func (m *Matrix) Mul(a, b *Matrix) {
	if m.Width == One {
		m.Dense().Mul(a.Dense(), b.Dense())
		return
	}
	p := product{result: *m, right: *b, row: a.Stride, step: 1}
	p.all(m.Width, a.Data)
}

// MulTUpper sets m to aᵀ·b, in the upper triangle.
func (m *Matrix) MulTUpper(a, b *Matrix) {
	if m.Width == One {
		m.Dense().MulTUpper(a.Dense(), b.Dense())
		return
	}
	p := product{result: *m, right: *b, row: 1, step: a.Stride}
	p.upper(m.Width, a.Data)
}

// SubMulTUpper sets m to base - aᵀ·b, in the upper triangle. If a has one lane, all lanes share it.
func (m *Matrix) SubMulTUpper(base, a, b *Matrix) {
	p := product{result: *m, right: *b, row: 1, step: a.Stride, base: base.Data, factor: -1}
	switch {
	case m.Width == One:
		copy(m.Data, base.Data)
		m.Dense().AddMulTUpper(-1, a.Dense(), b.Dense())
	case a.Width == One:
		p.upperShared(m.Width, a.Data)
	default:
		p.upper(m.Width, a.Data)
	}
}

// AddSymmetric adds a·b to m, where both m and that product are symmetric.
func (m *Matrix) AddSymmetric(a, b *Matrix) {
	if m.Width == One {
		m.Dense().AddMul(1, a.Dense(), b.Dense())
		return
	}
	p := product{result: *m, right: *b, row: a.Stride, step: 1, base: m.Data, factor: 1}
	p.upper(m.Width, a.Data)
	m.Mirror()
}

// allLane works out every tile of the result.
//
//lanes:kernel
func (p *product) allLane(left Vector) {
	for i := 0; i < p.result.Rows; i += 2 {
		for j := 0; j < p.result.Cols; j += 4 {
			tile(p, left, i, j, 0)
		}
	}
}

// byLowerLane is allLane for a right operand that is lower triangular. A tile then reads the left
// operand only from its own columns on, so the left operand may be the result itself.
//
//lanes:kernel
func (p *product) byLowerLane(left Vector) {
	for i := 0; i < p.result.Rows; i += 2 {
		for j := 0; j < p.result.Cols; j += 4 {
			tile(p, left, i, j, j)
		}
	}
}

//lanes:kernel
func (p *product) upperLane(left Vector) { upperTiles(p, left) }

//lanes:kernel
func (p *product) upperSharedLane(left []float64) { upperTiles(p, left) }

// upperTiles works out the tiles that touch the upper triangle, for one lane. It goes down the result,
// so that the same four columns of the right operand stay in cache.
func upperTiles[Left ~[]float64](p *product, left Left) {
	for j := 0; j < p.result.Cols; j += 4 {
		for i := 0; i < min(j+4, p.result.Rows); i += 2 {
			tile(p, left, i, j, 0)
		}
	}
}

// tile works out the tile whose corner is at (i, j), for one lane. It skips the right operand's rows
// before first.
func tile[Left ~[]float64](p *product, left Left, i, j, first int) {
	var top0, top1, top2, top3, bottom0, bottom1, bottom2, bottom3 float64
	topFactors := left[i*p.row:]
	bottomFactors := topFactors[p.row:]
	columns := p.right.Data[j:]
	step, stride := p.step, p.right.Stride
	end := p.right.Rows * step
	at := first * stride
	for k := first * step; k < end; k += step {
		top, bottom := topFactors[k], bottomFactors[k]
		x := columns[at]
		top0 += top * x
		bottom0 += bottom * x
		x = columns[at+1]
		top1 += top * x
		bottom1 += bottom * x
		x = columns[at+2]
		top2 += top * x
		bottom2 += bottom * x
		x = columns[at+3]
		top3 += top * x
		bottom3 += bottom * x
		at += stride
	}
	corner := i*p.result.Stride + j
	p.store(corner, top0, top1, top2, top3)
	p.store(corner+p.result.Stride, bottom0, bottom1, bottom2, bottom3)
}

// store sets four elements of the result from their sums, for one lane.
func (p *product) store(at int, sum0, sum1, sum2, sum3 float64) {
	if len(p.base) == 0 {
		setFour(p.result.Data[at:], sum0, sum1, sum2, sum3)
	}
	if len(p.base) > 0 { // A kernel cannot have an else.
		base := p.base[at:]
		result := p.result.Data[at:]
		factor := p.factor
		result[0] = base[0] + factor*sum0
		result[1] = base[1] + factor*sum1
		result[2] = base[2] + factor*sum2
		result[3] = base[3] + factor*sum3
	}
}
