package lanes

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Invert sets dst to the inverse of a positive definite m, of which it reads and destroys the upper
// triangle. Unless logDet is nil, its one element is set to ln det m. A variable whose pivot is not
// positive depends on the earlier ones to working precision, and its row and column come out as zeros.
func (m *Matrix) Invert(s *dense.Scratch, dst *Matrix, logDet Vector) {
	defer s.Rewind(s.Mark())
	if m.Width == One {
		factor := s.Factor(m.Dense(), 0)
		factor.Invert(dst.Dense())
		if logDet != nil {
			logDet[0] = factor.LogDet()
		}
		return
	}
	column := m.Width.Vector(s, m.Rows)
	pivots := m.Width.Vector(s, m.Rows)
	m.eliminate(m.Width, column, pivots)
	dst.mirror(m.Width, m, -1)
	if logDet != nil {
		sumLogs(m.Width, logDet, pivots)
	}
}

// eliminateLane turns m into -m⁻¹, in the upper triangle, by the sweep operator of
// J. H. Goodnight, "A tutorial on the SWEEP operator", The American Statistician 33(3), 1979.
// It records the pivots, whose product is det m, and uses column as work space.
//
//lanes:kernel
func (m *Matrix) eliminateLane(column, pivots Vector) {
	stride := m.Stride
	for k := 0; k < m.Rows; k++ {
		row := m.Row(k)
		above := m.Data[k:]
		pivots[k] = row[k]
		var inverse float64
		if row[k] > 0 {
			inverse = 1 / row[k]
		}
		// By symmetry, column k goes on along row k once it reaches the diagonal.
		for i := range k {
			column[i] = above[i*stride]
		}
		for j := k; j < m.Rows; j++ {
			column[j] = row[j]
		}

		m.subtractOuter(column, inverse)

		for i := range k {
			above[i*stride] = column[i] * inverse
		}
		for j := k + 1; j < m.Rows; j++ {
			row[j] = column[j] * inverse
		}
		row[k] = -inverse
	}
}

// subtractOuter takes factor·x·xᵀ from the upper triangle of m, for one lane. It goes down four columns at a time.
func (m *Matrix) subtractOuter(x Vector, factor float64) {
	for j := 0; j < m.Cols; j += 4 {
		four := x[j : j+4]
		x0, x1, x2, x3 := factor*four[0], factor*four[1], factor*four[2], factor*four[3]
		at := j
		for _, weight := range x[:min(j+4, m.Rows)] {
			out := m.Data[at:]
			out[0] -= weight * x0
			out[1] -= weight * x1
			out[2] -= weight * x2
			out[3] -= weight * x3
			at += m.Stride
		}
	}
}

// Transpose sets m to aᵀ, for a square a.
func (m *Matrix) Transpose(a *Matrix) { m.transpose(m.Width, a) }

//lanes:kernel
func (m *Matrix) transposeLane(a *Matrix) {
	for i := 0; i < a.Rows; i++ {
		column := m.from(0, i)
		for j, value := range a.Row(i) {
			column[j*m.Stride] = value
		}
	}
}

// Mirror copies the upper triangle of m into the lower.
func (m *Matrix) Mirror() { m.mirror(m.Width, m, 1) }

// mirrorLane sets m to a factor times the symmetric matrix that has the upper triangle of a.
//
//lanes:kernel
func (m *Matrix) mirrorLane(a *Matrix, factor float64) {
	for i := 0; i < m.Rows; i++ {
		from := a.Row(i)
		row, column := m.Row(i), m.from(0, i)
		for j := i; j < m.Cols; j++ {
			x := factor * from[j]
			row[j] = x
			column[j*m.Stride] = x
		}
	}
}

// sumLogsLane sets the one element of dst to the sum of the logarithms of x.
//
//lanes:kernel
func sumLogsLane(dst, x Vector) {
	var sum float64
	for _, value := range x {
		sum += Log(value)
	}
	dst[0] = sum
}

// QuadraticForms sets dst to dᵀ·c·d for each link, where d is the link's first row of m less its second, and
// c is positive semidefinite. It destroys m. The matrix root is work space, and has the shape of c.
func (m *Matrix) QuadraticForms(s *dense.Scratch, dst Vector, c *Matrix, links []kernel.Link, root *Matrix) {
	if m.Width == One {
		m.quadraticFormsAlone(s, dst, c, links)
		return
	}
	// With c = R·Rᵀ, each form is the squared distance between two rows of m·R.
	root.cholesky(m.Width, c)
	p := product{result: *m, right: *root, row: m.Stride, step: 1}
	p.byLower(m.Width, m.Data)
	m.linkSquares(m.Width, dst, links)
}

// quadraticFormsAlone is QuadraticForms at the width One. It takes the inner product of each link's
// difference of rows of m·c with its difference of rows of m.
func (m *Matrix) quadraticFormsAlone(s *dense.Scratch, dst Vector, c *Matrix, links []kernel.Link) {
	defer s.Rewind(s.Mark())
	sums := s.Vector(kernel.Lanes * len(links))
	weighted := s.Dirty(m.Rows, m.Cols)
	weighted.Mul(m.Dense(), c.Dense())
	clearPadding(weighted)
	kernel.LinkDots(sums, weighted.Whole(), m.whole(), links)
	for i := range links {
		parts := sums[kernel.Lanes*i:][:kernel.Lanes]
		dst[i] = (parts[0] + parts[1]) + (parts[2] + parts[3])
	}
}

// clearPadding clears the values between each row's padded end and the next row, which a product does not write.
func clearPadding(a dense.Matrix) {
	end := dense.Pad(a.Cols)
	if end >= a.Stride {
		return
	}
	for i := range a.Rows {
		clear(a.Data[i*a.Stride:][end:a.Stride])
	}
}

// choleskyLane sets m to the lower triangular R for which c = R·Rᵀ. Above the diagonal, it writes zeros only
// within the 4×4 diagonal blocks, as byLowerLane reads no more. The column of a pivot that is not positive is zero.
//
//lanes:kernel
func (m *Matrix) choleskyLane(c *Matrix) {
	for j := 0; j < m.Rows; j++ {
		done, own := m.Row(j)[:j], c.Row(j)
		pivot := own[j] - Dot(done, done)
		var scale float64
		if pivot > 0 {
			scale = math.Sqrt(pivot) * (1 / pivot) // The root and the quotient run side by side.
		}
		for i := j &^ 3; i < j; i++ {
			m.Row(i)[j] = 0
		}
		m.Row(j)[j] = pivot * scale
		for i := j + 1; i < m.Rows; i++ {
			row := m.Row(i)
			row[j] = (own[i] - Dot(done, row)) * scale
		}
	}
}

// linkSquaresLane sets dst to the squared distance between each link's two rows.
//
//lanes:kernel
func (m *Matrix) linkSquaresLane(dst Vector, links []kernel.Link) {
	for i, link := range links {
		plus, minus := m.from(int(link[0]), 0), m.from(int(link[1]), 0)
		var even, odd float64
		for j := 0; j < m.Cols; j += 4 {
			d0, d1 := plus[j]-minus[j], plus[j+1]-minus[j+1]
			d2, d3 := plus[j+2]-minus[j+2], plus[j+3]-minus[j+3]
			even += d0 * d0
			odd += d1 * d1
			even += d2 * d2
			odd += d3 * d3
		}
		dst[i] = even + odd
	}
}
