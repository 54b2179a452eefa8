package channel

import (
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/internal/check"
)

// Scene is a channel together with what governs its changes. The channel is
//
//	H = Steady + scattering
//
// Only the scattering fades, and it keeps its covariance. So as time passes a
// line of sight stays, and each user keeps its mean power.
type Scene struct {
	H          *Matrix     // the channel at present
	Steady     *Matrix     // the part that does not fade, such as a line of sight; nil for none
	Scattering *Covariance // the covariance of H - Steady
}

// SceneModel is a [Model] that says how its channels change, as [Rician] and [PathLoss] do.
// A zero-mean Gaussian model has no need of it: its [Covariance] is the scene's Scattering.
type SceneModel interface {
	Model
	// DrawScene returns the scene whose H Draw would return, and takes the same
	// values from src.
	DrawScene(src rand.Source, antennas, users int) (Scene, error)
}

func (s Scene) valid() error {
	if err := s.H.valid("H"); err != nil {
		return err
	}
	antennas, users := s.Steady.Dims()
	if s.Steady != nil && (antennas != s.H.antennas || users != s.H.users) {
		return check.Shape("Steady is %dx%d, want %dx%d like H", antennas, users, s.H.antennas, s.H.users)
	}
	return s.Scattering.fits("Scattering", s.H.antennas, s.H.users)
}

// Next returns the scene after its scattering has taken a step of [GaussMarkov].
func (s Scene) Next(src rand.Source, correlation float64) (Scene, error) {
	if err := s.valid(); err != nil {
		return Scene{}, err
	}
	scattered, err := GaussMarkov(src, s.H.minus(s.Steady), correlation, s.Scattering)
	if err != nil {
		return Scene{}, err
	}
	s.H = scattered.plus(s.Steady)
	return s, nil
}

// Outdated returns what a receiver that knows the scene can say of the link one
// step later, at a correlation of √λ. It is [Outdated] for the scattering.
func (s Scene) Outdated(lambda, signalVar, noiseVar float64) (Link, error) {
	if err := s.valid(); err != nil {
		return Link{}, err
	}
	scattered := Link{H: s.H.minus(s.Steady), SignalVar: signalVar, NoiseVar: noiseVar}
	link, err := Outdated(scattered, lambda, s.Scattering)
	if err != nil {
		return Link{}, err
	}
	link.H = link.H.plus(s.Steady)
	return link, nil
}

// Normalized returns the whole scene scaled by the factor of [Matrix.Normalized].
func (s Scene) Normalized() (Scene, error) {
	if err := s.valid(); err != nil {
		return Scene{}, err
	}
	factor, err := s.H.normalizer()
	if err != nil {
		return Scene{}, err
	}
	s.H = s.H.scaled(factor)
	s.Scattering = (*Covariance)(s.Scattering.structure().Scaled(factor * factor))
	if !(s.Scattering.structure().Trace() <= check.MaxMagnitude*check.MaxMagnitude) {
		return Scene{}, check.Value("H is too weak to normalize: its factor of %.3g overflows the Scattering", factor)
	}
	if s.Steady != nil {
		s.Steady = s.Steady.scaled(factor)
		if err := check.FiniteComplex("the normalized Steady", s.Steady.h); err != nil {
			return Scene{}, err
		}
	}
	return s, nil
}

// Weighted returns the whole scene with the power of user u multiplied by powers[u], as in
// [Matrix.Weighted].
func (s Scene) Weighted(powers []float64) (weighted Scene, err error) {
	if err := s.valid(); err != nil {
		return Scene{}, err
	}
	weighted.H, err = s.H.Weighted(powers)
	if err != nil {
		return Scene{}, err
	}
	if s.Steady != nil {
		weighted.Steady, err = s.Steady.Weighted(powers)
		if err != nil {
			return Scene{}, err
		}
	}
	weighted.Scattering, err = s.Scattering.Weighted(powers)
	return weighted, err
}
