package normal

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// bounds has a fine grid about zero, and tails on both sides up to a limit.
func bounds(limit float64) []float64 {
	var all []float64
	for a := -12.0; a < 12; a += 0.0137 {
		all = append(all, a)
	}
	for a := 12.0; a < limit; a *= 3 {
		all = append(all, a, -a)
	}
	return all
}

// The kernels use a fitted ratio, and the scalar functions Taylor series about values of math.Erfc.
func TestTheKernelsMatchTheScalarFunctions(t *testing.T) {
	for _, w := range []lanes.Width{lanes.One, lanes.Widest, lanes.Compact} {
		grid, tolerance := bounds(1e25), 1e-12
		if w > lanes.Widest {
			grid, tolerance = bounds(1e3), 10*w.Epsilon()
		}
		a := w.Vector(nil, len(grid))
		means := w.Vector(nil, len(grid))
		variances := w.Vector(nil, len(grid))
		logs := w.Vector(nil, len(grid))
		w.Fill(a, grid)
		densities(w, variances, a)
		above(w, means, variances, a)
		densities(w, logs, a)
		scaledCDFs(w, logs, a)
		logCDFs(w, logs, a)
		for i := range grid {
			lane := i % int(w)
			bound := w.At(a, i, lane)
			mean, variance := Above(bound)
			require.InDelta(t, mean, w.At(means, i, lane), tolerance*max(1, mean), bound)
			require.InEpsilon(t, variance, w.At(variances, i, lane), 100*tolerance, bound) // Above's own cancels.
			require.InDelta(t, LogCDF(bound), w.At(logs, i, lane), tolerance*max(1, -LogCDF(bound)), bound)
		}
	}
}

func TestBoundsFarBeyondTheFitGiveFiniteMoments(t *testing.T) {
	for _, w := range []lanes.Width{lanes.One, lanes.Widest, lanes.Compact} {
		a := w.Vector(nil, 2)
		means := w.Vector(nil, 2)
		variances := w.Vector(nil, 2)
		far := 1 / w.Epsilon()
		w.Fill(a, []float64{far, -far})
		AboveEach(w, means, variances, a)
		require.InEpsilon(t, far, w.At(means, 0, 0), 1e-6)
		require.InDelta(t, 0, w.At(variances, 0, 0), 1e-5)
		require.InDelta(t, 0, w.At(means, 1, 0), 1e-6)
		require.InDelta(t, 1, w.At(variances, 1, 0), 1e-5)
	}
}
