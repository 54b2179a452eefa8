package band

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// A path between two samples leaks at most 1/(πd)² of its power into the tap at a distance
	// of d. So the 64 strongest taps of one path hold over 99.3% of it, with any number of tones.
	alwaysKept = 64
	// Any further tap matters if it is within 30 dB of the strongest, which keeps every path of
	// a long profile.
	weakestKept = 1e-3
	// A measured response also has noise in every tap. If the strongest tap is 10 dB above the
	// median one, that is the noise, and a tap matters only if it is 3 dB above it.
	standsOut, aboveNoise = 10, 2
	// More taps may matter than there is room for. The weakest of them are then given up, if
	// that leaves out no more than a tenth of the power.
	mostLost = 0.1
)

// TapsThatMatter returns a profile with zeros for the taps that are not worth estimating, and
// the total power of those taps. There is room to estimate so many. If far more matter, it
// keeps them all, for the caller to refuse.
//
// A profile that ends before the last tap of the symbol is kept whole. One that reaches it comes
// from a response, whose paths leak into every tap.
func TapsThatMatter(profile []float64, tones, room int) (kept []float64, lost float64) {
	always := max(1, min(alwaysKept, room))
	if len(profile) < tones || len(profile) <= always {
		return profile, 0
	}
	falling := slices.Sorted(slices.Values(profile))
	slices.Reverse(falling)
	strongest, median := falling[0], falling[len(falling)/2]
	least := weakestKept * strongest
	if strongest > standsOut*median {
		least = max(least, aboveNoise*median)
	}
	least = min(least, falling[always-1])
	if room < len(falling) && falling[room] >= least && floats.Sum(falling[room:]) <= mostLost*floats.Sum(falling) {
		least = falling[room-1]
	}
	kept = slices.Clone(profile)
	for delay, power := range kept {
		if power < least {
			lost += power
			kept[delay] = 0
		}
	}
	return kept, lost
}
