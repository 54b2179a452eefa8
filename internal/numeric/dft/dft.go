// Package dft is the discrete Fourier transform of many columns at once, which is several times
// faster than gonum's transform of each.
package dft

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Transform is the unitary DFT of a length n, down the columns of a matrix. The first n rows
// hold the real parts, and the next n the imaginary parts.
//
// This is Stockham's algorithm, with a pass for each factor of the length. That factor is the pass's radix.
// It takes O(n·Σ factors) operations a column.
//
// Let done be the product of the radices of the earlier passes. In a pass of radix r, butterfly j reads the
// rows j + q·n/r, and writes the rows (j-k)·r + k + p·done, for p and q from 0 to r-1. Its twiddle factors
// depend only on k = j mod done.
type Transform struct {
	n int
	// The first passes have any radix. Each has a small real matrix for each k, with the twiddle factors in it.
	general [][]dense.Matrix
	// The other passes have the radix 4.
	fours []four
}

// Direction is the sign of a transform's exponent.
type Direction float64

// The transform from time to frequency, and back.
const (
	Forward Direction = -1
	Inverse Direction = 1
)

// New returns the transform of length n.
func New(n int, sign Direction) *Transform {
	roots := make([]complex128, n)
	for i := range roots {
		sin, cos := math.Sincos(float64(sign) * 2 * math.Pi * float64(i) / float64(n))
		roots[i] = complex(cos, sin)
	}
	withoutFours := n
	for withoutFours%4 == 0 {
		withoutFours /= 4
	}
	t := &Transform{n: n}
	done := 1
	for done < withoutFours {
		r := radix(withoutFours / done)
		t.general = append(t.general, butterflies(roots, done, r))
		done *= r
	}
	for ; done < n; done *= 4 {
		t.fours = append(t.fours, newFour(roots, done, sign))
	}
	return t
}

// radix returns the largest factor of n from 2 to 8. If there is none, it returns the least prime factor.
func radix(n int) int {
	const largestPreferred = 8
	for r := largestPreferred; r > 1; r-- {
		if n%r == 0 {
			return r
		}
	}
	r := largestPreferred + 1
	for n%r != 0 {
		r++
	}
	return r
}

// butterflies returns the matrix for each k of a pass of radix r, given all n roots of unity. It is the real
// form of the r×r matrix with the entries ω^(q·(k + p·done))/√r, where ω is the first root of the order done·r.
func butterflies(roots []complex128, done, r int) []dense.Matrix {
	all := make([]dense.Matrix, done)
	scale := 1 / math.Sqrt(float64(r))
	order := done * r
	for k := range all {
		w := dense.New(2*r, 2*r)
		for p := range r {
			top, bottom := w.Row(p), w.Row(r+p)
			for q := range r {
				exponent := q * (k + p*done) % order
				root := roots[exponent*(len(roots)/order)]
				re, im := scale*real(root), scale*imag(root)
				top[q], top[r+q] = re, -im
				bottom[q], bottom[r+q] = im, re
			}
		}
		all[k] = w
	}
	return all
}

// Apply overwrites x with its transform.
func (t *Transform) Apply(s *dense.Scratch, x dense.Matrix) {
	defer s.Rewind(s.Mark())
	// The passes go back and forth between x and a second matrix.
	from := x
	to := s.Dirty(x.Rows, x.Cols)
	if len(t.general) > 0 {
		to.Clear() // The general passes do not write the padding.
	}
	for _, butterflies := range t.general {
		t.generalPass(s, to, from, butterflies)
		from, to = to, from
	}
	w := min(lanes.AcrossColumns(from), lanes.AcrossColumns(to))
	for i := range t.fours {
		source, target := w.Columns(from), w.Columns(to)
		t.fours[i].pass(w, &target, &source)
		from, to = to, from
	}
	passes := len(t.general) + len(t.fours)
	if passes%2 == 1 {
		copyRows(x, from)
	}
}

// copyRows copies a into a matrix of the same shape, in one piece if neither has gaps between its rows.
func copyRows(dst, a dense.Matrix) {
	if dst.Stride == dense.Pad(dst.Cols) && a.Stride == dst.Stride {
		copy(dst.Data[:a.Rows*a.Stride], a.Data)
		return
	}
	dst.Copy(a)
}

// generalPass is a pass of any radix, in which each butterfly is a matrix product.
func (t *Transform) generalPass(s *dense.Scratch, to, from dense.Matrix, butterflies []dense.Matrix) {
	done := len(butterflies)
	r := butterflies[0].Rows / 2
	out := s.Dirty(2*r, from.Cols)
	for j := range t.n / r {
		k := j % done
		// Every (n/r)th row from j on gives the real parts of the r inputs, and then their imaginary parts.
		inputs := dense.Matrix{Rows: 2 * r, Cols: from.Cols, Stride: from.Stride * t.n / r, Data: from.Data[j*from.Stride:]}
		out.Mul(butterflies[k], inputs)
		for p := range r {
			row := (j-k)*r + k + p*done
			copy(to.Row(row), out.Row(p))
			copy(to.Row(t.n+row), out.Row(r+p))
		}
	}
}
