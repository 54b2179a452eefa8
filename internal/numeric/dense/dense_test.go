package dense

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

func random(rng *rand.Rand, rows, cols int) Matrix {
	m := New(rows, cols)
	view := m.View()
	view.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, view)
	return m
}

func gram(rng *rand.Rand, n, rank int, ridge float64) Matrix {
	a, c := random(rng, rank, n), New(n, n)
	c.MulT(a, a)
	c.AddDiagonal(ridge)
	return c
}

func requireClose(t *testing.T, want mat.Matrix, got Matrix) {
	t.Helper()
	require.True(t, mat.EqualApprox(want, got.View(), 1e-9), "%dx%d", got.Rows, got.Cols)
}

func TestProductsMatchGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, size := range [][3]int{{1, 1, 1}, {3, 5, 7}, {13, 2, 25}, {70, 201, 207}} {
		a := random(rng, size[0], size[1])
		b := random(rng, size[1], size[2])
		c := New(size[0], size[2])
		var want mat.Dense
		want.Mul(a.View(), b.View())
		c.Mul(a, b)
		requireClose(t, &want, c)
		c.MulT(a.T(), b)
		c.AddMul(2, a, b)
		c.AddMulT(-2, a.T(), b)
		requireClose(t, &want, c)

		row, again := make([]float64, size[2]), make([]float64, size[2])
		b.T().MulVec(row, a.Row(0))
		b.AddMulVecT(again, a.Row(0))
		require.InDeltaSlice(t, want.RawRowView(0), row, 1e-9)
		require.InDeltaSlice(t, want.RawRowView(0), again, 1e-9)
	}
}

func TestCholeskyMatchesGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 3, 4, 5, 13, 64, depthBlock, depthBlock + 1, 2*depthBlock - 3, 401, ParallelOrder + 2} {
		c := gram(rng, n, 9, 1)
		b := random(rng, n, 1+n%7)
		s := Borrow()
		var (
			oracle mat.Cholesky
			want   mat.Dense
		)
		require.True(t, oracle.Factorize(c.Symmetric()))
		require.NoError(t, oracle.SolveTo(&want, b.View()))

		system, left, x := s.System(n, b.Cols)
		system.Clear()
		left.Copy(c)
		x.Copy(b)
		factor := s.Factor(system, 0)
		require.Zero(t, factor.Dropped())
		factor.Solve(x)
		requireClose(t, &want, x)
		factor.SolveT(b)
		factor.Solve(b)
		requireClose(t, &want, b)
		s.Release()
	}
}

func TestSingularMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	c := gram(rng, 11, 6, 0)
	require.True(t, IsSemidefinite(c.Symmetric()))

	root, product := Root(c.Symmetric()), New(11, 11)
	product.Mul(root, root.T())
	requireClose(t, c.View(), product)

	factor, inverse := (*Scratch)(nil).Factor(From(c.View()), 1e-8), New(11, 11)
	require.Equal(t, 5, factor.Dropped())
	factor.Invert(inverse)
	var back mat.Dense
	back.Product(c.View(), inverse.View(), c.View())
	requireClose(t, &back, c)

	c.AddDiagonal(-1e-5)
	require.False(t, IsSemidefinite(c.Symmetric()))
}

// BenchmarkCholesky reports the speed of the factorization, and its share of
// the core's peak. A shared machine's peak varies, so it is measured between the
// runs, and both its mean and its best are given.
func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{64, 528, 2080} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			c, work := gram(rand.New(rand.NewPCG(1, 4)), n, 16, 1), New(n, n)
			var busy, peakTime, peakFlops, best float64
			for b.Loop() {
				for range 1 + n/32 {
					start := time.Now()
					flops, took := float64(kernel.Peak()), float64(time.Since(start))
					peakFlops, peakTime, best = peakFlops+flops, peakTime+took, max(best, flops/took)
				}
				work.Copy(c)
				s, start := Borrow(), time.Now()
				s.Factor(work, 0)
				busy += float64(time.Since(start))
				s.Release()
			}
			speed := float64(b.N) * float64(n*n*n) / 3 / busy
			b.ReportMetric(busy/float64(b.N), "ns/op")
			b.ReportMetric(speed, "GFLOP/s")
			if best > 0 {
				b.ReportMetric(100*speed*peakTime/peakFlops, "%mean-peak")
				b.ReportMetric(100*speed/best, "%best-peak")
			}
		})
	}
}

func TestApartCopiesOnlyWhatOverlaps(t *testing.T) {
	memory := []float64{0, 1, 2, 3, 4, 5}
	input := memory[2:4]
	for name, c := range map[string]struct {
		output   []float64
		overlaps bool
	}{
		"the same":          {output: input, overlaps: true},
		"around it":         {output: memory, overlaps: true},
		"its first element": {output: memory[:3], overlaps: true},
		"its last element":  {output: memory[3:], overlaps: true},
		"just before":       {output: memory[:2]},
		"just after":        {output: memory[4:]},
		"empty, within it":  {output: memory[3:3]},
		"nil":               {},
	} {
		got := new(Scratch).Apart(input, c.output)
		require.Equal(t, input, got, name)
		require.Equal(t, c.overlaps, &got[0] != &input[0], name)
	}
}
