package lanes

import (
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// AcrossColumns returns the width at which kernels can take neighbouring columns of a dense matrix
// for their lanes. With AVX-512 it may be half of Widest.
func AcrossColumns(a dense.Matrix) Width {
	if dense.Pad(a.Cols)%int(Widest) == 0 && a.Stride%int(Widest) == 0 {
		return Widest
	}
	return kernel.Lanes
}

// Columns returns a view of a dense matrix in which each group of w neighbouring columns is one
// column, with a value in each lane. The padding counts as more columns.
func (w Width) Columns(a dense.Matrix) Matrix {
	return Matrix{Width: w, Rows: a.Rows, Cols: dense.Pad(a.Cols) / int(w), Stride: a.Stride / int(w), Data: a.Data}
}

// AddScaledColumns sets dst to a·diag(aFactors) + b·diag(bFactors). The three matrices have one shape, and
// may be the same. The capacity of the factors must hold their padding.
func AddScaledColumns(dst, a dense.Matrix, aFactors []float64, b dense.Matrix, bFactors []float64) {
	w := min(AcrossColumns(dst), AcrossColumns(a), AcrossColumns(b))
	result := w.Columns(dst)
	first, second := w.Columns(a), w.Columns(b)
	padded := dense.Pad(dst.Cols)
	result.addScaledColumns(w, &first, aFactors[:padded], &second, bFactors[:padded])
}

//lanes:kernel
func (m *Matrix) addScaledColumnsLane(a *Matrix, aFactors Vector, b *Matrix, bFactors Vector) {
	for i := 0; i < m.Rows; i++ {
		row := m.Row(i)
		first, second := a.Row(i), b.Row(i)
		for j := range row {
			row[j] = first[j]*aFactors[j] + second[j]*bFactors[j]
		}
	}
}

// PickRows sets row i of dst to row picks[i] of a, plus factors[i] times x. The capacity of x must hold
// its padding.
func PickRows(dst, a dense.Matrix, picks []int32, factors, x []float64) {
	w := min(AcrossColumns(dst), AcrossColumns(a))
	result, source := w.Columns(dst), w.Columns(a)
	result.pickRows(w, &source, picks, factors, x[:dense.Pad(len(x))])
}

//lanes:kernel
func (m *Matrix) pickRowsLane(a *Matrix, picks []int32, factors []float64, x Vector) {
	for i, pick := range picks {
		row := m.Row(i)
		from := a.Row(int(pick))
		factor := factors[i]
		for j := range row {
			row[j] = from[j] + factor*x[j]
		}
	}
}

// OuterProducts sets each row of dst to x·xᵀ, where x is that row of a. The rows of x·xᵀ lie end to end,
// each with its padding.
func OuterProducts(dst, a dense.Matrix) {
	w := min(AcrossColumns(dst), AcrossColumns(a))
	result, source := w.Columns(dst), w.Columns(a)
	result.outerProducts(w, &source, &a)
}

// outerProductsLane takes two views of one matrix. In a, the lanes are neighbouring columns. From shared,
// it reads single values that are the same in all lanes.
//
//lanes:kernel
func (m *Matrix) outerProductsLane(a *Matrix, shared *dense.Matrix) {
	for i := 0; i < m.Rows; i++ {
		row := m.Row(i)
		x := a.Row(i)
		factors := shared.Data[i*shared.Stride:]
		at := 0
		for k := 0; at < len(row); k++ {
			factor := factors[k]
			for j := range x {
				row[at+j] = factor * x[j]
			}
			at += len(x)
		}
	}
}

// AddOuter adds factor·x·xᵀ to a. The capacity of x must hold its padding.
func AddOuter(a dense.Matrix, factor float64, x []float64) {
	w := AcrossColumns(a)
	result := w.Columns(a)
	result.addOuter(w, factor, x, x[:dense.Pad(len(x))])
}

// addOuterLane takes two views of one vector. In x, the lanes are neighbouring elements. From shared, it
// reads single values that are the same in all lanes.
//
//lanes:kernel
func (m *Matrix) addOuterLane(factor float64, shared []float64, x Vector) {
	for i, value := range shared {
		row := m.Row(i)
		weight := factor * value
		for j := range row {
			row[j] += weight * x[j]
		}
	}
}
