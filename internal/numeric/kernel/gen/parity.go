package main

// This file has the kernels of a parity check. Their twins in package kernel explain the formulas.

// The forward pass saves three vectors for each vector of checks, at these offsets in bytes.
const (
	savedOdds = iota * vector
	savedBias
	savedProduct
	savedBytes
)

func parityForward() {
	function("parityForwardAsm", "func(saved, product, odds, reciprocal *float64, n int)")
	saved := arg("saved")
	product := arg("product")
	odds := arg("odds")
	reciprocal := arg("reciprocal")
	one := load(number(1))
	repeat("loop", arg("n"), lanes, func() {
		extrinsic := mul(load(at(odds)), at(reciprocal))
		before := load(at(product))
		bias := div(sub(extrinsic, one), add(extrinsic, one))
		store(at(saved).Offset(savedOdds), extrinsic)
		store(at(saved).Offset(savedBias), bias)
		store(at(saved).Offset(savedProduct), before)
		store(at(product), mul(before, bias))
		advance(savedBytes, saved)
	}, product, odds, reciprocal)
	leave()
}

func parityBackward() {
	function("parityBackwardAsm", "func(odds, reciprocal, product, saved *float64, n int)")
	saved := arg("saved")
	product := arg("product")
	odds := arg("odds")
	reciprocal := arg("reciprocal")
	one := load(number(1))
	repeat("loop", arg("n"), lanes, func() {
		after := load(at(product))
		others := mul(after, at(saved).Offset(savedProduct))
		store(at(product), mul(after, at(saved).Offset(savedBias)))
		even := add(one, others)
		odd := sub(one, others)
		scale := div(one, mul(even, odd))
		store(at(reciprocal), mul(mul(odd, odd), scale))
		message := mul(mul(even, even), scale)
		store(at(odds), mul(message, at(saved).Offset(savedOdds)))
		advance(savedBytes, saved)
	}, product, odds, reciprocal)
	leave()
}

func paritySign() {
	function("paritySignAsm", "func(product, odds *float64, n int)")
	product := arg("product")
	odds := arg("odds")
	repeat("loop", arg("n"), lanes, func() {
		bounded := least(load(at(odds)), number(2))
		factor := sub(bounded, number(1))
		store(at(product), mul(factor, at(product)))
	}, product, odds)
	leave()
}
