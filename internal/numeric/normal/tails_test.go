package normal

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// bounds has a fine grid about zero, and far tails on both sides. Its length fills no whole register.
func bounds() lanes.Vector {
	var all []float64
	for a := -12.0; a < 12; a += 0.0137 {
		all = append(all, a)
	}
	for a := 12.0; a < 1e40; a *= 3 {
		all = append(all, a, -a)
	}
	v := lanes.Width(1).Vector(nil, len(all)|1)
	copy(v, all)
	return v
}

// The kernels use a fitted ratio, and the scalar functions Taylor series about values of math.Erfc.
func TestTheKernelsMatchTheScalarFunctions(t *testing.T) {
	a := bounds()
	for _, width := range []lanes.Width{1, lanes.Widest} {
		means, variances, logs := lanes.Width(1).Vector(nil, len(a)), lanes.Width(1).Vector(nil, len(a)), lanes.Width(1).Vector(nil, len(a))
		remainders(width, variances, a)
		above(width, means, variances, a)
		remainders(width, logs, a)
		logCDF(width, logs, a)
		for i, bound := range a {
			mean, variance := Above(bound)
			require.InDelta(t, mean, means[i], 1e-12*max(1, mean), bound)
			require.InDelta(t, variance, variances[i], 1e-10*max(variance, 1e-50), bound)
			require.InDelta(t, LogCDF(bound), logs[i], 1e-12*max(1, math.Abs(logs[i])), bound)
		}
	}
}
