package kernel

import "math"

// This file has the plain Go twins of the kernels in kernel.go.

func mulStripGo(c Tiled, a Left, b Tiled, depth, cols int, alpha float64, update Update) {
	for j := 0; j < cols; j += Tile {
		var sums [Lanes][Tile]float64
		n := min(Tile, cols-j)
		addTileGo(&sums, a, b.Data[b.index(0, j):], int(b.Row), depth, n)
		for i := range sums {
			out := c.Data[c.index(i, j):][:n]
			if update == Overwrite {
				clear(out)
			}
			addScaledGo(out, out, alpha, sums[i][:n])
		}
	}
}

// addTileGo adds a·b to the first n columns of sums. It takes four steps of depth on two rows at
// a time, because sums that stayed in variables over the whole depth would not fit in registers.
func addTileGo(sums *[Lanes][Tile]float64, a Left, b []float64, bRow, depth, n int) {
	row, step := int(a.Row), int(a.Step)
	k := 0
	for ; k+4 <= depth; k += 4 {
		b0 := b[k*bRow:][:n]
		b1 := b[(k+1)*bRow:][:n]
		b2 := b[(k+2)*bRow:][:n]
		b3 := b[(k+3)*bRow:][:n]
		for i := 0; i < Lanes; i += 2 {
			x := a.Data[i*row+k*step:]
			y := a.Data[(i+1)*row+k*step:]
			x0, x1, x2, x3 := x[0], x[step], x[2*step], x[3*step]
			y0, y1, y2, y3 := y[0], y[step], y[2*step], y[3*step]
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
	r0 := a.row(0, n)
	r1 := a.row(1, n)
	r2 := a.row(2, n)
	r3 := a.row(3, n)
	s0, s1, s2, s3 := dst[0], dst[1], dst[2], dst[3]
	for j, v := range x {
		s0 += r0[j] * v
		s1 += r1[j] * v
		s2 += r2[j] * v
		s3 += r3[j] * v
	}
	*dst = [Lanes]float64{s0, s1, s2, s3}
}

func addRowsGo(dst []float64, weights *[Lanes]float64, a Strip) {
	n := len(dst)
	r0 := a.row(0, n)
	r1 := a.row(1, n)
	r2 := a.row(2, n)
	r3 := a.row(3, n)
	w0, w1, w2, w3 := weights[0], weights[1], weights[2], weights[3]
	for j := range dst {
		dst[j] += w0*r0[j] + w1*r1[j] + w2*r2[j] + w3*r3[j]
	}
}

func addSquaresGo(dst []float64, a Strip) {
	n := len(dst)
	r0 := a.row(0, n)
	r1 := a.row(1, n)
	r2 := a.row(2, n)
	r3 := a.row(3, n)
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
		cosine := math.Sqrt(max(0, (1-v)*(1+v)))
		x[j] = 2 / math.Pi * math.Atan(v/cosine)
	}
}

func transposeGo(dst []float64, stride int, a Strip, n int) {
	r0 := a.row(0, n)
	r1 := a.row(1, n)
	r2 := a.row(2, n)
	r3 := a.row(3, n)
	for j := range r0 {
		row := dst[j*stride:][:Lanes]
		row[0], row[1], row[2], row[3] = r0[j], r1[j], r2[j], r3[j]
	}
}

func expGo(x []float64) {
	for j, v := range x {
		x[j] = math.Exp(max(-maxExponent, min(v, maxExponent)))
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
