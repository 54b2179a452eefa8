package learn

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestTheMisfitIsOneAtAnyPrecisionUnlessTheEvidenceClaimsTooMuch(t *testing.T) {
	const streams = 20000
	rng, axis := Rand(1), pam.For(4).Axis
	for _, precision := range []float64{0.1, 3, 100} {
		for _, excess := range []float64{1, 4} { // of the true noise over the claimed
			fit := NewFit(2)
			for range streams {
				received := axis.Levels[rng.IntN(4)] + rng.NormFloat64()*math.Sqrt(excess/precision)
				evidence := pam.Evidence{Slope: precision * received, Precision: precision}
				mean, variance := axis.Posterior(evidence, nil)
				fit.Add(1, evidence, mean, variance)
			}
			misfit, suspect := fit.Worst()
			require.Equal(t, excess > 1, suspect)
			if excess == 1 {
				require.InDelta(t, 1, misfit, 4*math.Sqrt(2.0/streams))
			}
		}
	}
}
