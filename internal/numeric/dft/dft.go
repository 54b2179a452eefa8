package dense

import "math"

// Fourier is the unitary DFT of a given length, down the columns of a matrix. The real
// parts are its first rows, and the imaginary parts as many more.
//
// This is Stockham's algorithm, whose butterflies are small real matrices with their
// twiddles in them. So the work is all products, several times faster than gonum's DFT of
// each column. It takes O(n·Σ radices) operations a column.
type Fourier struct {
	n      int
	passes [][]Matrix // a butterfly for each twiddle
}

// Direction is the sign of a transform's exponent.
type Direction float64

// The transform from time to frequency, and back.
const (
	Forward Direction = -1
	Inverse Direction = 1
)

// NewFourier returns the transform of length n.
func NewFourier(n int, sign Direction) *Fourier {
	f, cos, sin := &Fourier{n: n}, make([]float64, n), make([]float64, n)
	for i := range n {
		sin[i], cos[i] = math.Sincos(float64(sign) * 2 * math.Pi * float64(i) / float64(n))
	}
	for done := 1; done < n; {
		r := radix(n / done)
		butterflies, scale := make([]Matrix, done), 1/math.Sqrt(float64(r))
		for k := range butterflies {
			w := New(2*r, 2*r)
			for p := range r {
				for q := range r {
					turn := q * (k + p*done) % (done * r) * (n / done / r)
					re, im := scale*cos[turn], scale*sin[turn]
					w.Row(p)[q], w.Row(p)[r+q], w.Row(r + p)[q], w.Row(r + p)[r+q] = re, -im, im, re
				}
			}
			butterflies[k] = w
		}
		f.passes, done = append(f.passes, butterflies), done*r
	}
	return f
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

// Apply overwrites x with its transform.
func (f *Fourier) Apply(s *Scratch, x Matrix) {
	defer s.Rewind(s.Mark())
	from, to := x, s.Matrix(x.Rows, x.Cols)
	for _, butterflies := range f.passes {
		done, r := len(butterflies), butterflies[0].Rows/2
		out := s.Dirty(2*r, x.Cols)
		for j := range f.n / r {
			out.Mul(butterflies[j%done], Matrix{2 * r, x.Cols, from.Stride * f.n / r, from.Data[j*from.Stride:]})
			for p, first := 0, j/done*done*r+j%done; p < r; p++ {
				copy(to.Row(first+p*done), out.Row(p))
				copy(to.Row(f.n+first+p*done), out.Row(r+p))
			}
		}
		from, to = to, from
	}
	if len(f.passes)%2 == 1 {
		x.Copy(from)
	}
}
