package kernel

import "math"

// Sign is the output of a comparator: -1 if plus < minus, and +1 otherwise.
func Sign(plus, minus float64) float64 { return float64(1 - 2*bit(plus < minus)) }

// bit compiles without a branch, which random signs would mispredict.
func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func mulStripGo(c Tiled, a Left, b Tiled, depth, cols int, alpha float64, add bool) {
	for j := 0; j < cols; j += 2 {
		sums := mulTileGo(a, b.Data[b.index(0, j):], int(b.Row), depth)
		for i, sum := range sums {
			out := c.Data[c.index(i, j):][:2]
			if !add {
				clear(out)
			}
			out[0] += alpha * sum[0]
			out[1] += alpha * sum[1]
		}
	}
}

// mulTileGo multiplies a by two columns: eight sums still fit the registers.
func mulTileGo(a Left, b []float64, bRow, depth int) [Lanes][2]float64 {
	var s00, s01, s10, s11, s20, s21, s30, s31 float64
	data, row, step := a.Data, int(a.Row), int(a.Step)
	for i, j := 0, 0; depth > 0; i, j, depth = i+step, j+bRow, depth-1 {
		b0, b1 := b[j], b[j+1]
		x := data[i]
		s00, s01 = s00+x*b0, s01+x*b1
		x = data[i+row]
		s10, s11 = s10+x*b0, s11+x*b1
		x = data[i+2*row]
		s20, s21 = s20+x*b0, s21+x*b1
		x = data[i+3*row]
		s30, s31 = s30+x*b0, s31+x*b1
	}
	return [Lanes][2]float64{{s00, s01}, {s10, s11}, {s20, s21}, {s30, s31}}
}

func addDotsGo(dst *[Lanes]float64, a Strip, x []float64) {
	n := len(x)
	r0, r1, r2, r3 := a.row(0, n), a.row(1, n), a.row(2, n), a.row(3, n)
	s0, s1, s2, s3 := dst[0], dst[1], dst[2], dst[3]
	for j, v := range x {
		s0, s1, s2, s3 = s0+r0[j]*v, s1+r1[j]*v, s2+r2[j]*v, s3+r3[j]*v
	}
	*dst = [Lanes]float64{s0, s1, s2, s3}
}

func addRowsGo(dst []float64, weights *[Lanes]float64, a Strip) {
	n := len(dst)
	r0, r1, r2, r3 := a.row(0, n), a.row(1, n), a.row(2, n), a.row(3, n)
	w0, w1, w2, w3 := weights[0], weights[1], weights[2], weights[3]
	for j := range dst {
		dst[j] += w0*r0[j] + w1*r1[j] + w2*r2[j] + w3*r3[j]
	}
}

func addSquaresGo(dst []float64, a Strip) {
	n := len(dst)
	r0, r1, r2, r3 := a.row(0, n), a.row(1, n), a.row(2, n), a.row(3, n)
	for j := range dst {
		dst[j] += r0[j]*r0[j] + r1[j]*r1[j] + r2[j]*r2[j] + r3[j]*r3[j]
	}
}

func addScaledGo(dst, x []float64, alpha float64, y []float64) {
	for j := range dst {
		dst[j] = x[j] + alpha*y[j]
	}
}

func arcsineGo(x []float64) {
	for j, v := range x {
		// Unlike math.Asin, this form keeps its precision near ±1.
		x[j] = 2 / math.Pi * math.Atan(v/math.Sqrt(max(0, (1-v)*(1+v))))
	}
}

func signsGo(dst, plus, minus []float64) {
	for j := range dst {
		dst[j] = Sign(plus[j], minus[j])
	}
}

func countOppositeGo(x, y []float64) int {
	count := 0
	for j, v := range x {
		count += bit(v < 0) ^ bit(y[j] < 0)
	}
	return count
}

func transposeGo(dst []float64, stride int, a Strip, n int) {
	r0, r1, r2, r3 := a.row(0, n), a.row(1, n), a.row(2, n), a.row(3, n)
	for j := range r0 {
		row := dst[j*stride:][:Lanes]
		row[0], row[1], row[2], row[3] = r0[j], r1[j], r2[j], r3[j]
	}
}
