package channel

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Link is a channel and its powers, as a receiver knows them.
type Link struct {
	H           *Matrix     // the channel as the receiver knows it
	SignalVar   float64     // σx², the variance of a symbol
	NoiseVar    float64     // σn², the variance of the complex noise at an antenna
	Uncertainty *Covariance // the covariance of the true channel minus H; nil for perfect knowledge

	// Interference G, unless nil, adds Gw to the noise, for w ~ CN(0, I). A column is an
	// interferer's channel times its amplitude. [ColouredNoise] gives G for any covariance.
	Interference *Matrix
}

// Validate checks each field, as every function that takes a link does. Designs,
// detectors and rates also refuse a received power more than 1000 dB above the noise.
func (l Link) Validate() error {
	err := check.First(
		l.H.valid("H"),
		check.Positive("SignalVar", l.SignalVar),
		check.Positive("NoiseVar", l.NoiseVar),
	)
	if err != nil {
		return err
	}
	if l.SignalVar > check.MaxMagnitude {
		return check.Value("SignalVar is %v, want at most %v", l.SignalVar, check.MaxMagnitude)
	}
	if l.Interference != nil && l.Interference.antennas != l.H.antennas {
		return check.Shape("Interference has %d antennas, want the %d of H", l.Interference.antennas, l.H.antennas)
	}
	if l.Uncertainty != nil {
		return l.Uncertainty.fits("Uncertainty", l.H.antennas, l.H.users)
	}
	return nil
}

// Gamma returns Γ, the 2Nr-square covariance of what the unknown part of the
// channel adds to the samples when the users send symbols from c:
//
//	Γ = Σᵤ σI²·Rᵤ + σQ²·J Rᵤ Jᵀ
//
// Rᵤ is user u's block of the Uncertainty and J is the real form of multiplying
// by j. This closed form equals the paper's sum over all symbol vectors,
// equations (51), (52) and (55).
func (l Link) Gamma(c *Constellation) (*mat.SymDense, error) {
	if err := check.First(l.Validate(), c.valid()); err != nil {
		return nil, err
	}
	if l.Uncertainty == nil {
		return mat.NewSymDense(2*l.H.antennas, nil), nil
	}
	varI, varQ := c.scheme().Variances(l.SignalVar)
	return l.Uncertainty.structure().Gamma(varI, varQ).Symmetric(), nil
}

// Transmit sets y to Hx + n, equation (1). The noise and any Interference are drawn from src.
// It treats H as the true channel, and does not scale x by the SignalVar.
func (l Link) Transmit(y, x []complex128, src rand.Source) error {
	if err := l.Validate(); err != nil {
		return err
	}
	if err := check.Length("x", len(x), l.H.users); err != nil {
		return err
	}
	return l.TransmitBatch(y, x, src)
}

// TransmitBatch is [Link.Transmit] for vectors laid end to end.
func (l Link) TransmitBatch(y, x []complex128, src rand.Source) error {
	if err := check.First(l.Validate(), check.FiniteComplex("x", x), check.Present("src", src)); err != nil {
		return err
	}
	antennas, users := l.H.Dims()
	if _, err := check.Batch("y", len(y), antennas, "x", len(x), users); err != nil {
		return err
	}
	if dense.Overlap(y, x) {
		x = slices.Clone(x)
	}
	rng := rand.New(src)
	noiseStd := math.Sqrt(l.NoiseVar)
	for i := range y {
		vector, antenna := i/antennas, i%antennas
		symbols := x[vector*users:]
		sum := gaussian(rng, noiseStd)
		for u, h := range l.H.row(antenna) {
			sum += h * symbols[u]
		}
		y[i] = sum
	}
	if l.Interference != nil {
		addInterference(y, l.Interference, rng)
	}
	return nil
}

// addInterference adds Gw to each vector of y, with a new w ~ CN(0, I) for each.
func addInterference(y []complex128, g *Matrix, rng *rand.Rand) {
	for first := 0; first < len(y); first += g.antennas {
		for interferer := range g.users {
			w := gaussian(rng, 1)
			for a := range g.antennas {
				y[first+a] += g.row(a)[interferer] * w
			}
		}
	}
}

// gaussian draws from CN(0, std²).
func gaussian(rng *rand.Rand, std float64) complex128 {
	re := rng.NormFloat64() * std / math.Sqrt2
	im := rng.NormFloat64() * std / math.Sqrt2
	return complex(re, im)
}
