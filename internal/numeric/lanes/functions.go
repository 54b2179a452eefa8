package lanes

import "math"

// The layouts of a float64 and a float32.
const (
	fractionBits, exponentBias     = 52, 1023
	fractionBits32, exponentBias32 = 23, 127
)

// Exp returns eˣ for an x that is not positive, for one lane. It raises x to at least -300, or in float32 to
// -30. Those are round values at which a product of two results is not yet subnormal, which would be slow.
func Exp(x float64) float64 {
	if inFloat32 {
		return float64(exp32(max(float32(x), -30)))
	}
	return exp64(max(x, -300))
}

// Log returns ln x for a positive x that is finite and not subnormal, for one lane.
func Log(x float64) float64 {
	if inFloat32 {
		return float64(log32(float32(x)))
	}
	return log64(x)
}

// exp64 has a relative error under 1e-14, for an x within ±700.
//
// With k the whole number nearest x/ln 2, eˣ is 2ᵏ·eʳ for an r within ±0.35, where Taylor's series
// needs twelve terms. Adding 1.5·2⁵² rounds to k and leaves it in the lowest bits, from where it is
// shifted into the exponent.
func exp64(x float64) float64 {
	const (
		rounder = 3 << (fractionBits - 1)
		ln2Head = 0x1.62e42feep-1 // the leading bits of ln 2, few enough for an exact product with k
	)
	rounded := rounder + x*math.Log2E
	k := rounded - rounder
	r := x - k*ln2Head
	r -= k * (math.Ln2 - ln2Head)

	// Terms go in pairs, which halves the chain of products that wait for each other.
	square := r * r
	series := 1./3628800 + r*(1./39916800)
	series = 1./40320 + r*(1./362880) + square*series
	series = 1./720 + r*(1./5040) + square*series
	series = 1./24 + r*(1./120) + square*series
	series = 1./2 + r*(1./6) + square*series
	series = 1 + r + square*series
	return math.Float64frombits(math.Float64bits(series) + math.Float64bits(rounded)<<fractionBits)
}

// log64 has a relative error under 1e-14.
//
// With x = 2ᵏ·m for an m between √½ and √2, ln m is 2·artanh s, where s = (m-1)/(m+1) is within
// ±0.18. The series of artanh then needs nine terms.
func log64(x float64) float64 {
	const (
		oneBits      = exponentBias << fractionBits
		rootHalfBits = 0x3fe6a09e667f3bcd                            // of √½
		largeBits    = (exponentBias + fractionBits) << fractionBits // of 2⁵², whose lowest bit is worth 1
	)
	// The shift carries into the exponent where the mantissa reaches √2, so the exponent's bits are k plus
	// the bias. Placed in the lowest bits of 2⁵², they become a float with no conversion.
	shifted := math.Float64bits(x) + (oneBits - rootHalfBits)
	k := math.Float64frombits(shifted>>fractionBits|largeBits) - (1<<fractionBits + exponentBias)
	m := math.Float64frombits(shifted&(1<<fractionBits-1) + rootHalfBits)

	s := (m - 1) / (m + 1)
	s2 := s * s
	s4 := s2 * s2
	even := 2 + s4*(2./5+s4*(2./9+s4*(2./13+s4*(2./17))))
	odd := 2./3 + s4*(2./7+s4*(2./11+s4*(2./15)))
	return k*math.Ln2 + s*(even+s2*odd)
}

// exp32 is exp64 with seven terms, to a relative error of 3e-7.
func exp32(x float32) float32 {
	const (
		rounder = 3 << (fractionBits32 - 1)
		ln2Head = 0x1.62e4p-1
	)
	rounded := rounder + x*math.Log2E
	k := rounded - rounder
	r := x - k*ln2Head
	r -= k * (math.Ln2 - ln2Head)

	square := r * r
	series := 1./24 + r*(1./120) + square*(1./720)
	series = 1./2 + r*(1./6) + square*series
	series = 1 + r + square*series
	return math.Float32frombits(math.Float32bits(series) + math.Float32bits(rounded)<<fractionBits32)
}

// log32 is log64 with four terms, to a relative error of 3e-7.
func log32(x float32) float32 {
	const (
		oneBits      = exponentBias32 << fractionBits32
		rootHalfBits = 0x3f3504f3
		largeBits    = (exponentBias32 + fractionBits32) << fractionBits32
	)
	shifted := math.Float32bits(x) + (oneBits - rootHalfBits)
	k := math.Float32frombits(shifted>>fractionBits32|largeBits) - (1<<fractionBits32 + exponentBias32)
	m := math.Float32frombits(shifted&(1<<fractionBits32-1) + rootHalfBits)

	s := (m - 1) / (m + 1)
	s2 := s * s
	return k*math.Ln2 + s*(2+s2*(2./3+s2*(2./5+s2*(2./7))))
}
