package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// LeastSquares is the baseline that fits the linear part of the outputs and
// ignores the statistics of noise and distortion:
//
//	ĥ = argmin ‖z - A·B·Φ̃·h‖²
//
// Signs carry no scale, so the prior sets the Bussgang gain A. It also picks
// the likeliest h where the pilots leave several. The error is correlated with
// the estimate, which a robust detector does not allow for.
type LeastSquares struct{ linear linear }

// NewLeastSquares returns the estimator for pilots that pass through net.
func NewLeastSquares(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (*LeastSquares, error) {
	e, err := newLinear(sameNetwork(net), pilots, prior, noiseVar, leastSquaresFilter)
	if err != nil {
		return nil, err
	}
	return &LeastSquares{linear: e}, nil
}

// leastSquaresFilter is the filterRule of LeastSquares. The estimate ŵ has the error covariance
// I - Cov(ŵ, w) - Cov(w, ŵ) + Cov(ŵ). Here Cov(ŵ, w) is a projection, which is symmetric, so the
// filter explains 2·Cov(ŵ, w) - Cov(ŵ).
func leastSquaresFilter(s *dense.Scratch, sys system) (filter, explained dense.Matrix, err error) {
	outputs := sys.observe(s)
	filter, err = outputs.ZeroForcing(sys.model.Streams)
	if err != nil {
		return dense.Matrix{}, dense.Matrix{}, err
	}
	explained = outputs.Response(filter)
	explained.Scale(2)
	floats.Sub(explained.Data, outputs.Power(s, filter).Data)
	total := math.Abs(floats.Sum(explained.Data))
	if math.IsNaN(total) || total >= math.MaxFloat64/check.MaxOrder {
		return dense.Matrix{}, dense.Matrix{}, check.Value("the pilots are so far under NoiseVar and InputVar that the least-squares error overflows")
	}
	return filter, explained, nil
}

// Estimate implements [Estimator].
func (e *LeastSquares) Estimate(z []float64, signalVar float64) (channel.Link, error) {
	return check.OrZero(e).linear.estimate(z, signalVar)
}

// Filter returns the matrix W of ĥ = Wz, laid out as in [LMMSE.Filter].
func (e *LeastSquares) Filter() (*mat.Dense, error) { return check.OrZero(e).linear.filter() }

// ErrorCovariance returns the covariance of h - ĥ.
func (e *LeastSquares) ErrorCovariance() *channel.Covariance {
	return check.OrZero(e).linear.uncertainty
}

// MSE returns E‖H - Ĥ‖², summed over all NrNt entries.
func (e *LeastSquares) MSE() float64 { return trace(e.ErrorCovariance()) }
