// Package kernel holds the innermost loops of the library. Each runs as assembly
// for AVX2 with FMA or for NEON, and as its plain Go twin on other processors and
// under the purego build tag. MulStrip and ArcsineStrip use wider registers where
// there is AVX-512.
//
// The assembly works on whole groups of Lanes values and the twin takes the
// rest, so slices may have any length and alignment unless a function says
// otherwise.
package kernel

//go:generate go run -C gen . -out ../asm_amd64.s -stubs ../asm.go -pkg kernel
//go:generate go run -C gen ./widen ../../lanes ../../normal ../../dft ../../../model/pam ../../../model/linkgraph ../../../model/ep ../../../model/flatbelief ../../../model/ofdmep
//go:generate go run -C gen ./neon ../asm_amd64.s ../../lanes/lanes_amd64.s ../../normal/lanes_amd64.s ../../dft/lanes_amd64.s ../../../model/pam/lanes_amd64.s ../../../model/linkgraph/lanes_amd64.s ../../../model/ep/lanes_amd64.s ../../../model/flatbelief/lanes_amd64.s ../../../model/ofdmep/lanes_amd64.s

const (
	// Lanes is the number of values in a vector, and also the number of rows in a Strip.
	// A vector is one register of AVX2, or two of NEON.
	Lanes = 4
	// Tile is the number of columns that MulStrip holds in registers.
	Tile = 12
)

// Set returns the name of the instruction set that the kernels use on this processor.
func Set() string {
	switch {
	case !useAsm:
		return "plain Go"
	case useWide:
		return asmSet + " and AVX-512"
	}
	return asmSet
}

// Widest returns the number of values in the widest vector that the kernels use.
func Widest() int {
	switch {
	case !useAsm:
		return 1
	case useWide:
		return 2 * Lanes
	}
	return Lanes
}

// Strip is Lanes rows of a matrix. Row i starts at Data[i*Stride].
type Strip struct {
	Data   []float64
	Stride int
}

// row returns the first n values of row i.
func (s Strip) row(i, n int) []float64 { return s.Data[i*s.Stride:][:n] }

// first returns the address of the first element, having checked that each row
// has n elements.
func (s Strip) first(n int) *float64 { return &s.Data[:(Lanes-1)*s.Stride+n][0] }

// from returns the same rows from the given column on.
func (s Strip) from(column int) Strip { return Strip{Data: s.Data[column:], Stride: s.Stride} }

// Left is the left factor of a product. Element (i, k) is Data[i*Row+k*Step],
// so a matrix serves as itself or as its transpose. The strides have 32 bits because
// the compiler keeps a struct in registers only if it has at most four words.
type Left struct {
	Data      []float64
	Row, Step int32
}

// Tiled is the right factor or the result of a product. Element (k, j) is
// Data[k*Row + j/Tile*Panel + j%Tile]. A row-major matrix has Panel = Tile.
type Tiled struct {
	Data       []float64
	Row, Panel int32
}

// index returns the position of element (k, j) in the data.
func (t Tiled) index(k, j int) int {
	// Unsigned division by a constant takes fewer instructions.
	return k*int(t.Row) + int(uint(j)/Tile)*int(t.Panel) + int(uint(j)%Tile)
}

// Update says what a product does with the old contents of its result.
type Update bool

// A product either takes the place of the old contents, or is added to them.
const (
	Overwrite  Update = false
	Accumulate Update = true
)

// vectorized returns how many of n leading values the assembly takes.
func vectorized(n int) int {
	if !useAsm {
		return 0
	}
	return n &^ (Lanes - 1)
}

// MulStrip works out four rows of alpha·a·b, and updates c with them. The factor b
// is depth×cols, with depth positive and cols a positive multiple of Lanes. It
// may be c itself.
func MulStrip(c Tiled, a Left, b Tiled, depth, cols int, alpha float64, update Update) {
	if !useAsm {
		mulStripGo(c, a, b, depth, cols, alpha, update)
		return
	}
	// The assembly checks no bounds, so these lines check the last element of each operand.
	_ = c.Data[c.index(Lanes-1, cols-1)]
	_ = a.Data[(Lanes-1)*int(a.Row)+(depth-1)*int(a.Step)]
	_ = b.Data[b.index(depth-1, cols-1)]
	mulStripAsm(
		&c.Data[0], int(c.Row), int(c.Panel),
		&a.Data[0], int(a.Row), int(a.Step),
		&b.Data[0], int(b.Row), int(b.Panel),
		depth, cols, alpha, bool(update), useWide,
	)
}

// Dots sets dst to the inner products of the rows of a with x.
func Dots(dst *[Lanes]float64, a Strip, x []float64) {
	n := vectorized(len(x))
	if n > 0 {
		dotsAsm(&dst[0], a.first(n), a.Stride, &x[0], n)
	} else {
		*dst = [Lanes]float64{}
	}
	if n < len(x) {
		addDotsGo(dst, a.from(n), x[n:])
	}
}

// AddRows adds the weighted sum of the rows of a to dst.
func AddRows(dst []float64, weights *[Lanes]float64, a Strip) {
	n := vectorized(len(dst))
	if n > 0 {
		addRowsAsm(&dst[0], &weights[0], a.first(n), a.Stride, n)
	}
	if n < len(dst) {
		addRowsGo(dst[n:], weights, a.from(n))
	}
}

// AddRowsTwice is AddRows for two vectors of one length, reading a only once.
func AddRowsTwice(dst0 []float64, weights0 *[Lanes]float64, dst1 []float64, weights1 *[Lanes]float64, a Strip) {
	n := vectorized(len(dst0))
	if n > 0 {
		addRowsTwiceAsm(&dst0[0], &weights0[0], &dst1[:n][0], &weights1[0], a.first(n), a.Stride, n)
	}
	if n < len(dst0) {
		addRowsGo(dst0[n:], weights0, a.from(n))
		addRowsGo(dst1[n:], weights1, a.from(n))
	}
}

// AddSquares adds to each element of dst the squares of the values in that column of a.
func AddSquares(dst []float64, a Strip) {
	n := vectorized(len(dst))
	if n > 0 {
		addSquaresAsm(&dst[0], a.first(n), a.Stride, n)
	}
	if n < len(dst) {
		addSquaresGo(dst[n:], a.from(n))
	}
}

// AddScaled sets dst to x + alpha·y.
func AddScaled(dst, x []float64, alpha float64, y []float64) {
	n := vectorized(len(dst))
	if n > 0 {
		addScaledAsm(&dst[0], &x[:n][0], alpha, &y[:n][0], n)
	}
	addScaledGo(dst[n:], x[n:], alpha, y[n:])
}

// Arcsine replaces each value by (2/π)·asin of it, after clamping to [-1, 1].
func Arcsine(x []float64) {
	n := vectorized(len(x))
	if n > 0 {
		arcsineAsm(&x[0], n)
	}
	arcsineGo(x[n:])
}

// ArcsineStrip is Arcsine on the first cols values of each row.
func ArcsineStrip(x Strip, cols int) {
	n := vectorized(cols)
	if n > 0 {
		arcsineStripAsm(x.first(n), x.Stride, n, useWide)
	}
	if n < cols {
		for i := range Lanes {
			arcsineGo(x.row(i, cols)[n:])
		}
	}
}

// maxExponent is a round value at which both eˣ and e⁻ˣ are normal float64 numbers, as they are up to 708.
const maxExponent = 700

// Exp replaces each value by its exponential, after clamping to ±700.
func Exp(x []float64) {
	n := vectorized(len(x))
	if n > 0 {
		expAsm(&x[0], n)
	}
	expGo(x[n:])
}

// Largest returns the largest value of x, which must not be empty.
func Largest(x []float64) float64 {
	inLanes := [Lanes]float64{x[0], x[0], x[0], x[0]}
	n := vectorized(len(x))
	if n > 0 {
		largestAsm(&inLanes[0], &x[0], n)
	}
	largest := largestGo(x[0], inLanes[:])
	return largestGo(largest, x[n:])
}

// Transpose copies the first cols columns of a into as many rows of dst.
func Transpose(dst []float64, stride int, a Strip, cols int) {
	n := vectorized(cols)
	if n > 0 {
		transposeAsm(&dst[:(n-1)*stride+Lanes][0], stride, a.first(n), a.Stride, n)
	}
	if n < cols {
		transposeGo(dst[n*stride:], stride, a.from(n), cols-n)
	}
}

// Peak runs fused multiply-adds as fast as the core can, and returns the number
// of floating-point operations done: none without the assembly. Benchmarks
// measure the other kernels against it.
func Peak() int {
	const (
		rounds        = 1 << 16
		sums          = 12 // Each round of the assembly updates this many independent vectors.
		flopsPerRound = sums * 2 * Lanes
	)
	if !useAsm {
		return 0
	}
	peakAsm(rounds, useWide)
	if useWide {
		return 2 * rounds * flopsPerRound
	}
	return rounds * flopsPerRound
}
