package link

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/internal/model/band"
)

// This file measures the delay spread that labels a band's points. No count depends on it.

// delaySpread returns the RMS delay spread of the channels, in samples. Delays are circular,
// except in a drawn profile that ends within the symbol, where none has wrapped round.
//
// The taps of a response overstate the spread, as a path between two samples leaks into all of
// them, and so does an empty tone. The correlation of neighbouring tones is free of that leakage.
// It is only approximate for a long spread, and so is taken only where it is clearly the smaller.
func (w *wideband) delaySpread() float64 {
	// An exponential profile has |ρ|² = 1/(1 + (2πσ/N)²). The approximation is then short by less
	// than this margin of a tenth for any spread σ up to N/9.
	const clearlySmaller = 0.9

	endsEarly := len(w.band.Profile) < w.band.Tones
	if w.band.Taps == nil && endsEarly {
		return w.band.Profile.Spread()
	}
	ofTaps := w.band.Profile.CircularSpread(w.band.Tones)
	if !w.fromTaps || endsEarly {
		return ofTaps
	}
	ofTones := w.spreadFromTones()
	if ofTones < clearlySmaller*ofTaps {
		return ofTones
	}
	return ofTaps
}

// spreadFromTones returns the spread σ that the correlation ρ of neighbouring tones implies. With
// N tones, a spread well within a symbol has
//
//	|ρ| ≈ exp(-(2πσ/N)²/2)
//
// It is NaN if no two neighbours have any power, and +Inf for a band too narrow to tell.
func (w *wideband) spreadFromTones() float64 {
	const fewestTones = 16 // A narrower band keeps the spread of its taps.
	tones := w.band.Tones
	if tones < fewestTones {
		return math.Inf(1)
	}
	neighbours := w.neighbouringTones()
	var correlation complex128
	var power float64
	for _, listed := range w.band.Taps {
		taps, _ := w.scaled(listed, nil) // prepareTaps has ruled out an error.
		response := band.Response(taps, tones)
		for _, pair := range neighbours {
			lower := response[pair.lower].RawCMatrix().Data
			upper := response[pair.upper].RawCMatrix().Data
			correlation += cmplxs.Dot(lower, upper)
			power += real(cmplxs.Dot(lower, lower)+cmplxs.Dot(upper, upper)) / 2
		}
	}
	decay := -2 * math.Log(cmplx.Abs(correlation)/power) // (2πσ/N)²
	if decay < rounding {
		return 0
	}
	return float64(tones) / (2 * math.Pi) * math.Sqrt(decay)
}

// tonePair is two tones that are next to each other in frequency.
type tonePair struct{ lower, upper int }

// neighbouringTones lists the pairs of which neither tone is empty. The tones of the upper half are
// the negative frequencies, so the last tone lies just below tone 0, and the band's edges are in the middle.
func (w *wideband) neighbouringTones() (pairs []tonePair) {
	tones := w.band.Tones
	lowestFrequency := (tones + 1) / 2
	for upper := range tones {
		lower := (upper + tones - 1) % tones
		if upper != lowestFrequency && !w.isEmpty(upper) && !w.isEmpty(lower) {
			pairs = append(pairs, tonePair{lower: lower, upper: upper})
		}
	}
	return pairs
}
