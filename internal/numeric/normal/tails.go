package normal

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// AboveEach is [Above] for each element of bounds, which may share its memory with means. All three
// Vectors must be whole, as [lanes.Width.Flat] explains.
func AboveEach(w lanes.Width, means, variances, bounds lanes.Vector) {
	if lanes.Widest == lanes.One { // Without the assembly, the table is faster than the formula.
		for i, a := range bounds {
			means[i], variances[i] = Above(a)
		}
		return
	}
	// Each step has a loop of its own, whose body is short enough for the processor to overlap its iterations.
	densities(w.Flat(), variances, bounds)
	above(w.Flat(), means, variances, bounds)
}

// LogCDFEach sets dst to the [LogCDF] of each element of x. The two Vectors must be whole, and must not
// share memory.
func LogCDFEach(w lanes.Width, dst, x lanes.Vector) {
	if lanes.Widest == lanes.One {
		for i, value := range x {
			dst[i] = LogCDF(value)
		}
		return
	}
	densities(w.Flat(), dst, x)
	scaledCDFs(w.Flat(), dst, x)
	logCDFs(w.Flat(), dst, x)
}

// densitiesLane sets dst to the density φ of each value.
//
//lanes:kernel
func densitiesLane(dst, values lanes.Vector) {
	for i, x := range values {
		dst[i] = invSqrt2Pi * lanes.Exp(-0.5*x*x)
	}
}

// magnitude returns |x|, up to a round limit that keeps x¹¹ finite in float64 or float32. That is the
// highest power in the fraction of hazard.
func magnitude(x float64) float64 { return min(math.Abs(x), lanes.Either(1e25, 1e3)) }

// remainder returns r(x) as p/q. For x ≥ 0, the hazard φ(x)/(1-Φ(x)) is x + 1/(x + r(x)), as in the
// continued fraction of [Above]. The hazard at x is also the mean of the distribution above x.
//
// The ratio is a least-squares fit of r in 60-digit arithmetic, at 120 Chebyshev points of
// (x-4)/(x+4), and weighted by Sanathanan and Koerner's iteration. Its relative error is under 1e-13.
func remainder(x float64) (p, q float64) {
	top := 48.80344855609294 + x*2.000000000000151
	top = 605.3627108357894 + x*top
	top = 4851.764052232412 + x*top
	top = 27198.260348737964 + x*top
	top = 108954.71214971262 + x*top
	top = 305957.5896245357 + x*top
	top = 557767.5642502051 + x*top
	top = 521460.8047954759 + x*top
	bottom := 24.401724278225135 + x
	bottom = 305.6813553503049 + x*bottom
	bottom = 2499.0872087742337 + x*bottom
	bottom = 14495.173503763259 + x*bottom
	bottom = 61462.21468746165 + x*bottom
	bottom = 190251.0199884747 + x*bottom
	bottom = 415861.3390565629 + x*bottom
	bottom = 587517.8409346988 + x*bottom
	bottom = 416065.52521011874 + x*bottom
	return top, bottom
}

// hazard returns the hazard at x as a fraction, given the remainder p/q. It is x + q/s for s = xq + p,
// so the fraction's bottom is s.
func hazard(x, p, q float64) (top, bottom float64) {
	s := p + x*q
	return q + x*s, s
}

// aboveLane is [Above] for each bound a. On entry, variances holds the densities φ(a).
//
// It works from the hazard h at |a|. For a ≥ 0, the mean is h itself. For a < 0, the mass above a
// is 1 - φ(a)/h, and the mean is φ(a) over that mass. One division serves both signs.
//
//lanes:kernel
func aboveLane(means, variances, bounds lanes.Vector) {
	for i, a := range bounds {
		x := magnitude(a)
		density := variances[i]
		p, q := remainder(x)
		scaledHazard, s := hazard(x, p, q)
		divisor := s
		if a < 0 {
			divisor = scaledHazard - density*s
		}
		scale := 1 / divisor
		excess := q * scale // of the mean over a
		mean := a + excess
		variance := (p - q*excess) * scale
		if a < 0 {
			mean = density * (scaledHazard * scale)
			variance = 1 - mean*(mean-a)
		}
		means[i] = mean
		variances[i] = variance
	}
}

// scaledCDFsLane turns the densities in dst into Φ(x) for a positive x, and into Φ(x)·exp(x²/2) for any other.
//
//lanes:kernel
func scaledCDFsLane(dst, values lanes.Vector) {
	for i, value := range values {
		x := magnitude(value)
		p, q := remainder(x)
		scaledHazard, s := hazard(x, p, q)
		mills := s / scaledHazard // Mills's ratio (1-Φ(x))/φ(x)
		scaled := invSqrt2Pi * mills
		if value > 0 {
			scaled = 1 - dst[i]*mills
		}
		dst[i] = scaled
	}
}

// logCDFsLane turns the results of scaledCDFsLane in dst into ln Φ(x).
//
//lanes:kernel
func logCDFsLane(dst, values lanes.Vector) {
	for i, value := range values {
		x := min(value, 0)
		dst[i] = lanes.Log(dst[i]) - 0.5*x*x
	}
}
