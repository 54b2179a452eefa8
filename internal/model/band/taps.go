package band

import (
	"slices"
)

// A path between two samples leaks at most 1/(πd)² of its power into the tap at a distance of d.
// So the 64 strongest taps of one path hold over 99.3% of it, with any number of tones.
// Beyond those, a tap matters if it is within 30 dB of the strongest, which keeps every path of a
// long profile, and not the noise floor of a measured one.
const alwaysKept, weakestKept = 64, 1e-3

// TapsThatMatter returns a valid profile with zeros for the taps that are not worth estimating,
// and the power of those. Up to room taps are kept, however weak they are.
//
// A profile that ends within half of the symbol is kept whole. A longer one comes from a
// response, whose paths leak into every tap.
func TapsThatMatter(profile []float64, tones, room int) (kept []float64, rest float64) {
	always := max(1, min(alwaysKept, room))
	if 2*len(profile) <= tones || len(profile) <= always {
		return profile, 0
	}
	rising := slices.Sorted(slices.Values(profile))
	least := min(rising[len(rising)-always], weakestKept*rising[len(rising)-1])
	kept = slices.Clone(profile)
	for delay, power := range kept {
		if power < least {
			rest += power
			kept[delay] = 0
		}
	}
	return kept, rest
}
