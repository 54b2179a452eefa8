package lanes

import "github.com/onebit-mimo/onebit/internal/numeric/kernel"

// ScaleRows sets the first rows of m to those of a, times a factor for each.
func (m *Matrix) ScaleRows(a *Matrix, factors Vector) {
	if m.Width == 1 {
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
	if m.Width == 1 {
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

// Solve multiplies m by the inverse of a sparse LDLᵀ, given the diagonal of D⁻¹. Under its unit
// diagonal, L has one of the lower values at each entry's column and row. The entries go by
// columns, in the order of their elimination.
func (m *Matrix) Solve(entries []kernel.Link, lower, inverses Vector) {
	if m.Width == 1 {
		kernel.SubstituteDown(m.whole(), entries, lower)
		m.ScaleRows(m, inverses)
		kernel.SubstituteUp(m.whole(), entries, lower)
		return
	}
	m.substituteDown(m.Width, entries, lower)
	m.scaleRows(m.Width, m, inverses)
	m.substituteUp(m.Width, entries, lower)
}

//lanes:kernel
func (m *Matrix) substituteDownLane(entries []kernel.Link, lower Vector) {
	for e, entry := range entries {
		subtractScaled(m.Row(int(entry[1])), lower[e], m.Row(int(entry[0])), 0)
	}
}

//lanes:kernel
func (m *Matrix) substituteUpLane(entries []kernel.Link, lower Vector) {
	for e := len(entries) - 1; e >= 0; e-- {
		entry := entries[e]
		subtractScaled(m.Row(int(entry[0])), lower[e], m.Row(int(entry[1])), 0)
	}
}

// subtractScaled takes factor·x from dst and its padding, for one lane. It starts at an element
// whose number is a multiple of four.
func subtractScaled(dst Vector, factor float64, x Vector, start int) {
	for j := start; j < len(dst); j += 4 {
		to, from := dst[j:j+4], x[j:j+4]
		to[0] -= factor * from[0]
		to[1] -= factor * from[1]
		to[2] -= factor * from[2]
		to[3] -= factor * from[3]
	}
}
