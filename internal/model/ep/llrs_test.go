package ep

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMixedLLRsHaveTheMixtureOfTheProbabilitiesOfError(t *testing.T) {
	const share = 0.1
	wrong := func(llr float64) float64 { return 1 / (1 + math.Exp(llr)) }
	for _, w := range widths {
		for _, c := range []struct{ llr, other, counted float64 }{{9, 2, 2}, {-9, -2, 2}, {4, -3, 0}, {2, 5, 2}, {400, 300, 300}, {-1e-20, 1, 0}, {0, 1, 0}} {
			llrs, others := w.Vector(nil, 1), w.Vector(nil, 1)
			w.Set(llrs, c.llr)
			w.Set(others, c.other)
			mixErrors(w.Flat(), llrs, others, share)
			p := (1-share)*wrong(math.Abs(c.llr)) + share*wrong(c.counted)
			require.InDelta(t, math.Copysign(math.Log((1-p)/p), c.llr), w.At(llrs, 0, 0), 1e-4, c)
			require.Equal(t, c.llr < 0, w.At(llrs, 0, 0) < 0, c)
		}
	}
}
