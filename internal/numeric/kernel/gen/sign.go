package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

const lessThan = operand.U8(1) // the predicate of VCMPPD for <

// signs emits 1 + (-2 where plus < minus), since a comparison sets all the bits of a lane in which it holds.
func signs() {
	minusTwoAt := constant("minusTwo", -2)
	plusOneAt := constant("plusOne", 1)
	function("signsAsm", "func(dst, plus, minus *float64, n int)")
	dst := arg("dst")
	plus := arg("plus")
	minus := arg("minus")
	minusTwo := load(minusTwoAt)
	plusOne := load(plusOneAt)
	unrolled("vectors", arg("n"), 4, lanes, func(n int) {
		for i := range n {
			v := load(at(plus).Offset(vector * i))
			build.VCMPPD(lessThan, at(minus).Offset(vector*i), v, v)
			build.VANDPD(minusTwo, v, v)
			build.VADDPD(plusOne, v, v)
			build.VMOVUPD(v, at(dst).Offset(vector*i))
		}
		advance(vector*n, dst, plus, minus)
	})
	leave()
}

func countOpposite() {
	function("countOppositeAsm", "func(x, y *float64, n int) int")
	x := arg("x")
	y := arg("y")
	origin := zero()
	counts := zero()
	repeat("loop", arg("n"), lanes, func() {
		a := load(at(x))
		b := load(at(y))
		build.VCMPPD(lessThan, origin, a, a)
		build.VCMPPD(lessThan, origin, b, b)
		build.VXORPD(a, b, a)
		build.VPSUBQ(a, counts, counts) // A lane whose bits are all set is the integer -1.
	}, x, y)
	// Add up the four lanes.
	half := build.XMM()
	total := build.GP64()
	build.VEXTRACTI128(operand.U8(1), counts, half)
	build.VPADDQ(half, counts.AsX(), counts.AsX())
	build.VPSRLDQ(operand.U8(8), counts.AsX(), half)
	build.VPADDQ(half, counts.AsX(), half)
	build.VMOVQ(half, total)
	build.Store(total, build.ReturnIndex(0))
	leave()
}
