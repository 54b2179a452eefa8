package lanes_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// trial is a random size at one width.
type trial struct {
	rng        *rand.Rand
	width      lanes.Width
	rows, cols int
	scratch    *dense.Scratch
}

func eachTrial(do func(trial)) {
	for seed := range uint64(40) {
		rng := Rand(seed)
		width := []lanes.Width{1, lanes.Widest}[seed%2]
		do(trial{rng: rng, width: width, rows: 2 + rng.IntN(20), cols: 1 + rng.IntN(18), scratch: new(dense.Scratch)})
	}
}

// matrix returns another random one in each lane.
func (c trial) matrix(rows, cols int) *lanes.Matrix {
	m := c.width.Matrix(nil, rows, cols)
	for i := range rows {
		for j := range m.Row(i) {
			m.Row(i)[j] = c.rng.NormFloat64()
		}
	}
	return &m
}

func (c trial) vector(n int) lanes.Vector { return c.matrix(1, n).Row(0) }

// definite returns a positive definite matrix in each lane.
func (c trial) definite(n int) *lanes.Matrix {
	m := c.width.Matrix(nil, n, n)
	for lane := range int(c.width) {
		root := matrixIn(c.matrix(n+3, n), 0)
		m.Put(lane, dense.From(literal.Product(1, root.T(), root)))
	}
	return &m
}

func matrixIn(m *lanes.Matrix, lane int) *mat.Dense {
	a := dense.New(m.Rows, m.Cols)
	m.Get(a, lane)
	return a.View()
}

func (c trial) vectorIn(v lanes.Vector, lane int) *mat.VecDense {
	x := make([]float64, len(v)/int(c.width))
	c.width.Get(x, v, lane)
	return mat.NewVecDense(len(x), x)
}

func TestProductsMatchGonum(t *testing.T) {
	eachTrial(func(c trial) {
		a, b, square := c.matrix(c.rows, c.cols), c.matrix(c.rows, c.cols), c.matrix(c.cols, c.cols)
		short, long := c.vector(c.cols), c.vector(c.rows)
		product, upper := c.matrix(c.rows, c.cols), c.matrix(c.cols, c.cols)
		own, shared, back := c.vector(c.rows), c.vector(c.rows), c.width.Vector(nil, c.cols)
		product.Mul(a, square)
		upper.MulTUpper(a, b)
		a.MulVec(own, short)
		c.width.MulVec(shared, dense.From(matrixIn(a, 0)), short)
		a.AddMulVecT(back, long)
		a.AddMulVecT(back, long)
		for lane := range int(c.width) {
			left := matrixIn(a, lane)
			Close(t, literal.Product(1, left, matrixIn(square, lane)), matrixIn(product, lane), 1e-12)
			Close(t, dense.From(literal.Product(1, left.T(), matrixIn(b, lane))).Symmetric(), dense.From(matrixIn(upper, lane)).Symmetric(), 1e-12)
			Close(t, literal.Product(1, left, c.vectorIn(short, lane)), c.vectorIn(own, lane), 1e-12)
			Close(t, literal.Product(1, matrixIn(a, 0), c.vectorIn(short, lane)), c.vectorIn(shared, lane), 1e-12)
			Close(t, literal.Product(2, left.T(), c.vectorIn(long, lane)), c.vectorIn(back, lane), 1e-12)
		}
	})
}

func TestSymmetricMatricesMatchGonum(t *testing.T) {
	eachTrial(func(c trial) {
		definite, inverse, logDet := c.definite(c.cols), c.matrix(c.cols, c.cols), c.vector(1)
		var before []*mat.Dense
		for lane := range int(c.width) {
			before = append(before, matrixIn(definite, lane))
		}
		squares := c.width.Matrix(nil, c.cols, c.cols)
		squares.AddSymmetric(definite, definite)
		squares.AddSymmetric(definite, definite)

		rows, forms := c.matrix(c.rows, c.cols), c.vector(2)
		links := []kernel.Link{{0, 1}, {int32(c.rows - 1), 0}}
		rows.QuadraticForms(c.scratch, forms, definite, links, c.matrix(c.rows, c.cols), c.matrix(c.cols, c.cols))
		definite.Invert(c.scratch, inverse, logDet)

		for lane, a := range before {
			Close(t, literal.Product(2, a, a), matrixIn(&squares, lane), 1e-12)
			Close(t, literal.Identity(c.cols, 1), literal.Product(1, a, matrixIn(inverse, lane)), 1e-10)
			require.InDelta(t, math.Log(mat.Det(a)), logDet[lane], 1e-10)
			for i, link := range links {
				var d mat.VecDense
				d.SubVec(matrixIn(rows, lane).RowView(int(link[0])), matrixIn(rows, lane).RowView(int(link[1])))
				require.InEpsilon(t, mat.Inner(&d, a, &d), c.vectorIn(forms, lane).AtVec(i), 1e-11)
			}
		}
	})
}

func TestInvertDropsADependentVariable(t *testing.T) {
	for _, width := range []lanes.Width{1, lanes.Widest} {
		singular := width.Repeat(nil, dense.From(mat.NewDense(3, 3, []float64{4, 4, 0, 4, 4, 0, 0, 0, 2})))
		inverse := width.Matrix(nil, 3, 3)
		singular.Invert(new(dense.Scratch), &inverse, nil)
		Close(t, mat.NewDiagDense(3, []float64{0.25, 0, 0.5}), matrixIn(&inverse, 0), 1e-15)
	}
}

func TestSolveUndoesAProductWithTheFactors(t *testing.T) {
	eachTrial(func(c trial) {
		var entries []kernel.Link
		for column := range c.rows - 1 {
			entries = append(entries, kernel.Link{int32(column), int32(column + 1 + c.rng.IntN(c.rows-1-column))})
		}
		lower, inverses, factors := c.vector(len(entries)), c.vector(c.rows), c.vector(c.rows)
		a, b, solution := c.matrix(c.rows, c.cols), c.matrix(c.rows, c.cols), c.matrix(c.rows, c.cols)
		solution.ScaleDifference(a, b, factors)
		solution.Solve(entries, lower, inverses)
		for lane := range int(c.width) {
			l := mat.DenseCopyOf(literal.Identity(c.rows, 1))
			for e, entry := range entries {
				l.Set(int(entry[1]), int(entry[0]), c.vectorIn(lower, lane).AtVec(e))
			}
			diagonal := func(v lanes.Vector) mat.Matrix { return mat.NewDiagDense(c.rows, c.vectorIn(v, lane).RawVector().Data) }
			var difference, undone mat.Dense
			difference.Sub(matrixIn(a, lane), matrixIn(b, lane))
			require.NoError(t, undone.Inverse(l))
			Close(t, literal.Product(1, undone.T(), diagonal(inverses), &undone, diagonal(factors), &difference), matrixIn(solution, lane), 1e-9)
		}
	})
}
