package kernel

import "slices"

// These kernels apply a sparse matrix to the whole rows of a dense one. Each takes the entire list of
// the sparse entries, because a call for each row would take longer than the row's arithmetic.

// Rows is a matrix whose rows each have Stride values, a positive multiple of Lanes.
type Rows struct {
	Data   []float64
	Stride int
}

func (r Rows) row(i int32) []float64 { return r.Data[int(i)*r.Stride:][:r.Stride] }

// Link is the indices of two different rows, such as the plus and the minus sample of a comparator.
// The assembly trusts that both rows exist.
type Link [2]int32

// ScaleRows sets row i of dst to factors[i] times row i of x, for each of the factors.
func ScaleRows(dst, x Rows, factors []float64) {
	size := len(factors) * x.Stride
	if useAsm && size > 0 {
		scaleRowsAsm(&dst.Data[:size][0], &x.Data[:size][0], x.Stride, &factors[0], len(factors))
	} else {
		scaleRowsGo(dst, x, factors)
	}
}

// SubstituteDown overwrites x with L⁻¹x by forward substitution. L is unit triangular, and has the entry
// factors[i] in the column and the row that links[i] names. So each link in turn subtracts its
// factor times its first row of x from its second.
func SubstituteDown(x Rows, links []Link, factors []float64) {
	n := len(links)
	if useAsm && n > 0 {
		substituteAsm(&x.Data[0], x.Stride, &links[0][1], &links[0][0], &factors[:n][0], 1, n)
	} else {
		substituteDownGo(x, links, factors)
	}
}

// SubstituteUp overwrites x with L⁻ᵀx by back substitution, for the L of [SubstituteDown].
func SubstituteUp(x Rows, links []Link, factors []float64) {
	n := len(links)
	if useAsm && n > 0 {
		substituteAsm(&x.Data[0], x.Stride, &links[n-1][0], &links[n-1][1], &factors[n-1], -1, n)
	} else {
		substituteUpGo(x, links, factors)
	}
}

// LinkDots sets Lanes partial sums for each link. They add up to the inner product of two
// differences: the link's first row of x less its second, and the same for y.
func LinkDots(sums []float64, x, y Rows, links []Link) {
	n := len(links)
	if useAsm && n > 0 {
		linkDotsAsm(&sums[:Lanes*n][0], &x.Data[0], &y.Data[0], x.Stride, &links[0][0], n)
	} else {
		linkDotsGo(sums, x, y, links)
	}
}

func scaleRowsGo(dst, x Rows, factors []float64) {
	for i, factor := range factors {
		out := dst.row(int32(i))
		for j, v := range x.row(int32(i)) {
			out[j] = factor * v
		}
	}
}

func substituteDownGo(x Rows, links []Link, factors []float64) {
	for i, l := range links {
		addScaledGo(x.row(l[1]), x.row(l[1]), -factors[i], x.row(l[0]))
	}
}

func substituteUpGo(x Rows, links []Link, factors []float64) {
	for i, l := range slices.Backward(links) {
		addScaledGo(x.row(l[0]), x.row(l[0]), -factors[i], x.row(l[1]))
	}
}

func linkDotsGo(sums []float64, x, y Rows, links []Link) {
	clear(sums[:Lanes*len(links)])
	for i, l := range links {
		xMinus := x.row(l[1])
		yPlus := y.row(l[0])
		yMinus := y.row(l[1])
		for j, xPlus := range x.row(l[0]) {
			sums[Lanes*i+j%Lanes] += (xPlus - xMinus[j]) * (yPlus[j] - yMinus[j])
		}
	}
}
