package kernel

import "math"

// Sign is the output of a comparator: -1 if plus < minus, and +1 otherwise.
func Sign(plus, minus float64) float64 { return float64(1 - 2*Bit(plus < minus)) }

// Bit returns 1 for true and 0 for false. It compiles without a branch, which random signs would mispredict.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func mulStripGo(c Tiled, a Left, b Tiled, depth, cols int, alpha float64, add bool) {
	for j := 0; j < cols; j += Tile {
		var sums [Lanes][Tile]float64
		n := min(Tile, cols-j)
		addTileGo(&sums, a, b.Data[b.index(0, j):], int(b.Row), depth, n)
		for i := range sums {
			out := c.Data[c.index(i, j):][:n]
			if !add {
				clear(out)
			}
			addScaledGo(out, out, alpha, sums[i][:n])
		}
	}
}

// addTileGo takes four steps of depth on two rows at a time. Sums that stayed in
// variables over the whole depth would not stay in registers.
func addTileGo(sums *[Lanes][Tile]float64, a Left, b []float64, bRow, depth, n int) {
	row, step, k := int(a.Row), int(a.Step), 0
	for ; k+4 <= depth; k += 4 {
		b0, b1, b2, b3 := b[k*bRow:][:n], b[(k+1)*bRow:][:n], b[(k+2)*bRow:][:n], b[(k+3)*bRow:][:n]
		for i := 0; i < Lanes; i += 2 {
			x, y := a.Data[i*row+k*step:], a.Data[(i+1)*row+k*step:]
			x0, x1, x2, x3, y0, y1, y2, y3 := x[0], x[step], x[2*step], x[3*step], y[0], y[step], y[2*step], y[3*step]
			upper, lower := sums[i][:n], sums[i+1][:n]
			for j := range upper {
				v0, v1, v2, v3 := b0[j], b1[j], b2[j], b3[j]
				upper[j] += x0*v0 + x1*v1 + x2*v2 + x3*v3
				lower[j] += y0*v0 + y1*v1 + y2*v2 + y3*v3
			}
		}
	}
	for ; k < depth; k++ {
		for i := range sums {
			addScaledGo(sums[i][:n], sums[i][:n], a.Data[i*row+k*step], b[k*bRow:][:n])
		}
	}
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
		count += Bit(v < 0) ^ Bit(y[j] < 0)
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

func expGo(x []float64) {
	for j, v := range x {
		x[j] = math.Exp(max(-700, min(v, 700)))
	}
}

func largestGo(best float64, x []float64) float64 {
	for _, v := range x {
		if v > best {
			best = v
		}
	}
	return best
}
