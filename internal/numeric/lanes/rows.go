package lanes

import "github.com/onebit-mimo/onebit/internal/numeric/kernel"

// ScaleRows sets row i of m to factors[i] times row i of a, for each of the factors.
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
		plus, minus := a.from(i, 0), b.from(i, 0)
		to := m.from(i, 0)
		for j := 0; j < m.Cols; j += 4 {
			to[j] = factor * (plus[j] - minus[j])
			to[j+1] = factor * (plus[j+1] - minus[j+1])
			to[j+2] = factor * (plus[j+2] - minus[j+2])
			to[j+3] = factor * (plus[j+3] - minus[j+3])
		}
	}
}

// Differences sets dst[i] to weights[i]·(x[plus] - x[minus]), where links[i] is {plus, minus}. All lanes
// share the weights.
func (w Width) Differences(dst, x Vector, links []kernel.Link, weights []float64) {
	differences(w, dst, x, links, weights)
}

//lanes:kernel
func differencesLane(dst, x Vector, links []kernel.Link, weights []float64) {
	for i, link := range links {
		dst[i] = weights[i] * (x[link[0]] - x[link[1]])
	}
}
