// Package lanes does the same small computation on several problems at once, with one problem in
// each lane of a register. That keeps the processor busy where one problem alone would wait on
// divisions and on the ends of short loops. No lane's result depends on another's.
//
// A kernel is a function whose name ends in Lane. It is plain Go for one lane, from which
// kernel/gen/widen makes the assembly for all, and a function without the suffix that takes the
// [Width]. Code that is said to be "for one lane" is meant to be called by kernels.
//
// Like package dense, this one trusts its callers with shapes.
package lanes

import (
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Width is a number of lanes: 1, or [Widest].
type Width int

// Widest is 8 with AVX-512, 4 with AVX2 or NEON, and 1 without the assembly.
var Widest = Width(kernel.Widest())

// Vector holds a vector in each lane. At a width w, element i of a lane is at i·w + lane, and a
// kernel sees it at i. Its capacity holds padding, which products need to be zero.
//
// A kernel that treats all elements alike can take a whole Vector of any width at [Widest]. It
// then runs on into the padding.
type Vector []float64

// room returns the capacity of a Vector of n elements.
func (w Width) room(n int) int { return dense.WholeLines(dense.Pad(n) * int(w)) }

// Vector returns n zeros in each lane, in memory from s.
func (w Width) Vector(s *dense.Scratch, n int) Vector { return s.Vector(w.room(n))[:n*int(w)] }

// Renew returns n zeros in each lane, in the memory of old if that is large enough.
func (w Width) Renew(old Vector, n int) Vector {
	if cap(old) < w.room(n) {
		return w.Vector(nil, n)
	}
	clear(old[:w.room(n)])
	return old[:n*int(w)]
}

// Groups returns how many groups of lanes so many problems take.
func (w Width) Groups(problems int) int { return dense.Blocks(problems, int(w)) }

// Part returns n elements of v, from the given one on.
func (w Width) Part(v Vector, from, n int) Vector { return v[from*int(w):][:n*int(w)] }

// Put copies x into the leading elements of one lane of v.
func (w Width) Put(v Vector, lane int, x []float64) {
	for i, value := range x {
		v[i*int(w)+lane] = value
	}
}

// Get fills x from the leading elements of one lane of v.
func (w Width) Get(x []float64, v Vector, lane int) {
	for i := range x {
		x[i] = v[i*int(w)+lane]
	}
}

// Fill copies x into the leading elements of every lane of v.
func (w Width) Fill(v Vector, x []float64) { fill(w, v[:len(x)*int(w)], x) }

//lanes:kernel
func fillLane(v Vector, x []float64) {
	for i, value := range x {
		v[i] = value
	}
}

// Set gives all the elements of all the lanes one value.
func (v Vector) Set(value float64) {
	for i := range v {
		v[i] = value
	}
}

// Dot returns the inner product of x and y, for one lane.
func Dot(x, y Vector) float64 {
	var sum float64
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}
