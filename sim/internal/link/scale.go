package link

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
)

// scale is the powers of a case's channels before any UserPowers. Each is a mean over a
// channel's entries, and is 1 where nothing is known.
type scale struct {
	mean, strongest float64 // over the channels
	assumed         float64 // by the estimators
	pilots          float64 // the mean power of the users in the strongest slot of the pilots
}

// CheckScale does the work of sim.Study.CheckScale. The case need not be valid.
func CheckScale(c Config) error {
	s := newWaveform(&c).scale()
	fixedThresholds := slices.ContainsFunc(c.Receivers, func(r Receiver) bool { return r.Quantizer != nil })
	switch {
	case fixedThresholds && !within3dB(s.mean):
		return fmt.Errorf("the channels have a mean power of %.3g, and the thresholds of multi-bit ADCs do not follow it", s.mean)
	case !c.Knowledge.UsesPilots():
		return nil
	case fixedThresholds && !within3dB(s.mean*s.pilots):
		return fmt.Errorf("the pilots arrive with a power of up to %.3g, and the thresholds of multi-bit ADCs do not follow it", s.mean*s.pilots)
	case s.mean != s.assumed && !within3dB(s.mean/s.assumed):
		return fmt.Errorf("the channels have a mean power of %.3g, and the estimators assume a power of %.3g", s.mean, s.assumed)
	}
	return nil
}

// within3dB reports whether a ratio of powers lies between a half and two. NaN does not.
func within3dB(ratio float64) bool { return ratio >= 0.5 && ratio <= 2 }

// uniformScale returns the scale of channels that all have one power, which the estimators know.
func uniformScale(power float64) scale {
	return scale{mean: power, strongest: power, assumed: power, pilots: 1}
}

// listedScale returns the scale of channels with the given powers, which the estimators know.
func listedScale(powers []float64) scale {
	if len(powers) == 0 {
		return uniformScale(1)
	}
	s := uniformScale(floats.Sum(powers) / float64(len(powers)))
	s.strongest = slices.Max(powers)
	return s
}

// entryPower returns the mean power of a matrix's entries, or 0 for one that is not valid.
func entryPower(h *channel.Matrix) float64 {
	powers := h.Powers()
	return floats.Sum(powers) / float64(max(len(powers), 1))
}
