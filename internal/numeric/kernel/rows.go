package kernel

import "slices"

// These kernels work on whole rows of a matrix, as a sparse one picks them. A call for each row
// would take longer than its arithmetic.

// Rows is a matrix whose rows each have Stride values, a positive multiple of Lanes.
type Rows struct {
	Data   []float64
	Stride int
}

func (r Rows) row(i int32) []float64 { return r.Data[int(i)*r.Stride:][:r.Stride] }

// Link names two different rows. The assembly trusts that they exist.
type Link [2]int32

// ScaleRows sets the first rows of dst to those of x, times a factor for each.
func ScaleRows(dst, x Rows, factors []float64) {
	if size := len(factors) * x.Stride; useAsm && size > 0 {
		scaleRowsAsm(&dst.Data[:size][0], &x.Data[:size][0], x.Stride, &factors[0], len(factors))
	} else {
		scaleRowsGo(dst, x, factors)
	}
}

// SubstituteDown solves with a unit triangular matrix that has an entry for each link. In
// order, each takes its factor times its first row from its second.
func SubstituteDown(x Rows, links []Link, factors []float64) {
	if n := len(links); useAsm && n > 0 {
		substituteAsm(&x.Data[0], x.Stride, &links[0][1], &links[0][0], &factors[:n][0], 1, n)
	} else {
		substituteDownGo(x, links, factors)
	}
}

// SubstituteUp solves with the transpose of that matrix.
func SubstituteUp(x Rows, links []Link, factors []float64) {
	if n := len(links); useAsm && n > 0 {
		substituteAsm(&x.Data[0], x.Stride, &links[n-1][0], &links[n-1][1], &factors[n-1], -1, n)
	} else {
		substituteUpGo(x, links, factors)
	}
}

// LinkDots sets Lanes sums for each link, which add up to the inner product of its rows of
// Bx and By.
func LinkDots(sums []float64, x, y Rows, links []Link) {
	if n := len(links); useAsm && n > 0 {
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
		xMinus, yPlus, yMinus := x.row(l[1]), y.row(l[0]), y.row(l[1])
		for j, xPlus := range x.row(l[0]) {
			sums[Lanes*i+j%Lanes] += (xPlus - xMinus[j]) * (yPlus[j] - yMinus[j])
		}
	}
}
