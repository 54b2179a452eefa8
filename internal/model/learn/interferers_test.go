package learn

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// alignment returns the cosine of the angle between two directions.
func alignment(a, b []complex128) float64 {
	return cmplx.Abs(cmplxs.Dot(a, b)) / cmplxs.Norm(a, 2) / cmplxs.Norm(b, 2)
}

// mixed returns a·x + b·y.
func mixed(a complex128, x []complex128, b complex128, y []complex128) []complex128 {
	sum := cmplxs.ScaleTo(make([]complex128, len(x)), a, x)
	cmplxs.AddScaled(sum, b, y)
	return sum
}

func TestTheStrongestDirectionsIsTheInterferersPartOutsideTheUsers(t *testing.T) {
	rng := Rand(1)
	user, interferer := Symbols(rng, 8, 9), Symbols(rng, 8, 1)
	var samples [][]complex128
	for range 50 {
		symbols := Symbols(rng, 2, 1)
		samples = append(samples, mixed(symbols[0], user, symbols[1], interferer))
	}
	outside := mixed(1, interferer, -cmplxs.Dot(user, interferer)/cmplxs.Dot(user, user), user)
	rest := StrongestDirections(samples, [][]complex128{user}, 2)
	require.InDelta(t, 1, alignment(outside, rest[0]), 1e-12)
	require.InDelta(t, 1, cmplxs.Norm(rest[0], 2), 1e-12)
	require.Zero(t, cmplxs.Norm(rest[1], 2))
}

func TestThePilotsShowWhereAConfusedInterfererLies(t *testing.T) {
	rng := Rand(2)
	h, g := Symbols(rng, 8, 1), Symbols(rng, 8, 1)
	pilots, others := Symbols(rng, 4, 1), Symbols(rng, 4, 1)
	for _, angle := range []float64{0, math.Pi / 4, math.Pi / 2} { // right, mixed and swapped
		cos, sin := complex(math.Cos(angle), 0), complex(0, math.Sin(angle))
		received := NewReceivedPilots(1, 1)
		received.Users[0] = ReceivedUser{Sent: slices.Clone(pilots), Detected: mixed(cos, pilots, -sin, others), Variance: 1e-9}
		received.Interferers[0] = mixed(-sin, pilots, cos, others)
		directions := received.Unconfuse([][]complex128{mixed(cos, h, sin, g), mixed(sin, h, cos, g)})
		if angle == 0 {
			require.Nil(t, directions)
		} else {
			require.InDelta(t, 1, alignment(g, directions[0]), 1e-9)
		}
	}
}
