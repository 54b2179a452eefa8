package dft_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/dft"
)

func TestFourierMatchesGonum(t *testing.T) {
	rng, s := rand.New(rand.NewPCG(1, 1)), dense.Borrow()
	for trial, n := range []int{1, 2, 16, 32, 3, 4, 7, 8, 12, 22, 45, 64, 143, 257, 1024} {
		cols := []int{3, 5, 12, 16}[trial%4] // which fill registers of either width
		x, want := dense.New(2*n, cols), make([][]complex128, cols)
		for j := range want {
			for i := range n {
				x.Row(i)[j], x.Row(n + i)[j] = rng.NormFloat64(), rng.NormFloat64()
				want[j] = append(want[j], complex(x.At(i, j), x.At(n+i, j)))
			}
		}
		dft.New(n, dft.Forward).Apply(s, x)
		for j, column := range want {
			for i, v := range fourier.NewCmplxFFT(n).Coefficients(nil, column) {
				require.InDelta(t, 0, cmplx.Abs(v/complex(math.Sqrt(float64(n)), 0)-complex(x.At(i, j), x.At(n+i, j))), 1e-12, n)
			}
		}
		dft.New(n, dft.Inverse).Apply(s, x)
		for j, column := range want {
			for i, v := range column {
				require.InDelta(t, 0, cmplx.Abs(v-complex(x.At(i, j), x.At(n+i, j))), 1e-12, n)
			}
		}
	}
}

// BenchmarkFourier transforms 64 columns of 1024 points.
func BenchmarkFourier(b *testing.B) {
	b.Run("ours", func(b *testing.B) {
		f := dft.New(1024, dft.Forward)
		x := dense.New(2048, 64)
		s := dense.Borrow()
		for b.Loop() {
			f.Apply(s, x)
		}
	})
	b.Run("gonum", func(b *testing.B) {
		f, x := fourier.NewCmplxFFT(1024), make([]complex128, 1024)
		for b.Loop() {
			for range 64 {
				f.Coefficients(x, x)
			}
		}
	})
}
