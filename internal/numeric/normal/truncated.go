package normal

import "math"

const (
	invSqrt2Pi = 1 / (math.Sqrt2 * math.SqrtPi)
	// The table covers the bounds within ±farTail. Below it, a bound cuts off a mass of only 6e-16, and
	// is ignored. Above it, a variance from the table would cancel, and a continued fraction takes over.
	farTail = 8
)

// upper returns 1 - Φ(a), the mass above a.
func upper(a float64) float64 { return math.Erfc(a/math.Sqrt2) / 2 }

// With 16 knots to a unit and 8 terms, the hazard's error is under 1e-13, and is set by rounding:
// 8 or 32 knots do as well, and 4 leave 1e-11.
const (
	knotsPerUnit = 16
	taylorTerms  = 8
)

// knot holds two Taylor series about a point a of a grid, with the lowest coefficient first. They take
// the place of calls of erfc, exp and log.
type knot struct {
	hazard   [taylorTerms]float64 // of the hazard m(a) = φ(a)/(1-Φ(a))
	logUpper [taylorTerms]float64 // of ln(1-Φ(a))
}

var knots = func() (table [2*farTail*knotsPerUnit + 1]knot) {
	for i := range table {
		table[i] = newKnot(knotAt(i))
	}
	return table
}()

// knotAt returns the point of knot i.
func knotAt(i int) float64 { return float64(i)/knotsPerUnit - farTail }

// newKnot returns the series about a. The hazard obeys m′(x) = m(x)² - x·m(x), so each of its coefficients
// follows from the earlier ones. The derivative of ln(1-Φ) is -m.
func newKnot(a float64) knot {
	var k knot
	m := &k.hazard
	m[0] = invSqrt2Pi * density(a) / upper(a)
	k.logUpper[0] = math.Log(upper(a))
	for n := range taylorTerms - 1 {
		derivative := -a * m[n] // becomes coefficient n of m′
		if n > 0 {
			derivative -= m[n-1]
		}
		for j := range n + 1 {
			derivative += m[j] * m[n-j]
		}
		m[n+1] = derivative / float64(n+1)
		k.logUpper[n+1] = -m[n] / float64(n+1)
	}
	return k
}

// nearest returns the knot for an a between the far tails, and a's distance from it.
func nearest(a float64) (*knot, float64) {
	i := int((a+farTail)*knotsPerUnit + 0.5)
	return &knots[i], a - knotAt(i)
}

// series returns the value of a Taylor series at the distance d from its knot. The terms go in pairs,
// so that few products wait for each other.
func series(c *[taylorTerms]float64, d float64) float64 {
	d2 := d * d
	return c[0] + c[1]*d + d2*(c[2]+c[3]*d) + d2*d2*(c[4]+c[5]*d+d2*(c[6]+c[7]*d))
}

// Above returns the mean and variance of a standard normal variable that is
// known to exceed a.
func Above(a float64) (mean, variance float64) {
	switch {
	case a < -farTail:
		return 0, 1
	case a < farTail:
		k, d := nearest(a)
		mean = series(&k.hazard, d)
		return mean, 1 - mean*(mean-a)
	}
	// The mean is a + 1/(a + rest), with rest = 2/(a + 3/(a + …)). The loop keeps rest/a as a
	// ratio p/q, which takes no division until the end.
	const depth = 16.0 // the least that brings the variance's relative error under 1e-14 at farTail
	inverseSquare := 1 / (a * a)
	p, q := 0.0, 1.0
	for k := depth; k >= 2; k-- {
		p, q = k*inverseSquare*q, q+p
	}
	rest := a * p / q
	excess := 1 / (a + rest)
	return a + excess, excess * (rest - excess)
}

// An interval is narrow if its width, times the larger of 1 and its upper end, is under this limit. The
// density is then all but uniform on it. At the limit and for ends up to 8, that assumption errs by 1e-5 of
// the variance, and the general formula by 1.5e-4, as it cancels. A limit ten times as large or as small
// makes the worse of the two 8e-4 or 8e-3.
const narrowInterval = 1e-2

// Between returns the mean and variance of a standard normal variable that is
// known to lie between a and b, either of which may be infinite.
func Between(a, b float64) (mean, variance float64) {
	if a < -b { // Reflect the interval, so that b is the end that is further from zero.
		mean, variance = Between(-b, -a)
		return -mean, variance
	}
	width := b - a
	if width*max(b, 1) < narrowInterval {
		variance = width * width / 12
		// The density's slope moves the mean from the middle towards zero.
		return (a + b) / 2 * (1 - variance), variance
	}
	meanA, varianceA := Above(a)
	if math.IsInf(b, 1) {
		return meanA, varianceA
	}
	// The distribution above a is a mixture of the one between a and b, and a share of the one above b.
	// Solve the mixture's mean and variance for the moments of its first part.
	share := math.Exp(LogCDF(-b) - LogCDF(-a))
	meanB, varianceB := Above(b)
	gap := meanB - meanA
	keep := 1 - share
	mean = meanA - share*gap/keep
	variance = (varianceA-share*varianceB)/keep - share*gap*gap/(keep*keep)
	return mean, max(0, variance)
}

// LogCDF returns ln Φ(x).
func LogCDF(x float64) float64 {
	if x >= farTail {
		return 0
	}
	if x > -farTail {
		k, d := nearest(-x)
		return series(&k.logUpper, d)
	}
	// Φ(x) is φ(x) over the hazard at -x, and that hazard is the mean above -x.
	mean, _ := Above(-x)
	return -x*x/2 - math.Log(mean/invSqrt2Pi)
}
