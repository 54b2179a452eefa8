// Package bussgang describes a Gaussian vector that passes through a quantizer.
// It knows nothing of antennas, and serves any 1-bit problem.
//
// For y ~ N(0, C) and z = sign(y), Bussgang's theorem splits the output into a
// linear part and a distortion q that is uncorrelated with y:
//
//	z = Ay + q
//
// Start with [New], whose [Decomposition] gives the gain A, the covariances of
// z and q, and the linear minimum mean square error (LMMSE) estimate of anything
// jointly Gaussian with y. The decomposition of a receiver's outputs comes from
// Network.Decompose in package comparator, for data, and from Decompose in
// package estimate, for pilots.
//
// A [Quantizer] is a multi-bit analog-to-digital converter (ADC). [TwoBit] and
// [ThreeBit] are the paper's references, and [Uniform] suits any input power.
package bussgang
