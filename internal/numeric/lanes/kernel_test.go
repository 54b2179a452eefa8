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
	chain   Triangle
}

// guard is the number of NaNs on either side of each operand.
const guard = 8

// newOperands draws the operands of each lane from its own seed. The matrix a is positive definite.
func newOperands(w Width, n int, firstSeed uint64) *operands {
	padded := dense.Pad(n)
	o := &operands{width: w, memory: w.Vector(nil, 3*padded*padded+2*padded+6*guard), shared: dense.New(n, n)}
	w.Set(o.memory, math.NaN())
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
	o.x = w.Part(take(padded), 0, n)
	o.y = w.Part(take(padded), 0, n)

	for lane := range int(w) {
		rng := rand.New(rand.NewPCG(firstSeed+uint64(lane), 0))
		draw := func(v Vector) {
			for i := range n {
				w.SetAt(v, i, lane, 0.5+rng.Float64())
			}
		}
		draw(o.x)
		draw(o.y)
		for i := range n {
			draw(o.a.Row(i))
			draw(o.b.Row(i))
			draw(o.c.Row(i))
			w.SetAt(o.a.Row(i), i, lane, float64(2*n))
		}
	}
	for i := range n {
		o.links = append(o.links, kernel.Link{int32(i), int32((i + 1) % n)})
		o.chain.Order = append(o.chain.Order, int32(i))
		o.chain.Columns = append(o.chain.Columns, Span{First: int32(i), End: int32(min(i+1, n-1))})
		for j := range n {
			o.shared.Row(i)[j] = math.Sin(float64(i*n + j))
		}
	}
	o.chain.Entries = o.links[:n-1]
	o.chain.ListRows()
	return o
}

func (o *operands) factors() *Factors { return &Factors{Triangle: o.chain, Lower: o.x, Inverses: o.y} }

// product returns the operands of c = base - left·b.
func (o *operands) product(base Vector) *product {
	return &product{result: o.c, right: o.b, row: o.a.Stride, step: 1, base: base, factor: -1}
}

func TestEachKernelMatchesItsPlainTwin(t *testing.T) {
	kernels := map[string]func(o *operands){
		"setAll":            func(o *operands) { setAll(o.width, o.x, 0.3) },
		"copyAll":           func(o *operands) { copyAll(o.width, o.x, o.y) },
		"add":               func(o *operands) { add(o.width, o.x, o.y) },
		"sum":               func(o *operands) { sum(o.width, o.x, o.y) },
		"fill":              func(o *operands) { fill(o.width, o.x, o.shared.Row(0)) },
		"mulVec":            func(o *operands) { o.a.mulVec(o.width, o.y, o.x) },
		"mulVecShared":      func(o *operands) { mulVecShared(o.width, o.y, &o.shared, o.x) },
		"addMulVecT":        func(o *operands) { o.a.addMulVecT(o.width, o.y, o.x) },
		"addMulVecTShared":  func(o *operands) { o.a.addMulVecTShared(o.width, o.y, o.shared.Data, o.x) },
		"all":               func(o *operands) { o.product(nil).all(o.width, o.a.Data) },
		"upper":             func(o *operands) { o.product(o.c.Data).upper(o.width, o.a.Data) },
		"upperShared":       func(o *operands) { o.product(o.a.Data).upperShared(o.width, o.shared.Data) },
		"byLower":           func(o *operands) { o.product(nil).byLower(o.width, o.c.Data) },
		"all on a base":     func(o *operands) { o.product(o.c.Data).all(o.width, o.a.Data) },
		"byLower on a base": func(o *operands) { o.product(o.a.Data).byLower(o.width, o.c.Data) },
		"upperShared alone": func(o *operands) { o.product(nil).upperShared(o.width, o.shared.Data) },
		"eliminate":         func(o *operands) { o.a.eliminate(o.width, o.x, o.y) },
		"mirror":            func(o *operands) { o.b.mirror(o.width, &o.a, -3) },
		"transpose":         func(o *operands) { o.b.Transpose(&o.a) },
		"sumLogs":           func(o *operands) { sumLogs(o.width, o.y, o.x) },
		"cholesky":          func(o *operands) { o.b.cholesky(o.width, &o.a) },
		"linkSquares":       func(o *operands) { o.a.linkSquares(o.width, o.x, o.links) },
		"scaleRows":         func(o *operands) { o.b.scaleRows(o.width, &o.a, o.x) },
		"scaleDifference":   func(o *operands) { o.c.scaleDifference(o.width, &o.a, &o.b, o.x) },
		"solve":             func(o *operands) { o.b.solve(o.width, o.factors(), o.a.Data, o.a.Stride) },
		"solveShared":       func(o *operands) { o.b.solveShared(o.width, o.factors(), o.shared.Data, o.shared.Stride) },
		"addScaledColumns":  func(o *operands) { o.c.addScaledColumns(o.width, &o.a, o.x, &o.b, o.y) },
		"pickRows":          func(o *operands) { o.c.pickRows(o.width, &o.a, []int32{1, 1}, []float64{2, -3}, o.x) },
		"differences":       func(o *operands) { differences(o.width, o.y, o.x, o.links, o.shared.Row(0)) },
	}
	for name, run := range kernels {
		for _, n := range []int{2, 3, 4, 7, 13} {
			for _, w := range []Width{Widest, Compact} {
				together := newOperands(w, n, 0)
				run(together)
				for lane := range int(w) {
					single := newOperands(One, n, uint64(lane))
					run(single)
					for i, want := range single.memory {
						got := w.At(together.memory, i, lane)
						near := math.Abs(got-want) <= 1000*w.Epsilon()*(1+math.Abs(want))
						if !near && (!math.IsNaN(want) || !math.IsNaN(got)) {
							t.Fatalf("%s, order %d, lane %d of %d, value %d: %v, want %v", name, n, lane, w, i, got, want)
						}
					}
				}
			}
		}
	}
}

func TestExpAndLogMatchPackageMath(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for range 20000 {
		x := 700 * math.Pow(2*rng.Float64()-1, 3)
		require.InEpsilon(t, math.Exp(x), exp64(x), 1e-14)
		require.InEpsilon(t, math.Log(math.Exp(x)+1e-9), Log(math.Exp(x)+1e-9), 1e-14)

		short := float32(x / 10)
		require.InEpsilon(t, math.Exp(float64(short)), exp32(short), 3e-7)
		short = exp32(short) + 1e-3
		require.InDelta(t, math.Log(float64(short)), log32(short), 3e-7*math.Abs(math.Log(float64(short))))
	}
	require.InEpsilon(t, math.Exp(-300), Exp(math.Inf(-1)), 1e-14)
	require.Zero(t, Log(1))
}
