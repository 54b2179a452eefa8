// Package dft is the discrete Fourier transform of many columns at once, which is several times
// faster than gonum's transform of each.
package dft

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Transform is the unitary DFT of a given length, down the columns of a matrix. The real
// parts are its first rows, and the imaginary parts as many more.
//
// This is Stockham's algorithm, with a pass for each factor of the length. It takes O(n·Σ factors)
// operations a column. After passes whose factors multiply to done, butterfly j of a pass of radix r
// takes the rows j + q·n/r, and has the twiddles of k = j mod done. It sets the rows (j-k)·r + k + p·done.
type Transform struct {
	n int
	// The first passes have a small real matrix for each k, with the twiddles in it.
	general [][]dense.Matrix
	// The rest have the radix 4.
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
	rest := n
	for rest%4 == 0 {
		rest /= 4
	}
	t, done := &Transform{n: n}, 1
	for done < rest {
		r := radix(rest / done)
		t.general = append(t.general, butterflies(roots, done, r))
		done *= r
	}
	for ; done < n; done *= 4 {
		t.fours = append(t.fours, newFour(roots, done, sign))
	}
	return t
}

// radix returns the largest factor of n up to 8, or else its least.
func radix(n int) int {
	for r := 8; r > 1; r-- {
		if n%r == 0 {
			return r
		}
	}
	r := 11
	for n%r != 0 {
		r++
	}
	return r
}

// butterflies returns the matrices of a pass of radix r, given all the roots of unity.
func butterflies(roots []complex128, done, r int) []dense.Matrix {
	all, scale := make([]dense.Matrix, done), 1/math.Sqrt(float64(r))
	for k := range all {
		w := dense.New(2*r, 2*r)
		for p := range r {
			top, bottom := w.Row(p), w.Row(r+p)
			for q := range r {
				turn := q * (k + p*done) % (done * r)
				root := roots[turn*(len(roots)/done/r)]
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
	from, to := x, s.Dirty(x.Rows, x.Cols)
	if len(t.general) > 0 {
		to.Clear() // as those passes leave the padding alone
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
	if (len(t.general)+len(t.fours))%2 == 1 {
		copyRows(x, from)
	}
}

// copyRows copies a into a matrix of its shape.
func copyRows(dst, a dense.Matrix) {
	if dst.Stride == dense.Pad(dst.Cols) && a.Stride == dst.Stride {
		copy(dst.Data[:a.Rows*a.Stride], a.Data)
		return
	}
	dst.Copy(a)
}

func (t *Transform) generalPass(s *dense.Scratch, to, from dense.Matrix, butterflies []dense.Matrix) {
	done, r := len(butterflies), butterflies[0].Rows/2
	out := s.Dirty(2*r, from.Cols)
	for j := range t.n / r {
		k := j % done
		inputs := dense.Matrix{Rows: 2 * r, Cols: from.Cols, Stride: from.Stride * t.n / r, Data: from.Data[j*from.Stride:]}
		out.Mul(butterflies[k], inputs)
		for p := range r {
			row := (j-k)*r + k + p*done
			copy(to.Row(row), out.Row(p))
			copy(to.Row(t.n+row), out.Row(r+p))
		}
	}
}
