package lanes

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// operands is what a kernel may work on. All of it lies in one Vector, between guards.
type operands struct {
	width   Width
	memory  Vector
	a, b, c Matrix // square
	x, y    Vector
	links   []kernel.Link // as many as x has elements
	shared  dense.Matrix
}

// guard is the number of NaNs on either side of each operand.
const guard = 8

// newOperands draws the operands of each lane from its own seed. The matrix a is positive definite.
func newOperands(w Width, n int, firstSeed uint64) *operands {
	padded := dense.Pad(n)
	o := &operands{width: w, memory: w.Vector(nil, 3*padded*padded+2*padded+6*guard), shared: dense.New(n, n)}
	o.memory.Set(math.NaN())
	next := guard
	take := func(size int) Vector {
		v := w.Part(o.memory, next, size)
		clear(v)
		next += size + guard
		return v
	}
	for _, m := range []*Matrix{&o.a, &o.b, &o.c} {
		*m = Matrix{Width: w, Rows: n, Cols: n, Stride: padded, Data: take(padded * padded)}
	}
	o.x = take(padded)[:n*int(w)]
	o.y = take(padded)[:n*int(w)]

	for lane := range int(w) {
		rng := rand.New(rand.NewPCG(firstSeed+uint64(lane), 0))
		draw := func(v Vector) {
			for i := range n {
				v[i*int(w)+lane] = 0.5 + rng.Float64()
			}
		}
		draw(o.x)
		draw(o.y)
		for i := range n {
			draw(o.a.Row(i))
			draw(o.b.Row(i))
			draw(o.c.Row(i))
			o.a.Row(i)[i*int(w)+lane] += float64(2 * n)
		}
	}
	for i := range n {
		o.links = append(o.links, kernel.Link{int32(i), int32((i + 1) % n)})
		for j := range n {
			o.shared.Row(i)[j] = math.Sin(float64(i*n + j))
		}
	}
	return o
}

func (o *operands) product(add int) *product {
	p := newProduct(&o.c, &o.a, &o.b)
	p.add = add
	return &p
}

func TestEachKernelMatchesItsPlainTwin(t *testing.T) {
	kernels := map[string]func(o *operands){
		"fill":            func(o *operands) { fill(o.width, o.x, o.shared.Row(0)) },
		"mulVec":          func(o *operands) { o.a.mulVec(o.width, o.y, o.x) },
		"mulVecShared":    func(o *operands) { mulVecShared(o.width, o.y, &o.shared, o.x) },
		"addMulVecT":      func(o *operands) { o.a.addMulVecT(o.width, o.y, o.x) },
		"all":             func(o *operands) { o.product(0).all(o.width) },
		"upper":           func(o *operands) { o.product(1).upper(o.width) },
		"byTriangle":      func(o *operands) { o.product(0).byTriangle(o.width) },
		"eliminate":       func(o *operands) { o.a.eliminate(o.width, o.x, o.y) },
		"mirror":          func(o *operands) { o.b.mirror(o.width, &o.a, -3) },
		"sumLogs":         func(o *operands) { sumLogs(o.width, o.y, o.x) },
		"fold":            func(o *operands) { o.b.fold(o.width, &o.a) },
		"linkDots":        func(o *operands) { o.a.linkDots(o.width, o.x, &o.b, o.links) },
		"scaleRows":       func(o *operands) { o.b.scaleRows(o.width, &o.a, o.x) },
		"scaleDifference": func(o *operands) { o.c.scaleDifference(o.width, &o.a, &o.b, o.x) },
		"substituteDown":  func(o *operands) { o.b.substituteDown(o.width, o.links, o.x) },
		"substituteUp":    func(o *operands) { o.b.substituteUp(o.width, o.links, o.x) },
	}
	for name, run := range kernels {
		for _, n := range []int{2, 3, 4, 7, 13} {
			together := newOperands(Widest, n, 0)
			run(together)
			for lane := range int(Widest) {
				single := newOperands(1, n, uint64(lane))
				run(single)
				got := make([]float64, len(single.memory))
				Widest.Get(got, together.memory, lane)
				for i, want := range single.memory {
					same := math.IsNaN(want) && math.IsNaN(got[i]) || math.Abs(got[i]-want) <= 1e-12*(1+math.Abs(want))
					require.True(t, same, "%s, order %d, lane %d, value %d: %v, want %v", name, n, lane, i, got[i], want)
				}
			}
		}
	}
}

func TestExpAndLogMatchPackageMath(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for range 20000 {
		x := 700 * math.Pow(2*rng.Float64()-1, 3)
		require.InEpsilon(t, math.Exp(x), Exp(x), 1e-14)
		require.InEpsilon(t, math.Log(math.Exp(x)+1e-9), Log(math.Exp(x)+1e-9), 1e-14)
	}
	require.Equal(t, Exp(-700), Exp(math.Inf(-1)))
	require.Equal(t, Exp(700), Exp(1e300))
	require.Zero(t, Log(1))
}
