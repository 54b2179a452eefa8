package rate

import (
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// MatchedFilter returns the paper's closed form for the ergodic sum rate of the
// matched filter G = BH, with Rayleigh fading, a random network and perfect
// knowledge. It is [MatchedFilterEstimated] with κ = ½ and no term for the
// variance of the gain: equation (102).
func MatchedFilter(antennas, users, comparators int, signalVar, noiseVar float64) (float64, error) {
	if _, err := estimate.Kappa(antennas, users, comparators, signalVar, noiseVar); err != nil {
		return 0, err
	}
	return matchedFilter(antennas, users, comparators, noiseVar/signalVar, 0.5, 0), nil
}

// MatchedFilterEstimated returns the closed form for a channel estimated from
// τ = Nt orthogonal pilots, equation (101). Each of the 2Nt streams has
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

// matchedFilter works at σx² = 1.
func matchedFilter(antennas, users, comparators int, noiseVar, kappa, gainVariance float64) float64 {
	const gainSquared = signs.Gain * signs.Gain
	nr, nt, alpha := float64(antennas), float64(users), float64(comparators)
	b := 1 + alpha/(2*nr)
	delta := b*b + alpha*(nr-1)/(4*nr*nr)
	zetaSquared := 2 * gainSquared / (nt + noiseVar)
	rest := delta*(2*nt-1)/2 + b*b*gainVariance/2 + noiseVar*delta + 2*(1-gainSquared)*b/zetaSquared
	return 2 * nt * signs.Rate(b*b*2*nr*kappa/rest)
}
