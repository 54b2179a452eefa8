package main

import (
	"fmt"
	"math"
	"math/big"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// arcsine emits two kernels that evaluate f(x) = (2/π)·asin(x) without a branch. With
// g(z) = f(√z)/√z, which a polynomial approximates on [0, 1/4],
//
//	f(a) = a·g(a²)                        for 0 ≤ a ≤ 1/2,
//	f(a) = 1 - 2√z·g(z), z = (1-a)/2      for 1/2 < a ≤ 1.
//
// In both cases z is the smaller of a² and (1-a)/2.
func arcsine() {
	// With 14 terms the polynomial's relative error is 1e-18, far under rounding. With 12 it is 2e-16.
	const terms = 14
	k := arcsineConstants{
		one:      constant("asinOne", 1),
		half:     constant("asinHalf", 0.5),
		minusTwo: constant("asinMinusTwo", -2),
		signBit:  repeated("signBit", operand.U64(1<<63)),
	}
	for i, c := range arcsineSeries(terms) {
		k.g = append(k.g, constant(fmt.Sprint("asin", i), c))
	}
	k.vectorKernel()
	k.stripKernel()
}

// vectorKernel emits the kernel for a slice. It takes six vectors at a time, each of which needs two of the 16 registers.
func (k arcsineConstants) vectorKernel() {
	function("arcsineAsm", "func(x *float64, n int)")
	x := arg("x")
	unrolled("vectors", arg("n"), 6, lanes, func(n int) {
		var vectors []operand.Mem
		for i := range n {
			vectors = append(vectors, at(x).Offset(vector*i))
		}
		k.evaluate(vectors, false)
		advance(vector*n, x)
	})
	leave()
}

// stripKernel emits the kernel for four rows. It takes a vector of each row at a time.
func (k arcsineConstants) stripKernel() {
	function("arcsineStripAsm", "func(x *float64, xRow, n int, wide bool)")
	x := arg("x")
	step := newRowStep("xRow")
	n := arg("n")
	rows := []operand.Mem{step.row(x, 0), step.row(x, 1), step.row(x, 2), step.row(x, 3)}
	unless("wide", "narrow")
	unrolled("wide", n, 2, lanes, func(vectors int) {
		k.evaluate(rows, vectors == 2) // Two vectors fill one register of AVX-512.
		advance(vector*vectors, x)
	})
	leave()
	repeat("narrow", n, lanes, func() { k.evaluate(rows, false) }, x)
	leave()
}

type arcsineConstants struct {
	one, half, minusTwo, signBit operand.Mem
	g                            []operand.Mem // the coefficients of the polynomial, lowest first
}

// evaluate replaces each vector in x by its f. It interleaves their instructions, to hide the
// polynomial's latency. If wide is set, each vector fills a register of AVX-512.
func (k arcsineConstants) evaluate(x []operand.Mem, wide bool) {
	load := func(m operand.Mem) reg.VecVirtual {
		v := build.YMM()
		if wide {
			v = build.ZMM()
		}
		build.VMOVUPD(m, v)
		return v
	}
	magnitude := func(i int) reg.VecVirtual {
		a := load(k.signBit)
		build.VANDNPD(x[i], a, a)
		return a
	}
	z := make([]reg.VecVirtual, len(x))
	sum := make([]reg.VecVirtual, len(x))
	// Find z, with a = min(|x|, 1).
	for i := range x {
		a := magnitude(i)
		build.VMINPD(k.one, a, a)
		z[i] = load(k.half)
		build.VFNMADD231PD(z[i], a, z[i])
		build.VMULPD(a, a, a)
		build.VMINPD(a, z[i], z[i])
		sum[i] = load(k.g[len(k.g)-1])
	}
	// Evaluate g(z) by Horner's rule.
	for term := len(k.g) - 2; term >= 0; term-- {
		c := load(k.g[term])
		for i := range x {
			build.VFMADD213PD(c, z[i], sum[i])
		}
	}
	// Work out 1 - 2√z·g(z), put a·g(z) in its place where a is small, and give it the sign of x.
	for i := range x {
		a := magnitude(i)
		build.VSQRTPD(z[i], z[i])
		build.VMULPD(k.minusTwo, z[i], z[i])
		build.VFMADD213PD(k.one, sum[i], z[i])
		if wide {
			small := build.K()
			build.VCMPPD(lessThan, k.half, a, small)
			build.VMULPD(a, sum[i], small, z[i])
		} else {
			small := build.YMM()
			build.VMULPD(a, sum[i], sum[i])
			build.VCMPPD(lessThan, k.half, a, small)
			build.VBLENDVPD(small, sum[i], z[i], z[i])
		}
		build.VXORPD(x[i], a, a) // leaves only the sign bit
		build.VORPD(a, z[i], z[i])
		build.VMOVUPD(z[i], x[i])
	}
}

// arcsineSeries returns the coefficients of g, lowest first. It takes a long
// Taylor series and removes the leading terms one by one with Chebyshev
// polynomials on [0, 1/4], in exact arithmetic.
func arcsineSeries(terms int) []float64 {
	const long = 40 // On [0, 1/4], the terms after these add up to less than 4⁻⁴⁰.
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
	scale := new(big.Rat).SetFloat64(2 / math.Pi)
	coefficients := make([]float64, terms)
	for k := range coefficients {
		series[k].Mul(series[k], scale)
		coefficients[k], _ = series[k].Float64()
	}
	return coefficients
}
