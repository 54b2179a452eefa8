package normal

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// AboveEach is [Above] for each element of whole Vectors.
func AboveEach(means, variances, bounds lanes.Vector) {
	if lanes.Widest == 1 { // where a table is faster than a formula
		for i, a := range bounds {
			means[i], variances[i] = Above(a)
		}
		return
	}
	// The two parts are loops of their own, which are short enough for their turns to overlap.
	remainders(lanes.Widest, variances, bounds)
	above(lanes.Widest, means, variances, bounds)
}

// LogCDFEach sets dst to the [LogCDF] of each element of a whole Vector x, which is another Vector.
func LogCDFEach(dst, x lanes.Vector) {
	if lanes.Widest == 1 {
		for i, value := range x {
			dst[i] = LogCDF(value)
		}
		return
	}
	remainders(lanes.Widest, dst, x)
	logCDF(lanes.Widest, dst, x)
}

// remaindersLane sets dst to r(|a|). For x ≥ 0, the hazard φ(x)/(1-Φ(x)) is x + 1/(x + r(x)), as in
// the continued fraction of [Above].
//
// The ratio of polynomials is a least-squares fit of r in 60-digit arithmetic, at 120 Chebyshev
// points of (x-4)/(x+4), and weighted by Sanathanan and Koerner's iteration. Its relative error is
// under 1e-13 for all x.
//
//lanes:kernel
func remaindersLane(dst, a lanes.Vector) {
	const largest = 1e30 // whose ninth power is finite
	for i := range a {
		x := min(math.Abs(a[i]), largest)
		p := 48.80344855609294 + x*2.000000000000151
		p = 605.3627108357894 + x*p
		p = 4851.764052232412 + x*p
		p = 27198.260348737964 + x*p
		p = 108954.71214971262 + x*p
		p = 305957.5896245357 + x*p
		p = 557767.5642502051 + x*p
		p = 521460.8047954759 + x*p
		q := 24.401724278225135 + x
		q = 305.6813553503049 + x*q
		q = 2499.0872087742337 + x*q
		q = 14495.173503763259 + x*q
		q = 61462.21468746165 + x*q
		q = 190251.0199884747 + x*q
		q = 415861.3390565629 + x*q
		q = 587517.8409346988 + x*q
		q = 416065.52521011874 + x*q
		dst[i] = p / q
	}
}

// tailDensity returns φ(x), but nothing so small that products of it would be subnormal, and slow.
func tailDensity(x float64) float64 {
	const leastExponent = -300
	return invSqrt2Pi * lanes.Exp(max(-0.5*x*x, leastExponent))
}

// aboveLane takes the remainders in place of the variances.
//
//lanes:kernel
func aboveLane(means, variances, bounds lanes.Vector) {
	for i, a := range bounds {
		x, rest := math.Abs(a), variances[i]
		excess := 1 / (x + rest)
		mean := x + excess
		variance := excess * (rest - excess)
		if a < 0 { // What lies above a is then 1 - φ(x)/hazard(x).
			height := tailDensity(x)
			mean = height * mean / (mean - height)
			variance = 1 - mean*(mean-a)
		}
		means[i] = mean
		variances[i] = variance
	}
}

// logCDFLane takes the remainders in dst. The tail beyond |x| holds φ(x)/hazard(|x|).
//
//lanes:kernel
func logCDFLane(dst, values lanes.Vector) {
	for i, value := range values {
		x := math.Abs(value)
		sum := x + dst[i]
		mills := sum / (1 + x*sum)
		factor, exponent := invSqrt2Pi*mills, -0.5*x*x
		if value > 0 {
			factor = 1 - tailDensity(x)*mills
			exponent = 0
		}
		dst[i] = exponent + lanes.Log(factor)
	}
}
