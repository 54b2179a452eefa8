package sim

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
)

// Estimator makes a receiver's channel estimator, for each network and SNR.
type Estimator interface {
	// NewEstimator returns an estimator, which one goroutine will use for as
	// many channels as share the network. It must not change the pilots.
	NewEstimator(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (estimate.Estimator, error)
}

// LMMSEEstimator is [estimate.NewLMMSE].
type LMMSEEstimator struct{}

// NewEstimator implements [Estimator].
func (LMMSEEstimator) NewEstimator(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (estimate.Estimator, error) {
	return asEstimator(estimate.NewLMMSE(net, pilots, prior, noiseVar))
}

// LeastSquaresEstimator is [estimate.NewLeastSquares].
type LeastSquaresEstimator struct{}

// NewEstimator implements [Estimator].
func (LeastSquaresEstimator) NewEstimator(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (estimate.Estimator, error) {
	return asEstimator(estimate.NewLeastSquares(net, pilots, prior, noiseVar))
}

// EPEstimator is [estimate.NewEP].
type EPEstimator struct{}

// NewEstimator implements [Estimator].
func (EPEstimator) NewEstimator(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (estimate.Estimator, error) {
	return asEstimator(estimate.NewEP(net, pilots, prior, noiseVar))
}

// asEstimator keeps a nil pointer out of the interface.
func asEstimator(e estimate.Estimator, err error) (estimate.Estimator, error) {
	if err != nil {
		return nil, err
	}
	return e, nil
}
