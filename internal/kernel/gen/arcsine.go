package main

import (
	"fmt"
	"math"
	"math/big"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// arcsine evaluates f(x) = (2/π)·asin(x) without a branch. With
// g(z) = f(√z)/√z, a polynomial on [0, 1/4],
//
//	f(a) = a·g(a²)                        for 0 ≤ a ≤ 1/2,
//	f(a) = 1 - 2√z·g(z), z = (1-a)/2      for 1/2 < a ≤ 1.
//
// In both cases z is the smaller of a² and (1-a)/2.
func arcsine() {
	var g []operand.Mem
	for i, c := range arcsineSeries(14) {
		g = append(g, constant(fmt.Sprint("asin", i), c))
	}
	one, half, minusTwo := constant("asinOne", 1), constant("asinHalf", 0.5), constant("asinMinusTwo", -2)
	signBit := build.GLOBL("signBit", build.RODATA|build.NOPTR)
	build.DATA(0, operand.U64(1<<63))

	// evaluate interleaves independent vectors to hide the polynomial's latency.
	evaluate := func(x []operand.Mem) {
		z, sum := make([]reg.VecVirtual, len(x)), make([]reg.VecVirtual, len(x))
		magnitude := func(i int) reg.VecVirtual {
			a := broadcast(signBit)
			build.VANDNPD(x[i], a, a)
			return a
		}
		for i := range z {
			a := magnitude(i)
			build.VMINPD(one, a, a)
			z[i] = load(half)
			build.VFNMADD231PD(half, a, z[i])
			build.VMULPD(a, a, a)
			build.VMINPD(a, z[i], z[i])
			sum[i] = load(g[len(g)-1])
		}
		for k := len(g) - 2; k >= 0; k-- {
			c := load(g[k])
			for i := range z {
				build.VFMADD213PD(c, z[i], sum[i])
			}
		}
		for i := range z {
			a, small, m := magnitude(i), build.YMM(), x[i]
			build.VSQRTPD(z[i], z[i])
			build.VMULPD(minusTwo, z[i], z[i])
			build.VFMADD213PD(one, sum[i], z[i])
			build.VMULPD(a, sum[i], sum[i])
			build.VCMPPD(lessThan, half, a, small)
			build.VBLENDVPD(small, sum[i], z[i], z[i])
			build.VXORPD(m, a, a) // the sign of x
			build.VORPD(a, z[i], z[i])
			build.VMOVUPD(z[i], m)
		}
	}

	function("arcsineAVX2", "func(x *float64, n int)")
	x := arg("x")
	unrolled("vectors", arg("n"), 6, lanes, func(n int) {
		var vectors []operand.Mem
		for i := range n {
			vectors = append(vectors, at(x).Offset(vector*i))
		}
		evaluate(vectors)
		build.ADDQ(operand.U32(vector*n), x)
	})
	leave()

	function("arcsineStripAVX2", "func(x *float64, xRow, n int)")
	x, rows := arg("x"), newRowStep("xRow")
	repeat("loop", arg("n"), lanes, func() { evaluate([]operand.Mem{rows.row(x, 0), rows.row(x, 1), rows.row(x, 2), rows.row(x, 3)}) }, x)
	leave()
}

// arcsineSeries returns the coefficients of g, lowest first. It takes a long
// Taylor series and removes the leading terms one by one with Chebyshev
// polynomials on [0, 1/4], in exact arithmetic.
func arcsineSeries(terms int) []float64 {
	const long = 40
	series := make([]*big.Rat, long)
	series[0] = big.NewRat(1, 1)
	for k := int64(1); k < long; k++ {
		series[k] = new(big.Rat).Mul(series[k-1], big.NewRat((2*k-1)*(2*k-1), 2*k*(2*k+1)))
	}
	for n := int64(long - 1); n >= int64(terms); n-- {
		// Subtract the multiple of Tₙ(8z-1) that has the same leading term.
		term := new(big.Rat).Set(series[n])
		for k := n; k > 0; k-- {
			term.Mul(term, big.NewRat(-k*(2*k-1), 8*(n+k-1)*(n-k+1)))
			series[k-1].Sub(series[k-1], term)
		}
	}
	coefficients := make([]float64, terms)
	for k := range coefficients {
		coefficients[k], _ = series[k].Mul(series[k], new(big.Rat).SetFloat64(2/math.Pi)).Float64()
	}
	return coefficients
}
