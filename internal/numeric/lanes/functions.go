package lanes

import "math"

// The layout of a float64.
const (
	fractionBits = 52
	exponentBias = 1023
)

// Exp returns eˣ to a relative error of 1e-14, after clamping x to ±700. It is for one lane.
//
// With k the whole number nearest x/ln 2, eˣ is 2ᵏ·eʳ for an r within ±0.35, where Taylor's series
// needs twelve terms. Adding 1.5·2⁵² rounds to k and leaves it in the lowest bits, from where it is
// shifted into the exponent.
func Exp(x float64) float64 {
	const (
		limit   = 700
		rounder = 3 << (fractionBits - 1)
		ln2Head = 0x1.62e42feep-1 // short enough for an exact product with k
	)
	r := min(max(x, -limit), limit)
	rounded := rounder + r*math.Log2E
	k := rounded - rounder
	r -= k * ln2Head
	r -= k * (math.Ln2 - ln2Head)

	// The terms go in three groups of four, which do not wait for each other.
	r2 := r * r
	r4 := r2 * r2
	first := 1 + r + r2*(1./2+r*(1./6))
	second := 1./24 + r*(1./120) + r2*(1./720+r*(1./5040))
	third := 1./40320 + r*(1./362880) + r2*(1./3628800+r*(1./39916800))
	series := first + r4*(second+r4*third)
	return math.Float64frombits(math.Float64bits(series) + math.Float64bits(rounded)<<fractionBits)
}

// Log returns ln x for a positive x that is finite and not subnormal, to a relative error of 1e-14.
// It is for one lane.
//
// With x = 2ᵏ·m for an m between √½ and √2, ln m is 2·artanh s, where s = (m-1)/(m+1) is within
// ±0.18. The series of artanh then needs nine terms.
func Log(x float64) float64 {
	const (
		oneBits      = exponentBias << fractionBits
		rootHalfBits = 0x3fe6a09e667f3bcd
		largeBits    = (exponentBias + fractionBits) << fractionBits // of 2⁵², whose lowest bit is worth 1
	)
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
