package lanes

import (
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Invert sets dst to the inverse of a positive definite m, of which it reads and destroys the upper
// triangle. Unless logDet is nil, its one element is set to ln det m. A variable whose pivot is not
// positive depends on the earlier ones to working precision, and its row and column come out as zeros.
func (m *Matrix) Invert(s *dense.Scratch, dst *Matrix, logDet Vector) {
	defer s.Rewind(s.Mark())
	if m.Width == 1 {
		factor := s.Factor(m.dense(), 0)
		factor.Invert(dst.dense())
		if logDet != nil {
			logDet[0] = factor.LogDet()
		}
		return
	}
	column, pivots := m.Width.Vector(s, m.Rows), m.Width.Vector(s, m.Rows)
	m.eliminate(m.Width, column, pivots)
	dst.mirror(m.Width, m, -1)
	if logDet != nil {
		sumLogs(m.Width, logDet, pivots)
	}
}

// eliminateLane turns the upper triangle of m into that of -m⁻¹, by the sweep operator of
// J. H. Goodnight, "A tutorial on the SWEEP operator", The American Statistician 33(3), 1979.
//
//lanes:kernel
func (m *Matrix) eliminateLane(column, pivots Vector) {
	for k := 0; k < m.Rows; k++ {
		row := m.Row(k)
		pivots[k] = row[k]
		var inverse float64
		if row[k] > 0 {
			inverse = 1 / row[k]
		}
		for i := range k {
			column[i] = m.Row(i)[k]
		}
		for j := k; j < m.Rows; j++ {
			column[j] = row[j]
		}

		for i := 0; i < m.Rows; i++ {
			subtractScaled(m.Row(i), column[i]*inverse, column, i&^3)
		}

		for i := range k {
			m.Row(i)[k] = column[i] * inverse
		}
		for j := k + 1; j < m.Rows; j++ {
			row[j] = column[j] * inverse
		}
		row[k] = -inverse
	}
}

// mirrorLane sets m to a factor times the symmetric matrix that has the upper triangle of a.
//
//lanes:kernel
func (m *Matrix) mirrorLane(a *Matrix, factor float64) {
	for i := 0; i < m.Rows; i++ {
		from, row, column := a.Row(i), m.Row(i), m.from(0, i)
		for j := i; j < m.Cols; j++ {
			x := factor * from[j]
			row[j] = x
			column[j*m.Stride] = x
		}
	}
}

//lanes:kernel
func sumLogsLane(dst, x Vector) {
	var sum float64
	for _, value := range x {
		sum += Log(value)
	}
	dst[0] = sum
}

// QuadraticForms sets dst to dᵀ·c·d for each link, where d is its first row of m less its second, and
// c is symmetric. It overwrites work, which has the shape of m, and square, which has that of c.
func (m *Matrix) QuadraticForms(s *dense.Scratch, dst Vector, c *Matrix, links []kernel.Link, work, square *Matrix) {
	if m.Width == 1 {
		defer s.Rewind(s.Mark())
		sums := s.Vector(kernel.Lanes * len(links))
		work.Mul(m, c)
		kernel.LinkDots(sums, work.whole(), m.whole(), links)
		for i := range links {
			parts := sums[kernel.Lanes*i:][:kernel.Lanes]
			dst[i] = (parts[0] + parts[1]) + (parts[2] + parts[3])
		}
		return
	}
	square.fold(m.Width, c)
	p := newProduct(work, m, square)
	p.byTriangle(m.Width)
	m.linkDots(m.Width, dst, work, links)
}

// foldLane sets m to the upper triangular matrix that has the quadratic form of a symmetric c.
// A product with it takes half the time.
//
//lanes:kernel
func (m *Matrix) foldLane(c *Matrix) {
	for i := 0; i < m.Rows; i++ {
		from, to := c.Row(i), m.Row(i)
		for j := i &^ 3; j < i; j++ {
			to[j] = 0
		}
		to[i] = from[i]
		for j := i + 1; j < m.Cols; j++ {
			to[j] = 2 * from[j]
		}
	}
}

// linkDotsLane sets dst to the inner product of each link's difference of rows in m with that in other.
//
//lanes:kernel
func (m *Matrix) linkDotsLane(dst Vector, other *Matrix, links []kernel.Link) {
	for i, link := range links {
		plus, minus := m.from(int(link[0]), 0), m.from(int(link[1]), 0)
		otherPlus, otherMinus := other.from(int(link[0]), 0), other.from(int(link[1]), 0)
		var even, odd float64
		for j := 0; j < m.Cols; j += 4 {
			even += (plus[j] - minus[j]) * (otherPlus[j] - otherMinus[j])
			odd += (plus[j+1] - minus[j+1]) * (otherPlus[j+1] - otherMinus[j+1])
			even += (plus[j+2] - minus[j+2]) * (otherPlus[j+2] - otherMinus[j+2])
			odd += (plus[j+3] - minus[j+3]) * (otherPlus[j+3] - otherMinus[j+3])
		}
		dst[i] = even + odd
	}
}
