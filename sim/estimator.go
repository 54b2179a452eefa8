package sim

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/describe"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// Estimator makes a receiver's channel estimator, for each network and SNR.
type Estimator interface {
	// NewEstimator returns an estimator, which one goroutine will use for as
	// many channels as share the network. It must not change the pilots.
	NewEstimator(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (estimate.Estimator, error)
}

// OFDMEstimator is an [Estimator] of your own that also serves a study with a [Band].
type OFDMEstimator interface {
	Estimator
	// NewOFDMEstimator is NewEstimator for pilot symbols, with the arguments of
	// [estimate.NewOFDMLinear]. It must change neither the pilots nor the profile.
	NewOFDMEstimator(net *comparator.Network, pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, noiseVar float64) (estimate.OFDMEstimator, error)
}

// LMMSEEstimator is the paper's linear estimator, from [estimate.NewLMMSE], or in a wideband study
// from [estimate.NewOFDMLinear]. It is a receiver's default.
type LMMSEEstimator struct{}

// NewEstimator implements [Estimator].
func (e LMMSEEstimator) NewEstimator(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (estimate.Estimator, error) {
	return newEstimator(e.estimator(), net, part.FlatTraining{Pilots: pilots, Prior: prior, NoiseVar: noiseVar})
}

func (LMMSEEstimator) estimator() part.Estimator { return part.LMMSEEstimator() }

// LeastSquaresEstimator is the linear estimator of [estimate.NewLeastSquares], for flat links only.
type LeastSquaresEstimator struct{}

// NewEstimator implements [Estimator].
func (e LeastSquaresEstimator) NewEstimator(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (estimate.Estimator, error) {
	return newEstimator(e.estimator(), net, part.FlatTraining{Pilots: pilots, Prior: prior, NoiseVar: noiseVar})
}

func (LeastSquaresEstimator) estimator() part.Estimator { return part.LeastSquaresEstimator() }

// EPEstimator estimates by expectation propagation, with [estimate.NewEP], or in a wideband study
// with [estimate.NewOFDMEP].
type EPEstimator struct{}

// NewEstimator implements [Estimator].
func (e EPEstimator) NewEstimator(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (estimate.Estimator, error) {
	return newEstimator(e.estimator(), net, part.FlatTraining{Pilots: pilots, Prior: prior, NoiseVar: noiseVar})
}

func (EPEstimator) estimator() part.Estimator { return part.EPEstimator() }

// newEstimator makes a flat estimator. With an error it returns nil, and not a nil pointer in an interface.
func newEstimator(e part.Estimator, net *comparator.Network, training part.FlatTraining) (estimate.Estimator, error) {
	made, err := e.Flat(part.Front{Network: net}, training)
	if err != nil {
		return nil, err
	}
	return made, nil
}

// describeEstimator returns what an estimator can do, or nil for none.
func describeEstimator(e Estimator) *part.Estimator {
	if check.Present("", e) != nil {
		return nil
	}
	var described part.Estimator
	if library, ok := part.As[interface{ estimator() part.Estimator }](e); ok {
		described = library.estimator()
	} else {
		described.Flat = func(f part.Front, t part.FlatTraining) (estimate.Estimator, error) {
			return e.NewEstimator(f.Network, t.Pilots, t.Prior, t.NoiseVar)
		}
	}
	if wideband, ok := e.(OFDMEstimator); ok {
		described.OFDM = func(f part.Front, t part.OFDMTraining) (estimate.OFDMEstimator, error) {
			return wideband.NewOFDMEstimator(f.Network, t.Pilots, t.Profile, t.Prior, t.NoiseVar)
		}
	}
	described.Text = describe.Part(e)
	return &described
}
