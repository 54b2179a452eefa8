package kernel

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

const guard = 16

// buffer is random data between two bands of NaN: a stray read poisons the
// result, and a stray write erases a NaN.
type buffer struct{ all, data []float64 }

func newBuffer(rng *rand.Rand, n, offset int) buffer {
	all := slices.Repeat([]float64{math.NaN()}, n+offset+2*guard)
	data := all[guard+offset:][:n:n]
	for i := range data {
		data[i] = 2.2*rng.Float64() - 1.1
	}
	return buffer{all, data}
}

// requireEqual compares the data with the twin's, and checks the bands.
func (b buffer) requireEqual(t *testing.T, want []float64) {
	t.Helper()
	for i, w := range want {
		if !(math.Abs(w-b.data[i]) < 1e-14) {
			t.Fatalf("element %d of %d is %v, want %v", i, len(want), b.data[i], w)
		}
	}
	numbers := slices.DeleteFunc(slices.Clone(b.all), math.IsNaN)
	require.Len(t, numbers, len(b.data), "a guard band was overwritten")
}

func TestVectorKernelsMatchTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 70 {
		for offset := range 8 {
			fresh := func(n int) []float64 { return newBuffer(rng, n, (offset+n)%8).data }
			x, y := fresh(n), fresh(n)
			w, w2 := (*[Lanes]float64)(fresh(Lanes)), (*[Lanes]float64)(fresh(Lanes))
			a := Strip{fresh(3*(n+offset) + n), n + offset}
			check := func(size int, kernel, twin func(dst []float64)) {
				got := newBuffer(rng, size, offset)
				want := slices.Clone(got.data)
				kernel(got.data)
				twin(want)
				got.requireEqual(t, want)
			}
			check(n, Arcsine, arcsineGo)
			check(n, Exp, expGo)
			check(len(a.Data), func(d []float64) { ArcsineStrip(Strip{d, a.Stride}, n) }, func(d []float64) {
				for i := range Lanes {
					arcsineGo(d[i*a.Stride:][:n])
				}
			})
			check(max(0, 5*n-1), func(d []float64) { Transpose(d, 5, a, n) }, func(d []float64) { transposeGo(d, 5, a, n) })
			check(n, func(d []float64) { Signs(d, x, y) }, func(d []float64) { signsGo(d, x, y) })
			check(n, func(d []float64) { AddScaled(d, x, 0.7, y) }, func(d []float64) { addScaledGo(d, x, 0.7, y) })
			check(n, func(d []float64) { AddSquares(d, a) }, func(d []float64) { addSquaresGo(d, a) })
			check(n, func(d []float64) { AddRows(d, w, a) }, func(d []float64) { addRowsGo(d, w, a) })
			check(n, func(d []float64) { AddRowsTwice(d, w, fresh(n), w2, a) }, func(d []float64) { addRowsGo(d, w, a) })
			check(n, func(d []float64) { AddRowsTwice(fresh(n), w, d, w2, a) }, func(d []float64) { addRowsGo(d, w2, a) })
			check(Lanes, func(d []float64) { Dots((*[Lanes]float64)(d), a, x) },
				func(d []float64) { clear(d); addDotsGo((*[Lanes]float64)(d), a, x) })
			require.Equal(t, countOppositeGo(x, y), CountOpposite(x, y))
			if n > 0 {
				require.Equal(t, slices.Max(x), Largest(x))
			}
		}
	}
}

func TestMulStripMatchesTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for depth := 1; depth <= 9; depth++ {
		for cols := Lanes; cols <= 100; cols += Lanes {
			for variant := range 128 {
				offset, update, transposed := variant%8, Update(variant&8 != 0), variant&16 != 0
				a := Left{newBuffer(rng, Lanes*depth, offset).data, int32(depth), 1}
				if transposed {
					a.Row, a.Step = 1, Lanes
				}
				tiled := func(rows int, packed bool) (Tiled, buffer) {
					m := Tiled{Row: int32(cols + offset), Panel: Tile}
					if packed {
						m = Tiled{Row: Tile, Panel: int32(Tile * rows)}
					}
					memory := newBuffer(rng, m.index(rows-1, cols-1)+1, offset)
					m.Data = memory.data
					return m, memory
				}
				b, _ := tiled(depth, variant&32 != 0)
				c, got := tiled(Lanes, variant&64 != 0)
				want := Tiled{slices.Clone(c.Data), c.Row, c.Panel}
				MulStrip(c, a, b, depth, cols, -0.5, update)
				mulStripGo(want, a, b, depth, cols, -0.5, update)
				got.requireEqual(t, want.Data)
			}
		}
	}
}

// sineExceeds compares sin(πy/2) with x, in 200-bit arithmetic.
func sineExceeds(y, x float64) int {
	wide := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(200) }
	angle, _ := wide(0).SetString("1.57079632679489661923132169163975144209858469968755291")
	angle.Mul(angle, wide(min(y, 1)))
	term, sum := wide(0).Set(angle), wide(0)
	for k := 1.0; k < 50; k += 2 {
		sum.Add(sum, term)
		term.Mul(term, angle).Mul(term, angle).Quo(term, wide(-(k+1)*(k+2)))
	}
	return sum.Cmp(wide(x))
}

func TestArcsineIsAccurateToRounding(t *testing.T) {
	const tolerance, points = 6e-16, 4000
	x := []float64{0.5, -0.5, 0.50725, 1e-300}
	for i := 1.0; i < points; i++ {
		x = append(x, i/points, math.Pow(10, -16*i/points)-1)
	}
	got := slices.Clone(x)
	Arcsine(got)
	for i, v := range x {
		y := got[i] * math.Copysign(1, v)
		require.Negative(t, sineExceeds(y-tolerance*y, math.Abs(v)), "at %v", v)
		require.Positive(t, sineExceeds(y+tolerance*y, math.Abs(v)), "at %v", v)
	}
	ends := []float64{0, 1, -1 - 1e-15, 7}
	Arcsine(ends)
	require.Equal(t, []float64{0, 1, -1, 1}, ends)
}

func TestRowKernelsMatchTwins(t *testing.T) {
	const rows = 7
	rng := rand.New(rand.NewPCG(1, 5))
	for stride := Lanes; stride <= 20; stride += Lanes {
		for n := range rows {
			links, factors := make([]Link, n), newBuffer(rng, n, 1).data
			for i := range links {
				order := rng.Perm(rows)
				links[i] = Link{int32(order[0]), int32(order[1])}
			}
			x, y := Rows{newBuffer(rng, rows*stride, 2).data, stride}, Rows{newBuffer(rng, rows*stride, 3).data, stride}
			check := func(kernel, twin func(dst Rows)) {
				got := newBuffer(rng, rows*stride, n)
				want := slices.Clone(got.data)
				kernel(Rows{got.data, stride})
				twin(Rows{want, stride})
				got.requireEqual(t, want)
			}
			check(func(d Rows) { ScaleRows(d, x, factors) }, func(d Rows) { scaleRowsGo(d, x, factors) })
			check(func(d Rows) { SubstituteDown(d, links, factors) }, func(d Rows) { substituteDownGo(d, links, factors) })
			check(func(d Rows) { SubstituteUp(d, links, factors) }, func(d Rows) { substituteUpGo(d, links, factors) })
			check(func(d Rows) { LinkDots(d.Data, x, y, links) }, func(d Rows) { linkDotsGo(d.Data, x, y, links) })
		}
	}
}

func TestExpIsAccurateToRounding(t *testing.T) {
	x := []float64{0, math.Inf(-1), math.Inf(1), 1e300}
	for v := -701.0; v < 701; v += 0.137 {
		x = append(x, v)
	}
	got := slices.Clone(x)
	Exp(got)
	expGo(x)
	require.InEpsilonSlice(t, x, got, 1e-15)
	require.Equal(t, 1.0, got[0])
}

func TestParityKernelsMatchTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	for n := Lanes; n < 40; n += Lanes {
		var got [4]buffer // saved, product, odds and reciprocal
		var want [4][]float64
		for i, size := range []int{ParitySaved * n, n, n, n} {
			got[i] = newBuffer(rng, size, i)
			for j, v := range got[i].data {
				got[i].data[j] = 0.6 + v/3
			}
			want[i] = slices.Clone(got[i].data)
		}
		ParityForward(got[0].data, got[1].data, got[2].data, got[3].data)
		parityForwardGo(want[0], want[1], want[2], want[3])
		ParityBackward(got[2].data, got[3].data, got[1].data, got[0].data)
		parityBackwardGo(want[2], want[3], want[1], want[0])
		ParitySign(got[1].data, got[3].data)
		paritySignGo(want[1], want[3])
		for i := range got {
			got[i].requireEqual(t, want[i])
		}
	}
}

func TestZeroIsPositive(t *testing.T) {
	zeros, z := []float64{0, math.Copysign(0, -1), 0, 0, 0}, make([]float64, 5)
	Signs(z, zeros, make([]float64, 5))
	require.Equal(t, []float64{1, 1, 1, 1, 1}, z)
	require.Zero(t, CountOpposite(zeros, z))
}

func TestPeakCountsTwoOperationsInEachLane(t *testing.T) {
	const multiplyAdds = 12 << 16
	want := 2 * Widest() * multiplyAdds
	if !useAsm {
		want = 0
	}
	require.Equal(t, want, Peak())
}

func BenchmarkArcsine(b *testing.B) {
	x := newBuffer(rand.New(rand.NewPCG(1, 3)), 1024, 0).data
	y := make([]float64, len(x))
	for b.Loop() {
		copy(y, x)
		Arcsine(y)
	}
}

// TestMain says which kernels the tests ran, for CI to report.
func TestMain(m *testing.M) {
	fmt.Println("kernel set:", Set())
	os.Exit(m.Run())
}
