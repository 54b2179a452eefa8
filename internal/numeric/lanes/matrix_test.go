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

var widths = []lanes.Width{lanes.One, lanes.Widest, lanes.Compact}

// trial is a random size at one width.
type trial struct {
	rng        *rand.Rand
	width      lanes.Width
	rows, cols int
	scratch    *dense.Scratch
}

func eachTrial(do func(trial)) {
	for seed := range uint64(60) {
		rng := Rand(seed)
		width := widths[seed%3]
		do(trial{rng: rng, width: width, rows: 2 + rng.IntN(20), cols: 1 + rng.IntN(18), scratch: new(dense.Scratch)})
	}
}

// matrix returns another random one in each lane.
func (c trial) matrix(rows, cols int) *lanes.Matrix {
	m := c.width.Matrix(nil, rows, cols)
	for i := range rows {
		for j := range cols * int(c.width) {
			c.width.SetAt(m.Row(i), j%cols, j/cols, c.rng.NormFloat64())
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
	x := make([]float64, c.width.Len(v))
	c.width.Get(x, v, lane)
	return mat.NewVecDense(len(x), x)
}

// closeSums compares sums of terms that are each about 1. A sum may cancel, so its error is not in proportion to it.
func closeSums(t *testing.T, want, got mat.Matrix, tolerance float64) {
	t.Helper()
	require.InDeltaSlice(t, mat.DenseCopyOf(want).RawMatrix().Data, mat.DenseCopyOf(got).RawMatrix().Data, tolerance)
}

// closeAbove compares upper triangles.
func closeAbove(t *testing.T, want, got mat.Matrix, tolerance float64) {
	t.Helper()
	closeSums(t, dense.From(want).Symmetric(), dense.From(got).Symmetric(), tolerance)
}

func TestProductsMatchGonum(t *testing.T) {
	eachTrial(func(c trial) {
		a := c.matrix(c.rows, c.cols)
		b := c.matrix(c.rows, c.cols)
		square := c.matrix(c.cols, c.cols)
		short, long := c.vector(c.cols), c.vector(c.rows)
		product, upper := c.matrix(c.rows, c.cols), c.matrix(c.cols, c.cols)
		own := c.vector(c.rows)
		shared := c.vector(c.rows)
		back := c.width.Vector(nil, c.cols)
		product.Mul(a, square)
		upper.MulTUpper(a, b)
		a.MulVec(own, short)
		c.width.MulVec(shared, dense.From(matrixIn(a, 0)), short)
		first := lanes.Alone(dense.From(matrixIn(a, 0)))
		c.width.AddMulVecT(back, a, long)
		c.width.AddMulVecT(back, &first, long)
		less, lessShared := c.matrix(c.cols, c.cols), c.matrix(c.cols, c.cols)
		less.SubMulTUpper(square, a, b)
		lessShared.SubMulTUpper(square, &first, b)
		tolerance := 100 * c.width.Epsilon()
		for lane := range int(c.width) {
			left := matrixIn(a, lane)
			closeSums(t, literal.Product(1, left, matrixIn(square, lane)), matrixIn(product, lane), tolerance)
			right, base := matrixIn(b, lane), matrixIn(square, lane)
			closeAbove(t, literal.Product(1, left.T(), right), matrixIn(upper, lane), tolerance)
			closeAbove(t, literal.Sum(base, literal.Product(-1, left.T(), right)), matrixIn(less, lane), tolerance)
			closeAbove(t, literal.Sum(base, literal.Product(-1, matrixIn(a, 0).T(), right)), matrixIn(lessShared, lane), tolerance)
			closeSums(t, literal.Product(1, left, c.vectorIn(short, lane)), c.vectorIn(own, lane), tolerance)
			closeSums(t, literal.Product(1, matrixIn(a, 0), c.vectorIn(short, lane)), c.vectorIn(shared, lane), tolerance)
			closeSums(t, literal.Product(1, literal.Sum(left, matrixIn(a, 0)).T(), c.vectorIn(long, lane)), c.vectorIn(back, lane), tolerance)
		}
	})
}

func TestSymmetricMatricesMatchGonum(t *testing.T) {
	eachTrial(func(c trial) {
		definite := c.definite(c.cols)
		inverse := c.matrix(c.cols, c.cols)
		logDet := c.vector(1)
		var before []*mat.Dense
		for lane := range int(c.width) {
			before = append(before, matrixIn(definite, lane))
		}
		squares := c.width.Matrix(nil, c.cols, c.cols)
		squares.AddSymmetric(definite, definite)
		squares.AddSymmetric(definite, definite)

		rows, forms := c.matrix(c.rows, c.cols), c.vector(2)
		links := []kernel.Link{{0, 1}, {int32(c.rows - 1), 0}}
		destroyed := c.matrix(c.rows, c.cols)
		destroyed.Copy(rows)
		destroyed.QuadraticForms(c.scratch, forms, definite, links, c.matrix(c.cols, c.cols))
		definite.Invert(c.scratch, inverse, logDet)

		for lane, a := range before {
			tolerance := 20 * mat.Cond(a, 2) * c.width.Epsilon()
			Close(t, literal.Product(2, a, a), matrixIn(&squares, lane), 100*c.width.Epsilon())
			Close(t, literal.Identity(c.cols, 1), literal.Product(1, a, matrixIn(inverse, lane)), tolerance)
			require.InDelta(t, math.Log(mat.Det(a)), c.width.At(logDet, 0, lane), tolerance)
			for i, link := range links {
				var d mat.VecDense
				d.SubVec(matrixIn(rows, lane).RowView(int(link[0])), matrixIn(rows, lane).RowView(int(link[1])))
				size := mat.Norm(a, 2) * math.Pow(mat.Norm(matrixIn(rows, lane), 2), 2) // of the terms that cancel
				require.InDelta(t, mat.Inner(&d, a, &d), c.vectorIn(forms, lane).AtVec(i), 10*size*c.width.Epsilon())
			}
		}
	})
}

func TestInvertDropsADependentVariable(t *testing.T) {
	for _, width := range widths {
		singular := width.Matrix(nil, 3, 3)
		singular.Put(0, dense.From(mat.NewDense(3, 3, []float64{4, 4, 0, 4, 4, 0, 0, 0, 2})))
		inverse := width.Matrix(nil, 3, 3)
		singular.Invert(new(dense.Scratch), &inverse, nil)
		Close(t, mat.NewDiagDense(3, []float64{0.25, 0, 0.5}), matrixIn(&inverse, 0), 1e-15)
	}
}

func TestSolveUndoesAProductWithTheFactors(t *testing.T) {
	eachTrial(func(c trial) {
		var pattern lanes.Triangle
		for column := range int32(c.rows) {
			first := int32(len(pattern.Entries))
			for row := column + 1; row < int32(c.rows); row += 1 + c.rng.Int32N(9) {
				pattern.Entries = append(pattern.Entries, kernel.Link{column, row})
			}
			pattern.Order = append(pattern.Order, column)
			pattern.Columns = append(pattern.Columns, lanes.Span{First: first, End: int32(len(pattern.Entries))})
		}
		entries := pattern.Entries
		lower := c.vector(len(entries))
		inverses := c.vector(c.rows)
		factors := c.vector(c.rows)
		a := c.matrix(c.rows, c.cols)
		b := c.matrix(c.rows, c.cols)
		solution := c.matrix(c.rows, c.cols)
		pattern.ListRows()
		scaled := c.matrix(c.rows, c.cols)
		scaled.ScaleDifference(a, b, factors)
		solution.Solve(&lanes.Factors{Triangle: pattern, Lower: lower, Inverses: inverses}, scaled)
		for lane := range int(c.width) {
			l := mat.DenseCopyOf(literal.Identity(c.rows, 1))
			for e, entry := range entries {
				l.Set(int(entry[1]), int(entry[0]), c.vectorIn(lower, lane).AtVec(e))
			}
			diagonal := func(v lanes.Vector) mat.Matrix { return mat.NewDiagDense(c.rows, c.vectorIn(v, lane).RawVector().Data) }
			var difference, undone mat.Dense
			difference.Sub(matrixIn(a, lane), matrixIn(b, lane))
			require.NoError(t, undone.Inverse(l))
			Close(t, literal.Product(1, undone.T(), diagonal(inverses), &undone, diagonal(factors), &difference), matrixIn(solution, lane), 1000*c.width.Epsilon())
		}
	})
}

func TestRowsGoIntoLanesAndBack(t *testing.T) {
	eachTrial(func(c trial) {
		w, count := c.width, 1+c.rng.IntN(int(c.width))
		whole := func(i, j int) float64 { return float64(100*i + j) }
		rows, back := dense.From(literal.Tabulate(count, c.cols, whole)), dense.New(count, c.cols)
		v, sums := w.Vector(nil, c.cols), make([]float64, c.cols)
		w.PutRows(v, rows)
		w.GetRows(back, v)
		w.AddSums(sums, v, count)
		require.Equal(t, rows, back)
		for j := range c.cols {
			require.Equal(t, whole(count-1, j), w.At(v, j, int(w)-1), "a spare lane")
			require.Equal(t, mat.Sum(rows.View().ColView(j)), sums[j])
		}
	})
}

func TestKernelsAcrossColumnsMatchTheirFormulas(t *testing.T) {
	eachTrial(func(c trial) {
		c.width = lanes.One
		a, b := c.matrix(c.rows, c.cols).Dense(), c.matrix(c.rows, c.cols).Dense()
		x, y := c.vector(c.cols), c.vector(c.cols)
		padded := dense.Pad(c.cols)
		sum := dense.New(c.rows, c.cols)
		picked := dense.New(2, c.cols)
		outer := dense.New(c.rows, padded*padded)
		lanes.AddScaledColumns(sum, a, x, b, y)
		lanes.PickRows(picked, a, []int32{1, 0}, []float64{0, 3}, x)
		lanes.OuterProducts(outer, a)
		square := dense.New(c.cols, c.cols)
		square.AddDiagonal(1)
		lanes.AddOuter(square, -2, x)
		column := mat.NewVecDense(c.cols, x)
		Close(t, literal.Sum(literal.Identity(c.cols, 1), literal.Product(-2, column, column.T())), square.View(), 1e-14)
		for j := range c.cols {
			require.Equal(t, a.At(1, j), picked.At(0, j))
			require.InDelta(t, a.At(0, j)+3*x[j], picked.At(1, j), 1e-14)
			for i := range c.rows {
				require.InDelta(t, a.At(i, j)*x[j]+b.At(i, j)*y[j], sum.At(i, j), 1e-14)
				require.Equal(t, a.At(i, j)*a.At(i, c.cols-1), outer.At(i, j*padded+c.cols-1))
			}
		}
	})
}

// A dense matrix of 128 columns has a stride with room to spare, which no product writes.
func TestQuadraticFormsIgnoreWhatScratchHolds(t *testing.T) {
	const n = 128
	s := new(dense.Scratch)
	lanes.One.Set(s.DirtyVector(4096), math.NaN())
	s.Rewind(dense.Mark{})
	rows := lanes.One.Matrix(nil, 2, n)
	identity := lanes.One.Matrix(nil, n, n)
	forms := lanes.One.Vector(nil, 1)
	lanes.One.Set(rows.Row(0), 2)
	identity.Dense().AddDiagonal(1)
	rows.QuadraticForms(s, forms, &identity, []kernel.Link{{0, 1}}, nil)
	require.Equal(t, 4.0*n, forms[0])
}
