package estimate

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// LMMSE is the linear minimum mean square error estimator. For the channel vector h,
//
//	ĥ = Wz,  W = Cov(h, z)·Cov(z)⁻¹
//
// Behind a network the covariances come from Bussgang's theorem and the arcsine
// law. This is the paper's low-resolution-aware (LRA) LMMSE estimator, equations
// (20) and (23), and its error statistics are exact.
type LMMSE struct{ linear linear }

// NewLMMSE returns the estimator for pilots that all pass through one network.
// A system of M outputs takes M³/3 operations to solve.
func NewLMMSE(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*LMMSE, error) {
	return newLMMSE(sameNetwork(net), pilots, prior, noiseVar, lmmseFromSigns)
}

// NewSwitchedLMMSE is [NewLMMSE] with its own network for each slot.
func NewSwitchedLMMSE(nets []*comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*LMMSE, error) {
	return newLMMSE(networkPerSlot(nets), pilots, prior, noiseVar, lmmseFromSigns)
}

// NewUnquantized returns the estimator of a receiver with perfect ADCs, the
// paper's reference. Each slot's outputs are its real form [Re y; Im y].
func NewUnquantized(pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*LMMSE, error) {
	e, err := newLMMSE(adcsAlone, pilots, prior, noiseVar, lmmseFromSamples)
	if err != nil {
		return nil, err
	}
	e.linear.checkOutputs = check.Finite
	return e, nil
}

func newLMMSE(networks schedule, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64, rule filterRule) (*LMMSE, error) {
	e, err := newLinear(networks, pilots, prior, noiseVar, rule)
	if err != nil {
		return nil, err
	}
	return &LMMSE{linear: e}, nil
}

// lmmseFromSigns is the filterRule of equation (20). An LMMSE estimate is uncorrelated with its
// error, so what it explains is its covariance with the sources.
func lmmseFromSigns(s *dense.Scratch, sys system) (filter, explained dense.Matrix, err error) {
	outputs := sys.observe(s)
	filter = outputs.LMMSE(s, sys.model.Streams)
	return filter, outputs.Response(filter), nil
}

// lmmseFromSamples is the filterRule for outputs that are the samples, in the caller's units.
func lmmseFromSamples(_ *dense.Scratch, sys system) (filter, explained dense.Matrix, err error) {
	filter, err = sys.model.Unquantized()
	if err != nil {
		return dense.Matrix{}, dense.Matrix{}, err
	}
	explained = dense.New(filter.Rows, filter.Rows)
	explained.Mul(filter, sys.model.F)
	filter.Scale(1 / sys.model.NoiseStd)
	return filter, explained, nil
}

// Estimate implements [Estimator].
func (e *LMMSE) Estimate(z []float64, signalVar float64) (channel.Link, error) {
	return check.OrZero(e).linear.estimate(z, signalVar)
}

// Filter returns W, with a row for each element of the channel vector and a
// column for each output.
func (e *LMMSE) Filter() (*mat.Dense, error) { return check.OrZero(e).linear.filter() }

// ErrorCovariance returns the covariance of h - ĥ, equation (27).
func (e *LMMSE) ErrorCovariance() *channel.Covariance { return check.OrZero(e).linear.uncertainty }

// MSE returns E‖H - Ĥ‖², summed over all NrNt entries: equation (28).
func (e *LMMSE) MSE() float64 { return trace(e.ErrorCovariance()) }
