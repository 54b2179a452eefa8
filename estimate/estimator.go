package estimate

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
)

// Estimator estimates a channel from the outputs of one block of pilots. The
// estimators of this package may be shared between goroutines.
type Estimator interface {
	// Estimate returns the link for data sent at a power of signalVar. Its H is
	// the estimate, and its Uncertainty is the covariance of the error.
	Estimate(z []float64, signalVar float64) (channel.Link, error)
}

// OFDMEstimator estimates a wideband channel from the outputs of pilot symbols. [OFDM]
// implements it, and a study in package sim can also run an implementation of your own.
type OFDMEstimator interface {
	// Estimate returns the link for data sent at a power of signalVar, from the outputs of
	// the pilot symbols: sample by sample, and without their prefixes.
	Estimate(z []float64, signalVar float64) (ofdm.Link, error)
}
