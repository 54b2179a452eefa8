package channel

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/check"
)

// NewLink returns a link with perfect knowledge, σx² = 1 and the given SNR.
//
// SNR is 10·log₁₀(σx²/σn²) throughout, as in the paper. For channel entries of
// unit variance, that is per user and antenna: it is neither the total over
// users nor Eb/N0, the energy of a bit over the density of the noise.
func NewLink(h *Matrix, snrDB float64) (Link, error) {
	if err := h.valid("h"); err != nil {
		return Link{}, err
	}
	noiseVar, err := NoiseVar(snrDB)
	if err != nil {
		return Link{}, err
	}
	return Link{H: h, SignalVar: 1, NoiseVar: noiseVar}, nil
}

// NoiseVar returns σn² for σx² = 1 and an SNR from -300 to 300 dB.
func NoiseVar(snrDB float64) (float64, error) {
	if err := check.Within("the SNR in dB", snrDB, -300, 300); err != nil {
		return 0, err
	}
	return math.Pow(10, -snrDB/10), nil
}

// SNR returns the link's SNR in dB.
func (l Link) SNR() (float64, error) {
	if err := l.Validate(); err != nil {
		return 0, err
	}
	return 10 * (math.Log10(l.SignalVar) - math.Log10(l.NoiseVar)), nil
}

// RMS returns the root mean square of the real samples, over all antennas: signal,
// channel error, interference and noise together.
func (l Link) RMS() (float64, error) {
	if err := l.Validate(); err != nil {
		return 0, err
	}
	gain := floats.Sum(l.H.Powers())
	if l.Uncertainty != nil {
		gain += l.Uncertainty.structure().Trace() / float64(l.H.antennas)
	}
	signal := math.Sqrt(gain * l.SignalVar)
	noise := math.Sqrt(l.NoiseVar + floats.Sum(l.Interference.Powers()))
	return math.Hypot(signal, noise) / math.Sqrt2, nil // A real sample has half of the power.
}

// SNRFromEbN0 converts Eb/N0 to SNR, both in dB, for uncoded symbols from c.
func SNRFromEbN0(ebN0DB float64, c *Constellation) (float64, error) {
	if err := check.First(check.Within("Eb/N0 in dB", ebN0DB, -300, 300), c.valid()); err != nil {
		return 0, err
	}
	return ebN0DB + 10*math.Log10(float64(c.bits)), nil
}
