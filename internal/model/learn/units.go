package learn

import "math"

// maxPower caps the SNR of a sample at 39 dB, by assuming more noise. A belief that is learnt from
// sharper outputs grows too sure of itself: with 64-QAM and one user, it then makes twice the errors.
const maxPower = 8e3

// Units is the scale on which a belief about a channel works. On it, streams and noise have unit variance.
type Units struct {
	Unit  float64 // of the samples, in the caller's units
	Gain  float64 // from the caller's channel to the belief's
	Power float64 // the largest variance of a real sample, over the noise's
}

// NewUnits returns the units for a channel of the given power at its strongest antenna. The other arguments are
// the deviations of a stream and of a real sample's noise.
func NewUnits(power, amplitude, noiseStd float64) Units {
	unit := max(noiseStd, amplitude*math.Sqrt(power/maxPower))
	gain := amplitude / unit
	if power == 0 {
		gain = 1 // There is no channel to scale.
	}
	return Units{Unit: unit, Gain: gain, Power: gain * power * gain}
}

// SampleVar returns about the largest variance of a real sample, in the caller's units.
func (u Units) SampleVar() float64 { return (u.Power + 1) * u.Unit * u.Unit }
