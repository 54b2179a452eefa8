package lanes

import "github.com/onebit-mimo/onebit/internal/numeric/kernel"

// Triangle is the sparsity pattern of a matrix L with a unit diagonal. L is lower triangular once its
// rows and columns are put in the order of elimination.
type Triangle struct {
	Order   []int32       // the rows, in the order of elimination
	Entries []kernel.Link // {column, row} of each entry off the diagonal, sorted by column and then by row in that order
	Columns []Span        // the part of Entries for each column

	// ListRows sets these two, which a single lane does not need.
	ByRow []int32 // the indices of Entries, row by row
	Rows  []Span  // the part of ByRow for each row
}

// Span is the part of a list from the index First up to End, which is left out.
type Span struct{ First, End int32 }

// ListRows sets ByRow and Rows, by a counting sort of the entries.
func (l *Triangle) ListRows() {
	l.ByRow = make([]int32, len(l.Entries))
	l.Rows = make([]Span, len(l.Order))
	counts := make([]int32, len(l.Order))
	for _, entry := range l.Entries {
		counts[entry[1]]++
	}
	var first int32
	for row, count := range counts {
		l.Rows[row] = Span{First: first, End: first}
		first += count
	}
	for e, entry := range l.Entries {
		row := &l.Rows[entry[1]]
		l.ByRow[row.End] = int32(e)
		row.End++
	}
}

// Factors is a factorization LDLᵀ in each lane, with one sparsity pattern of L for all lanes.
type Factors struct {
	Triangle
	Lower    Vector // the value of L at each of the Entries
	Inverses Vector // the diagonal of D⁻¹
}

// Solve sets m to (LDLᵀ)⁻¹·a. If a has one lane, all lanes share it.
func (m *Matrix) Solve(f *Factors, a *Matrix) {
	switch {
	case m.Width == One:
		m.Copy(a)
		kernel.SubstituteDown(m.whole(), f.Entries, f.Lower)
		m.ScaleRows(m, f.Inverses)
		kernel.SubstituteUp(m.whole(), f.Entries, f.Lower)
	case a.Width == One:
		m.solveShared(m.Width, f, a.Data, a.Stride)
	default:
		m.solve(m.Width, f, a.Data, a.Stride)
	}
}

// solveLane takes four columns at a time, which then stay in cache.
//
//lanes:kernel
func (m *Matrix) solveLane(f *Factors, a Vector, aStride int) {
	for j := 0; j < m.Cols; j += 4 {
		substituteDown(m.Data[j:], m.Stride, f, a[j:], aStride)
		substituteUp(m.Data[j:], m.Stride, f)
	}
}

//lanes:kernel
func (m *Matrix) solveSharedLane(f *Factors, a []float64, aStride int) {
	for j := 0; j < m.Cols; j += 4 {
		substituteDown(m.Data[j:], m.Stride, f, a[j:], aStride)
		substituteUp(m.Data[j:], m.Stride, f)
	}
}

// substituteDown sets four columns to L⁻¹ times four columns of a, for one lane.
func substituteDown[Source ~[]float64](columns Vector, stride int, f *Factors, a Source, aStride int) {
	for i := 0; i < len(f.Order); i++ {
		row := int(f.Order[i])
		source := a[row*aStride:]
		x0, x1, x2, x3 := source[0], source[1], source[2], source[3]
		for _, e := range f.ByRow[f.Rows[row].First:f.Rows[row].End] {
			earlier := columns[int(f.Entries[e][0])*stride:]
			factor := f.Lower[e]
			x0 -= factor * earlier[0]
			x1 -= factor * earlier[1]
			x2 -= factor * earlier[2]
			x3 -= factor * earlier[3]
		}
		setFour(columns[row*stride:], x0, x1, x2, x3)
	}
}

// substituteUp multiplies four columns by L⁻ᵀD⁻¹, for one lane.
func substituteUp(columns Vector, stride int, f *Factors) {
	for i := len(f.Order) - 1; i >= 0; i-- {
		row := int(f.Order[i])
		own, inverse, first := columns[row*stride:], f.Inverses[row], f.Columns[row].First
		x0, x1, x2, x3 := inverse*own[0], inverse*own[1], inverse*own[2], inverse*own[3]
		for e := f.Columns[row].End - 1; e >= first; e-- {
			later := columns[int(f.Entries[e][1])*stride:]
			factor := f.Lower[e]
			x0 -= factor * later[0]
			x1 -= factor * later[1]
			x2 -= factor * later[2]
			x3 -= factor * later[3]
		}
		setFour(own, x0, x1, x2, x3)
	}
}
