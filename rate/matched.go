package rate

import (
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// MatchedFilter returns the paper's closed form for the ergodic sum rate of the
// matched filter G = BH, with Rayleigh fading, a random network and perfect
// knowledge. It is [MatchedFilterEstimated] with κ = ½ and no term for the
// variance of the gain: equation (101).
func MatchedFilter(antennas, users, comparators int, signalVar, noiseVar float64) (float64, error) {
	// Kappa checks the arguments.
	if _, err := estimate.Kappa(antennas, users, comparators, signalVar, noiseVar); err != nil {
		return 0, err
	}
	return matchedFilter(antennas, users, comparators, noiseVar/signalVar, 0.5, 0), nil
}

// MatchedFilterEstimated returns the closed form for a channel estimated from
// τ = Nt orthogonal pilots, equation (100). Each of the 2Nt streams has
//
//	SINR = σx²b²·2Nr·κ / (σx²δ(2Nt-1)/2 + σx²b²(2κ+1)/2 + σn²δ + 2(1-2/π)·b/ζ²)
//
// where b = 1+α/2Nr, δ = b² + α(Nr-1)/4Nr², ζ² = (4/π)/(Ntσx²+σn²) and κ is
// [estimate.Kappa]. Both closed forms are approximations, and neither is a bound.
func MatchedFilterEstimated(antennas, users, comparators int, signalVar, noiseVar float64) (float64, error) {
	kappa, err := estimate.Kappa(antennas, users, comparators, signalVar, noiseVar)
	if err != nil {
		return 0, err
	}
	return matchedFilter(antennas, users, comparators, noiseVar/signalVar, kappa, 2*kappa+1), nil
}

// matchedFilter returns 2Nt times the rate of equation (100), at σx² = 1. The gainVariance is the
// factor 2κ+1 there. The equation's last term in the denominator is identically zero, and is left out.
func matchedFilter(antennas, users, comparators int, noiseVar, kappa, gainVariance float64) float64 {
	const gainSquared = signs.Gain * signs.Gain // 2/π
	nr := float64(antennas)
	nt := float64(users)
	alpha := float64(comparators)
	b := 1 + alpha/(2*nr)
	delta := b*b + alpha*(nr-1)/(4*nr*nr)
	zetaSquared := 2 * gainSquared / (nt + noiseVar)

	signal := b * b * 2 * nr * kappa
	interference := delta * (2*nt - 1) / 2
	gainUncertainty := b * b * gainVariance / 2
	noise := noiseVar * delta
	distortion := 2 * (1 - gainSquared) * b / zetaSquared
	return 2 * nt * signs.Rate(signal/(interference+gainUncertainty+noise+distortion))
}
