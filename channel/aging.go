package channel

import (
	"math"
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
)

// GaussMarkov returns the channel one step after h:
//
//	ρ·h + √(1-ρ²)·w
//
// where ρ is the correlation, from -1 to 1, and w is drawn from the prior.
func GaussMarkov(src rand.Source, h *Matrix, correlation float64, prior *Covariance) (*Matrix, error) {
	if err := check.First(h.valid("h"), check.Within("correlation", correlation, -1, 1)); err != nil {
		return nil, err
	}
	next, err := prior.Draw(src, h.antennas, h.users)
	if err != nil {
		return nil, err
	}
	for i, fresh := range next.h {
		next.h[i] = correlate(correlation, h.h[i], fresh)
	}
	return next, nil
}

// correlate returns one step of a Gauss-Markov process, ρ·previous + √(1-ρ²)·fresh.
func correlate(rho float64, previous, fresh complex128) complex128 {
	return complex(rho, 0)*previous + complex(math.Sqrt(1-rho*rho), 0)*fresh
}

// Jakes returns J₀(2π·f·t), the correlation of a channel with itself after t
// seconds, when the largest Doppler shift is f hertz.
func Jakes(dopplerHz, seconds float64) (float64, error) {
	if err := check.First(check.NonNegative("dopplerHz", dopplerHz), check.NonNegative("seconds", seconds)); err != nil {
		return 0, err
	}
	return math.J0(dopplerHz * seconds * 2 * math.Pi), nil
}

// Outdated returns what an old link still says of the channel
//
//	√λ·H₁ + √(1-λ)·H₂
//
// where H₁ is the old channel and H₂ is unknown, with the prior's covariance.
// This is [GaussMarkov] with ρ = √λ. Any uncertainty of the old link carries
// over. The linear minimum mean square error (LMMSE) detector of the result is
// the paper's robust detector, equations (46) to (50).
func Outdated(old Link, lambda float64, prior *Covariance) (Link, error) {
	if err := check.First(old.Validate(), check.Within("lambda", lambda, 0, 1)); err != nil {
		return Link{}, err
	}
	if err := prior.fits("prior", old.H.antennas, old.H.users); err != nil {
		return Link{}, err
	}
	unknown := realform.Mix(lambda, old.Uncertainty.structure(), 1-lambda, prior.structure())
	link := old
	link.H = old.H.scaled(math.Sqrt(lambda))
	link.Uncertainty = (*Covariance)(unknown)
	return link, nil
}
