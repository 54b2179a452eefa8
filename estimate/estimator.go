package estimate

import "github.com/onebit-mimo/onebit/channel"

// Estimator estimates a channel from the outputs of one block of pilots. Those
// of this package may be shared between goroutines.
type Estimator interface {
	// Estimate returns the link for data sent at a power of signalVar. Its H is
	// the estimate, and its Uncertainty is the covariance of the error.
	Estimate(z []float64, signalVar float64) (channel.Link, error)
}
