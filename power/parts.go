package power

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/check"
)

type (
	// Watts is a power.
	Watts float64
	// Joules is an energy.
	Joules float64
	// Hertz is a frequency.
	Hertz float64
)

// Convenient units, as in 5.4 * power.Milliwatt.
const (
	Milliwatt  Watts  = 1e-3
	Femtojoule Joules = 1e-15
	Gigahertz  Hertz  = 1e9
)

// Milliwatts returns the power in milliwatts.
func (w Watts) Milliwatts() float64 { return float64(w / Milliwatt) }

// Parts holds the figures of a receiver's hardware. Every receiver has the same
// front end, which draws
//
//	P₀ = Oscillator + Nr·(Amplifier + Hybrid + 2·Mixer)
type Parts struct {
	Oscillator    Watts  // P_LO, the one local oscillator
	Amplifier     Watts  // P_LNA, a low-noise amplifier
	Hybrid        Watts  // P_H, a π/2 hybrid with its oscillator buffer
	Mixer         Watts  // P_M, a mixer
	GainControl   Watts  // P_AGC, an automatic gain control, which only multi-bit ADCs need
	FigureOfMerit Joules // FOM, the energy of an ADC or a comparator per conversion step
	SampleRate    Hertz  // f, the Nyquist rate
}

// DefaultParts returns the paper's figures, for a millimetre-wave receiver.
func DefaultParts() Parts {
	return Parts{
		Oscillator:    22.5 * Milliwatt,
		Amplifier:     5.4 * Milliwatt,
		Hybrid:        3 * Milliwatt,
		Mixer:         0.3 * Milliwatt,
		GainControl:   2 * Milliwatt,
		FigureOfMerit: 15 * Femtojoule,
		SampleRate:    2.5 * Gigahertz,
	}
}

// OneBit returns the power with 1-bit ADCs alone, equation (60): P₀ + 2Nr·FOM·2f.
func (p Parts) OneBit(antennas int) (Watts, error) { return p.Network(antennas, 0) }

// Network returns the power with 1-bit ADCs and α comparators, equation (62):
// P₀ + (2Nr+α)·FOM·2f. A crossbar that selects their inputs is not counted.
func (p Parts) Network(antennas, comparators int) (Watts, error) {
	if err := check.Comparators(antennas, comparators); err != nil {
		return 0, err
	}
	return p.total(antennas, Watts(2*antennas+comparators)*p.converter(1))
}

// MultiBit returns the power with q-bit ADCs and gain control, equation (61):
// P₀ + 2Nr·(GainControl + FOM·2^q·f).
func (p Parts) MultiBit(antennas, bits int) (Watts, error) {
	if err := check.First(check.Antennas(antennas), check.Count("bits", bits, 32)); err != nil {
		return 0, err
	}
	return p.total(antennas, Watts(2*antennas)*(p.GainControl+p.converter(bits)))
}

// converter returns the power of one ADC or comparator, FOM·2^bits·f.
func (p Parts) converter(bits int) Watts {
	return Watts(math.Ldexp(float64(p.FigureOfMerit)*float64(p.SampleRate), bits))
}

// total adds the front end's power P₀ to the converters' power, and checks the parts.
func (p Parts) total(antennas int, converters Watts) (Watts, error) {
	perAntenna := p.Amplifier + p.Hybrid + 2*p.Mixer
	total := p.Oscillator + Watts(antennas)*perAntenna + converters
	err := check.First(
		check.NonNegative("Oscillator", float64(p.Oscillator)),
		check.NonNegative("Amplifier", float64(p.Amplifier)),
		check.NonNegative("Hybrid", float64(p.Hybrid)),
		check.NonNegative("Mixer", float64(p.Mixer)),
		check.NonNegative("GainControl", float64(p.GainControl)),
		check.NonNegative("FigureOfMerit", float64(p.FigureOfMerit)),
		check.Positive("SampleRate", float64(p.SampleRate)),
		check.NonNegative("the total power", float64(total)),
	)
	if err != nil {
		return 0, err
	}
	return total, nil
}
