// Package lanes does the same small computation on several problems at once, with one problem in
// each lane of a register. That keeps the processor busy where one problem alone would wait on
// divisions and on the ends of short loops. No lane's result depends on another's.
//
// A kernel is a function whose name ends in Lane, as in factorLane. It is plain Go for one lane. From it
// kernel/gen/widen makes the assembly for all lanes, and a function factor that takes a [Width] first.
// Those are in the files named lanes_*, and go generate ./internal/numeric/kernel renews them. The
// documentation of widen says what a kernel may contain. A function that is "for one lane" is a helper
// that kernels call.
//
// At the width [One] most methods call package dense, and at the width [Compact] all values are float32.
// So a test for "w > Widest" in this package asks whether the lanes hold float32.
//
// Like package dense, this one trusts its callers with shapes.
package lanes

import (
	"unsafe"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Width is a number of lanes: [One], [Widest], [Compact], or what [AcrossColumns] returns.
type Width int

const (
	// One is the width at which a Vector is a plain slice, and kernels run as they were written.
	One Width = 1
	// Most is the largest width on any processor: a register of AVX-512 holds 16 float32.
	Most = 16
)

var (
	// Widest fills a register with float64: 8 with AVX-512, 4 with AVX2 or NEON, and One without the assembly.
	Widest = Width(kernel.Widest())
	// Compact fills it with twice as many float32, in which kernels then do all their arithmetic.
	// Without the assembly it is One, and float64.
	Compact = Widest * min(Widest, 2)
)

// inFloat32 is true for kernels at the width Compact, where widen takes the branch that it guards.
const inFloat32 = false

// Either returns forFloat32 in a kernel at the width Compact, and forFloat64 everywhere else.
func Either(forFloat64, forFloat32 float64) float64 {
	if inFloat32 {
		return forFloat32
	}
	return forFloat64
}

// Vector holds a vector in each lane, with the lanes of one element side by side. A kernel indexes it
// as its own lane's vector, and other code through the methods of [Width]. At the width Compact, each
// float64 is room for two float32. Its capacity holds padding, which products need to be zero.
type Vector []float64

// compact returns the memory of v as the float32 values that it holds at the width Compact.
func (v Vector) compact() []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(v))), 2*len(v))
}

// size returns the length of a Vector with one element.
func (w Width) size() int { return int(min(w, Widest)) }

// Epsilon returns the gap between 1 and the next number in a lane.
func (w Width) Epsilon() float64 {
	if w > Widest {
		return 0x1p-23
	}
	return 0x1p-52
}

// Flat returns the width for a kernel that treats all elements alike, whatever their lane. Such a kernel can
// take even a single lane's elements a register at a time, but then runs on into the padding. So its
// Vectors must be whole: as Vector, Dirty or Renew returned them, and not a Part.
func (w Width) Flat() Width { return max(w, Widest) }

// room returns the capacity of a Vector of n elements.
func (w Width) room(n int) int { return dense.WholeLines(dense.Pad(n) * w.size()) }

// Vector returns n zeros in each lane, in memory from s.
func (w Width) Vector(s *dense.Scratch, n int) Vector {
	v := w.Dirty(s, n)
	v[:w.room(n)].Clear()
	return v
}

// Dirty is Vector with arbitrary contents, padding included.
func (w Width) Dirty(s *dense.Scratch, n int) Vector { return s.DirtyVector(w.room(n))[:n*w.size()] }

// Renew returns n zeros in each lane, in the memory of old if that is large enough.
func (w Width) Renew(old Vector, n int) Vector {
	if cap(old) < w.room(n) {
		return w.Vector(nil, n)
	}
	old[:w.room(n)].Clear()
	return old[:n*w.size()]
}

// Len returns the number of elements in v.
func (w Width) Len(v Vector) int { return len(v) / w.size() }

// Groups returns the number of groups of w lanes that the given number of problems needs.
func (w Width) Groups(problems int) int { return dense.Blocks(problems, int(w)) }

// Group returns the index of the first problem in one of the [Width.Groups], and the number of problems in it.
func (w Width) Group(group, problems int) (first, count int) {
	first = group * int(w)
	return first, min(int(w), problems-first)
}

// Part returns n elements of v, from the given one on. Kernels may call it too.
func (w Width) Part(v Vector, from, n int) Vector { return v[from*w.size():][:n*w.size()] }

// Set gives all the elements of all the lanes one value.
func (w Width) Set(v Vector, value float64) { setAll(w.within(v), v, value) }

// Clear sets v to zero. On a few kilobytes it is faster than the built-in clear.
func (v Vector) Clear() {
	if Widest == One || len(v)%int(Widest) != 0 {
		clear(v)
		return
	}
	setAll(Widest, v, 0)
}

// within returns the widest width at which a kernel that treats all elements alike stays within v.
func (w Width) within(v Vector) Width {
	if len(v)%int(Widest) != 0 {
		return One
	}
	return w.Flat()
}

//lanes:kernel
func setAllLane(v Vector, value float64) {
	same := value // A local variable is broadcast once, and an argument at each use.
	for i := range v {
		v[i] = same
	}
}

// Copy copies x into v. On a few kilobytes it is faster than the built-in copy.
func (v Vector) Copy(x Vector) {
	if Widest == One || len(x)%int(Widest) != 0 {
		copy(v, x)
		return
	}
	copyAll(Widest, v[:len(x)], x)
}

//lanes:kernel
func copyAllLane(v, x Vector) {
	for i := range v {
		v[i] = x[i]
	}
}

// Add adds x to v.
func (w Width) Add(v, x Vector) { add(w.within(x), v[:len(x)], x) }

//lanes:kernel
func addLane(v, x Vector) {
	for i, value := range x {
		v[i] += value
	}
}

// Sum sets the one element of dst to the sum of the elements of x, in each lane.
func (w Width) Sum(dst, x Vector) { sum(w, dst, x) }

//lanes:kernel
func sumLane(dst, x Vector) {
	var total float64
	for _, value := range x {
		total += value
	}
	dst[0] = total
}

// Dot returns the inner product of x and y, for one lane.
func Dot(x, y Vector) float64 {
	var sum float64
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}
