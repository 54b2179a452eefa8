package part

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/limit"
)

// Estimator makes a receiver's channel estimator.
type Estimator struct {
	Text string // by which a result file knows it; empty for a receiver's default

	// Flat and OFDM return the estimator for some pilots. OFDM is nil for an estimator that
	// has no wideband form.
	Flat func(Front, FlatTraining) (estimate.Estimator, error)
	OFDM func(Front, OFDMTraining) (estimate.OFDMEstimator, error)

	// Remembers says that an estimate depends on the blocks before it, so that each trial
	// needs a new estimator.
	Remembers bool

	FlatMemory, OFDMMemory Memory
}

// FlatTraining is what a receiver knows of a flat link before its pilots arrive.
type FlatTraining struct {
	Pilots   mat.CMatrix
	Prior    *channel.Covariance
	NoiseVar float64
}

// OFDMTraining is what a receiver knows of a wideband link before its pilots arrive.
type OFDMTraining struct {
	Pilots   ofdm.Pilots
	Profile  ofdm.Profile
	Prior    *channel.Covariance
	NoiseVar float64
}

// LMMSEEstimator describes the paper's linear estimator, and its wideband form.
func LMMSEEstimator() Estimator {
	return Estimator{
		Flat: func(f Front, t FlatTraining) (estimate.Estimator, error) {
			return estimate.NewLMMSE(f.Network, t.Pilots, t.Prior, t.NoiseVar)
		},
		OFDM: func(f Front, t OFDMTraining) (estimate.OFDMEstimator, error) {
			return estimate.NewOFDMLinear(f.Network, t.Pilots, t.Profile, t.Prior, t.NoiseVar)
		},
		FlatMemory: limit.LinearEstimator,
		OFDMMemory: limit.OFDMLinearEstimator,
	}
}

// LeastSquaresEstimator describes the least squares estimator, which has no wideband form.
func LeastSquaresEstimator() Estimator {
	return Estimator{
		Flat: func(f Front, t FlatTraining) (estimate.Estimator, error) {
			return estimate.NewLeastSquares(f.Network, t.Pilots, t.Prior, t.NoiseVar)
		},
		FlatMemory: limit.LinearEstimator,
	}
}

// EPEstimator describes estimation by expectation propagation.
func EPEstimator() Estimator {
	return Estimator{
		Flat: func(f Front, t FlatTraining) (estimate.Estimator, error) {
			return estimate.NewEP(f.Network, t.Pilots, t.Prior, t.NoiseVar)
		},
		OFDM: func(f Front, t OFDMTraining) (estimate.OFDMEstimator, error) {
			return estimate.NewOFDMEP(f.Network, t.Pilots, t.Profile, t.Prior, t.NoiseVar)
		},
		FlatMemory: limit.EPEstimator,
		OFDMMemory: limit.OFDMEPEstimator,
	}
}

// UnquantizedEstimator is the LMMSE estimator behind perfect ADCs.
func UnquantizedEstimator() Estimator {
	return Estimator{
		Flat: func(_ Front, t FlatTraining) (estimate.Estimator, error) {
			return estimate.NewUnquantized(t.Pilots, t.Prior, t.NoiseVar)
		},
		OFDM: func(_ Front, t OFDMTraining) (estimate.OFDMEstimator, error) {
			return estimate.NewOFDMUnquantized(t.Pilots, t.Profile, t.Prior, t.NoiseVar)
		},
		FlatMemory: limit.LinearEstimator,
		OFDMMemory: limit.Taps,
	}
}

// MultiBitEstimator is the Bayesian estimator behind multi-bit ADCs.
func MultiBitEstimator() Estimator {
	return Estimator{
		Flat: func(f Front, t FlatTraining) (estimate.Estimator, error) {
			return estimate.NewMultiBit(f.Quantizer, t.Pilots, t.Prior, t.NoiseVar)
		},
		FlatMemory: limit.EPEstimator,
	}
}

// Tracker follows a channel that has the given correlation from one block of pilots to the next.
func Tracker(correlation float64) Estimator {
	return Estimator{
		Flat: func(f Front, t FlatTraining) (estimate.Estimator, error) {
			tracker, err := estimate.NewTracker(f.Network, t.Pilots, t.Prior, t.NoiseVar, correlation)
			return tracking{tracker}, err
		},
		Remembers:  true,
		FlatMemory: limit.Tracker,
	}
}

// tracking is a tracker as an estimator that is given each block in turn.
type tracking struct{ *estimate.Tracker }

func (t tracking) Estimate(z []float64, signalVar float64) (channel.Link, error) {
	return t.Update(z, signalVar)
}
