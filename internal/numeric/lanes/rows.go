package lanes

import "github.com/onebit-mimo/onebit/internal/numeric/kernel"

// ScaleRows sets the first rows of m to those of a, times a factor for each.
func (m *Matrix) ScaleRows(a *Matrix, factors Vector) {
	if m.Width == One {
		kernel.ScaleRows(m.whole(), a.whole(), factors)
		return
	}
	m.scaleRows(m.Width, a, factors)
}

//lanes:kernel
func (m *Matrix) scaleRowsLane(a *Matrix, factors Vector) {
	for i, factor := range factors {
		from, to := a.from(i, 0), m.from(i, 0)
		for j := 0; j < m.Cols; j += 4 {
			to[j] = factor * from[j]
			to[j+1] = factor * from[j+1]
			to[j+2] = factor * from[j+2]
			to[j+3] = factor * from[j+3]
		}
	}
}

// ScaleDifference is ScaleRows for a - b.
func (m *Matrix) ScaleDifference(a, b *Matrix, factors Vector) {
	if m.Width == One {
		kernel.AddScaled(m.Data[:len(factors)*m.Stride], a.Data, -1, b.Data)
		m.ScaleRows(m, factors)
		return
	}
	m.scaleDifference(m.Width, a, b, factors)
}

//lanes:kernel
func (m *Matrix) scaleDifferenceLane(a, b *Matrix, factors Vector) {
	for i, factor := range factors {
		plus, minus, to := a.from(i, 0), b.from(i, 0), m.from(i, 0)
		for j := 0; j < m.Cols; j += 4 {
			to[j] = factor * (plus[j] - minus[j])
			to[j+1] = factor * (plus[j+1] - minus[j+1])
			to[j+2] = factor * (plus[j+2] - minus[j+2])
			to[j+3] = factor * (plus[j+3] - minus[j+3])
		}
	}
}

// Triangle is where a sparse unit triangular L has entries under its diagonal, once its rows and columns
// are put in some order.
type Triangle struct {
	Order   []int32
	Entries []kernel.Link // the column and the row of each, with both in that order
	Columns []Span        // the entries of each column
}

// Span is the entries from First up to End.
type Span struct{ First, End int32 }

// Solve multiplies m by the inverse of LDLᵀ, given L's values by entry and the diagonal of D⁻¹.
func (m *Matrix) Solve(l *Triangle, lower, inverses Vector) {
	if m.Width == One {
		kernel.SubstituteDown(m.whole(), l.Entries, lower)
		m.ScaleRows(m, inverses)
		kernel.SubstituteUp(m.whole(), l.Entries, lower)
		return
	}
	m.solve(m.Width, l, lower, inverses)
}

// solveLane takes four columns at a time, which then stay in cache.
//
//lanes:kernel
func (m *Matrix) solveLane(l *Triangle, lower, inverses Vector) {
	for j := 0; j < m.Cols; j += 4 {
		columns, stride := m.Data[j:], m.Stride
		for e, entry := range l.Entries {
			from, to, factor := columns[int(entry[0])*stride:], columns[int(entry[1])*stride:], lower[e]
			to[0] -= factor * from[0]
			to[1] -= factor * from[1]
			to[2] -= factor * from[2]
			to[3] -= factor * from[3]
		}
		for i := len(l.Order) - 1; i >= 0; i-- {
			row := l.Order[i]
			own, inverse := columns[int(row)*stride:], inverses[row]
			x0, x1, x2, x3 := inverse*own[0], inverse*own[1], inverse*own[2], inverse*own[3]
			for e := l.Columns[row].End - 1; e >= l.Columns[row].First; e-- {
				later, factor := columns[int(l.Entries[e][1])*stride:], lower[e]
				x0 -= factor * later[0]
				x1 -= factor * later[1]
				x2 -= factor * later[2]
				x3 -= factor * later[3]
			}
			setFour(own, x0, x1, x2, x3)
		}
	}
}

// Differences sets dst to each link's first element of x less its second, times a weight that all lanes share.
func (w Width) Differences(dst, x Vector, links []kernel.Link, weights []float64) {
	differences(w, dst, x, links, weights)
}

//lanes:kernel
func differencesLane(dst, x Vector, links []kernel.Link, weights []float64) {
	for i, link := range links {
		dst[i] = weights[i] * (x[link[0]] - x[link[1]])
	}
}
