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
	// median tap, the median is taken for the noise, and a tap matters only if it is 3 dB above the noise.
	standsOut, aboveNoise = 10, 2
	// More taps may matter than there is room for. The weakest of them are then given up, if
	// that leaves out no more than a tenth of the power.
	mostLost = 0.1
)

// TapsThatMatter returns a profile with zeros for the taps that are not worth estimating, and
// the total power of those taps. The room is the most taps that can be estimated. If far more
// matter, it keeps them all, for the caller to refuse.
//
// A profile that ends before the last tap of the symbol is kept whole. One that reaches it comes
// from a response, whose paths leak into every tap.
func TapsThatMatter(profile []float64, tones, room int) (kept []float64, lost float64) {
	always := max(1, min(alwaysKept, room))
	if len(profile) < tones || len(profile) <= always {
		return profile, 0
	}
	weakest := weakestThatMatters(profile, always, room)
	kept = slices.Clone(profile)
	for delay, power := range kept {
		if power < weakest {
			lost += power
			kept[delay] = 0
		}
	}
	return kept, lost
}

// weakestThatMatters returns the least power for which a tap is kept. The argument always is the
// number of the strongest taps that are kept whatever their power.
func weakestThatMatters(profile []float64, always, room int) float64 {
	falling := slices.Sorted(slices.Values(profile))
	slices.Reverse(falling)
	strongest := falling[0]
	median := falling[len(falling)/2]

	weakest := weakestKept * strongest
	if strongest > standsOut*median {
		weakest = max(weakest, aboveNoise*median)
	}
	weakest = min(weakest, falling[always-1])

	tooMany := room < len(falling) && falling[room] >= weakest
	if tooMany && floats.Sum(falling[room:]) <= mostLost*floats.Sum(falling) {
		return falling[room-1]
	}
	return weakest
}
