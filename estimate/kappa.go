package estimate

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/check"
)

// Kappa returns the paper's approximation κ to the variance of each real
// element of the [LMMSE] estimate, for Rayleigh fading, τ = Nt orthogonal pilots
// and a random network, equation (35):
//
//	κ = ½ · Ntσx²/(Ntσx²+σn²) · (1 - (π-2)/(2b+π-2)),  b = 1 + α/2Nr
//
// The MSE is then about NrNt(1-2κ). That is exact without comparators and
// optimistic with them; [LMMSE.MSE] is exact.
func Kappa(antennas, users, comparators int, signalVar, noiseVar float64) (float64, error) {
	err := check.First(
		check.Size(antennas, users),
		check.Comparators(antennas, comparators),
		check.Positive("signalVar", signalVar),
		check.Positive("NoiseVar", noiseVar),
	)
	if err != nil {
		return 0, err
	}
	b := 1 + float64(comparators)/float64(2*antennas)
	withoutNoise := b / (2*b + math.Pi - 2) // ½·(1 - (π-2)/(2b+π-2))
	noiseOverSignal := noiseVar / signalVar / float64(users)
	return withoutNoise / (1 + noiseOverSignal), nil
}
