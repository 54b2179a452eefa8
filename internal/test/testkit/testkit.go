// Package testkit holds the helpers that the tests of several packages share.
package testkit

import (
	"context"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	_ "pgregory.net/rapid" // for its flags
)

// Main runs a package's tests with the property tests seeded.
func Main(m *testing.M) {
	Check(flag.Set("rapid.seed", "1"))
	Check(flag.Set("rapid.nofailfile", "true"))
	os.Exit(m.Run())
}

// Check panics on an error.
func Check(err error) {
	if err != nil {
		panic(err)
	}
}

// Must returns the value of a call that is expected to succeed.
func Must[T any](v T, err error) T {
	Check(err)
	return v
}

// Err returns the error of a call that is expected to fail.
func Err[T any](_ T, err error) error { return err }

// Refused requires an error of the given kind that says the given text.
func Refused(t testing.TB, kind error, says string, err error) {
	t.Helper()
	require.ErrorIs(t, err, kind)
	require.ErrorContains(t, err, says)
}

// Rand returns a seeded generator, which is also a rand.Source.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15)) }

// Symbols returns n complex Gaussian values of mean 0 and the given variance.
func Symbols(rng *rand.Rand, n int, variance float64) []complex128 {
	x := make([]complex128, n)
	for i := range x {
		x[i] = complex(rng.NormFloat64(), rng.NormFloat64()) * complex(math.Sqrt(variance/2), 0)
	}
	return x
}

// Covariance returns a random covariance with the given rank and mean variance.
func Covariance(rng *rand.Rand, n, rank int, variance float64) *mat.SymDense {
	root := mat.NewDense(n, rank, nil)
	root.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, root)
	c := mat.NewSymDense(n, nil)
	c.SymOuterK(variance/float64(rank), root)
	return c
}

// Close requires two matrices to agree to a tolerance relative to the norm of want.
func Close(t require.TestingT, want, got mat.Matrix, tolerance float64) {
	var difference mat.Dense
	difference.Sub(want, got)
	require.LessOrEqual(t, mat.Norm(&difference, 2), tolerance*mat.Norm(mat.DenseCopyOf(want), 2))
}

// Mean is a Monte Carlo mean.
type Mean struct{ n, sum, squares float64 }

// Add takes one more sample.
func (m *Mean) Add(x float64) {
	m.n++
	m.sum += x
	m.squares += x * x
}

// Value returns the mean.
func (m *Mean) Value() float64 { return m.sum / m.n }

// StdErr returns the standard error of the mean.
func (m *Mean) StdErr() float64 {
	squaredDeviations := max(0, m.squares-m.sum*m.sum/m.n)
	return math.Sqrt(squaredDeviations / m.n / (m.n - 1))
}

// Near requires the mean to be within five standard errors of want, which
// chance exceeds once in two million comparisons.
func (m *Mean) Near(t require.TestingT, want float64, note ...any) {
	require.InDelta(t, want, m.Value(), 5*m.StdErr()+1e-12, note...)
}

// Allocated returns the bytes that a call allocates, with no scratch memory to reuse.
func Allocated(call func()) float64 {
	var before, after runtime.MemStats
	runtime.GC() // twice, to empty the pools
	runtime.GC()
	runtime.ReadMemStats(&before)
	call()
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc)
}

// NoAllocations requires that a call allocates nothing in steady state.
func NoAllocations(t *testing.T, call func() error) {
	t.Helper()
	// AllocsPerRun drops to one processor, which loses the scratch memory that the others have
	// pooled. So drop first, and then let the pools fill, which takes two calls.
	processors := runtime.GOMAXPROCS(1)
	defer runtime.GOMAXPROCS(processors)
	for range 2 {
		require.NoError(t, call())
	}
	if !Racing() {
		require.Zero(t, testing.AllocsPerRun(20, func() { Check(call()) }))
	}
}

// AnyOverlap requires a call to give the same output of some length wherever that lies against its input: apart,
// with the same start or end, one place off, halfway, or sharing one element.
func AnyOverlap[T any](t *testing.T, input []T, length int, call func(output, input []T) error) {
	t.Helper()
	want := make([]T, length)
	require.NoError(t, call(want, input))
	n := len(input)
	for _, shift := range []int{1 - length, -length / 2, -1, 0, 1, n / 2, n - length, n - 1} {
		memory := make([]T, length+n+length)
		copy(memory[length:], input)
		got := memory[length+shift:][:length]
		require.NoError(t, call(got, memory[length:][:n]), "the output starts at input[%d]", shift)
		require.Equal(t, want, got, "the output starts at input[%d]", shift)
	}
}

// Countdown is a context that ends once its Err has been called Left times. It shows how
// often a call looks at its context, with no clock.
type Countdown struct {
	context.Context
	Left atomic.Int64
}

// Err implements context.Context.
func (c *Countdown) Err() error {
	if c.Left.Add(-1) < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

// Slow skips a test unless ONEBIT_SLOW_TESTS is set, as it is in .ci/run. That keeps a first
// "go test ./...", which also compiles everything, under two minutes on two cores.
func Slow(t *testing.T) {
	t.Helper()
	if os.Getenv("ONEBIT_SLOW_TESTS") == "" {
		t.Skip("set ONEBIT_SLOW_TESTS=1 to run this test")
	}
}

// Racing reports whether the race detector is on, which empties pools.
func Racing() bool {
	info, _ := debug.ReadBuildInfo()
	return slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}
