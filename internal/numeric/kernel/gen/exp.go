package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// exponential returns eˣ = 2ᵏ·eʳ, where k is the whole number nearest x/ln 2. Adding
// 1.5·2⁵² rounds to k and leaves it in the lowest bits, from where it is shifted into
// the exponent.
func exponential(x reg.VecVirtual) reg.VecVirtual {
	const (
		limit        = 700 // as in the twin
		fractionBits = 52
		rounder      = 3 << (fractionBits - 1)
		ln2Head      = 0x1.62e42feep-1 // the leading bits of ln 2, few enough for an exact product with k
		terms        = 14              // With |r| ≤ 0.35, the first term of Taylor's series left out is 5e-18.
	)
	r := least(most(x, number(-limit)), number(limit))
	rounded := load(number(rounder))
	build.VFMADD231PD(number(math.Log2E), r, rounded)
	k := sub(rounded, number(rounder))
	build.VFNMADD231PD(number(ln2Head), k, r)
	build.VFNMADD231PD(number(math.Ln2-ln2Head), k, r)

	series := []float64{1}
	for n := 1; n < terms; n++ {
		series = append(series, series[n-1]/float64(n))
	}
	result := polynomial(r, series)
	build.VPSLLQ(operand.U8(fractionBits), rounded, rounded)
	build.VPADDQ(rounded, result, result)
	return result
}

func exp() {
	function("expAsm", "func(x *float64, n int)")
	x := arg("x")
	repeat("loop", arg("n"), lanes, func() {
		result := exponential(load(at(x)))
		store(at(x), result)
	}, x)
	leave()
}
