package lanes

// product is the operands of result = left·right, which is worked out in tiles of two rows and
// four columns. Their eight sums and the factors fill the registers of AVX2.
type product struct {
	result, right Matrix

	// Element (i, k) of the left factor is left[i·row + k·step].
	left      Vector
	row, step int

	add int // 1 if the product is added to the result, and 0 if it replaces it
}

func newProduct(result, left, right *Matrix) product {
	return product{result: *result, right: *right, left: left.Data, row: left.Stride, step: 1}
}

// Mul sets m to a·b.
func (m *Matrix) Mul(a, b *Matrix) {
	if m.Width == 1 {
		m.dense().Mul(a.dense(), b.dense())
		return
	}
	p := newProduct(m, a, b)
	p.all(m.Width)
}

// MulTUpper sets the upper triangle of m to that of aᵀ·b.
func (m *Matrix) MulTUpper(a, b *Matrix) {
	if m.Width == 1 {
		m.dense().MulTUpper(a.dense(), b.dense())
		return
	}
	p := newProduct(m, a, b)
	p.row, p.step = p.step, p.row
	p.upper(m.Width)
}

// AddSymmetric adds a·b to m, where both m and that product are symmetric.
func (m *Matrix) AddSymmetric(a, b *Matrix) {
	if m.Width == 1 {
		m.dense().AddMul(1, a.dense(), b.dense())
		return
	}
	p := newProduct(m, a, b)
	p.add = 1
	p.upper(m.Width)
	m.mirror(m.Width, m, 1)
}

//lanes:kernel
func (p *product) allLane() {
	for i := 0; i < p.result.Rows; i += 2 {
		for j := 0; j < p.result.Cols; j += 4 {
			p.tile(i, j, p.right.Rows)
		}
	}
}

// upperLane works out the tiles that touch the upper triangle.
//
//lanes:kernel
func (p *product) upperLane() {
	for i := 0; i < p.result.Rows; i += 2 {
		for j := i &^ 3; j < p.result.Cols; j += 4 {
			p.tile(i, j, p.right.Rows)
		}
	}
}

// byTriangleLane is allLane for a right factor that is upper triangular.
//
//lanes:kernel
func (p *product) byTriangleLane() {
	for i := 0; i < p.result.Rows; i += 2 {
		for j := 0; j < p.result.Cols; j += 4 {
			p.tile(i, j, j+4)
		}
	}
}

// tile works out the tile at (i, j) from so many rows of the right factor, for one lane.
func (p *product) tile(i, j, depth int) {
	var top0, top1, top2, top3, bottom0, bottom1, bottom2, bottom3 float64
	if p.add != 0 {
		top, bottom := p.result.from(i, j), p.result.from(i+1, j)
		top0, top1, top2, top3 = top[0], top[1], top[2], top[3]
		bottom0, bottom1, bottom2, bottom3 = bottom[0], bottom[1], bottom[2], bottom[3]
	}
	topFactors := p.left[i*p.row:]
	bottomFactors := topFactors[p.row:]
	columns := p.right.from(0, j)
	step, stride := p.step, p.right.Stride
	end, at := depth*step, 0
	for k := 0; k < end; k += step {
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
	setFour(p.result.from(i, j), top0, top1, top2, top3)
	setFour(p.result.from(i+1, j), bottom0, bottom1, bottom2, bottom3)
}
