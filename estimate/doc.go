// Package estimate turns the outputs for known pilots into a channel.
//
// Over τ slots the users send the pilots Φ, which are slots × users, and the
// antennas receive
//
//	Y = HΦᵀ + N
//
// Each slot passes through the receiver by itself. An estimator's z is those
// outputs laid end to end, slot by slot, as QuantizeBatch writes them. The
// channel is zero-mean Gaussian with a known prior covariance.
//
// Start with [DFT] pilots, which are columns of the discrete Fourier transform, and
// with [NewLMMSE], the paper's estimator, which is the linear
// one with the least mean square error (MSE). The others go beyond the paper, or
// serve as references:
//
//   - [NewEP] comes close to the conditional mean, by expectation propagation.
//   - [NewTracker] follows a channel over time.
//   - [NewOFDMEP] and [NewOFDMLinear] estimate a wideband channel.
//   - [NewLeastSquares], [NewUnquantized] and [NewMultiBit] are references.
//
// An estimate is a [channel.Link] whose Uncertainty is the error covariance, so
// a detector or design that is given it is robust. Every estimator allows for the
// impairment that its network assumes. To learn from data too, see Joint in
// package detect.
//
// # Cost
//
// With Nr antennas, Nt users and α comparators, a slot has 2Nr+α outputs. The slots
// decouple if the prior is a multiple of I and the rows of Φ are orthogonal, which
// takes τ ≤ Nt. Each slot is then estimated by itself, and slots with the same power
// and network share one system of equations. The estimators see this from their
// arguments. Otherwise they solve one system over all τ(2Nr+α) outputs, at most
// 10000, and 2NrNt may not pass 4096.
package estimate
