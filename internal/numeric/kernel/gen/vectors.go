package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// This file has the kernels on one vector, or on the four rows of a strip.

func dots() {
	function("dotsAsm", "func(dst, a *float64, aRow int, x *float64, n int)")
	a := arg("a")
	rows := newRowStep("aRow")
	x := arg("x")
	sums := [4]reg.VecVirtual{zero(), zero(), zero(), zero()}
	repeat("loop", arg("n"), lanes, func() {
		v := load(at(x))
		for i, sum := range sums {
			build.VFMADD231PD(rows.row(a, i), v, sum)
		}
	}, a, x)
	// Add up the lanes of sum i into lane i: first the neighbours, and then the two halves.
	low := build.YMM()
	high := build.YMM()
	build.VHADDPD(sums[1], sums[0], sums[0])
	build.VHADDPD(sums[3], sums[2], sums[2])
	build.VPERM2F128(operand.U8(0x20), sums[2], sums[0], low)
	build.VPERM2F128(operand.U8(0x31), sums[2], sums[0], high)
	build.VADDPD(low, high, low)
	build.VMOVUPD(low, at(arg("dst")))
	leave()
}

// addRows adds weighted sums of the same four rows to one or two vectors.
func addRows(name string, targets int) {
	signature := "func("
	for t := range targets {
		signature += fmt.Sprintf("dst%d, weights%d *float64, ", t, t)
	}
	function(name, signature+"a *float64, aRow, n int)")
	a := arg("a")
	rows := newRowStep("aRow")
	dst := make([]reg.Register, targets)
	weights := make([][4]reg.VecVirtual, targets)
	for t := range targets {
		dst[t] = arg(fmt.Sprint("dst", t))
		w := arg(fmt.Sprint("weights", t))
		for i := range weights[t] {
			weights[t][i] = broadcast(at(w).Offset(8 * i))
		}
	}
	unrolled("vectors", arg("n"), 2, lanes, func(n int) {
		if n > 1 {
			prefetchNextStrip(a, rows)
		}
		for offset := 0; offset < n*vector; offset += vector {
			var sums []reg.VecVirtual
			for _, d := range dst {
				sums = append(sums, load(at(d).Offset(offset)))
			}
			for i := range 4 {
				v := load(rows.row(a, i).Offset(offset))
				for t, sum := range sums {
					build.VFMADD231PD(v, weights[t][i], sum)
				}
			}
			for t, sum := range sums {
				build.VMOVUPD(sum, at(dst[t]).Offset(offset))
			}
		}
		advance(n*vector, a)
		advance(n*vector, dst...)
	})
	leave()
}

// prefetchNextStrip fetches the four rows after those at a. Callers go on to them, and they may not be in cache.
func prefetchNextStrip(a reg.Register, rows rowStep) {
	next := build.GP64()
	build.LEAQ(operand.Mem{Base: a, Index: rows.one, Scale: 4}, next)
	for i := range 4 {
		build.PREFETCHT1(rows.row(next, i))
	}
}

func addSquares() {
	function("addSquaresAsm", "func(dst, a *float64, aRow, n int)")
	dst := arg("dst")
	a := arg("a")
	rows := newRowStep("aRow")
	repeat("loop", arg("n"), lanes, func() {
		sum := load(at(dst))
		for i := range 4 {
			v := load(rows.row(a, i))
			build.VFMADD231PD(v, v, sum)
		}
		build.VMOVUPD(sum, at(dst))
	}, dst, a)
	leave()
}

func addScaled() {
	function("addScaledAsm", "func(dst, x *float64, alpha float64, y *float64, n int)")
	dst := arg("dst")
	x := arg("x")
	alpha := broadcast(address("alpha"))
	y := arg("y")
	repeat("loop", arg("n"), lanes, func() {
		v := load(at(x))
		build.VFMADD231PD(at(y), alpha, v)
		build.VMOVUPD(v, at(dst))
	}, dst, x, y)
	leave()
}

// largest leaves the largest value of each lane in dst.
func largest() {
	function("largestAsm", "func(dst, x *float64, n int)")
	x := arg("x")
	best := load(at(x))
	repeat("loop", arg("n"), lanes, func() { build.VMAXPD(at(x), best, best) }, x)
	store(at(arg("dst")), best)
	leave()
}

// transpose turns four rows into four columns, a 4x4 block at a time.
func transpose() {
	function("transposeAsm", "func(dst *float64, dstRow int, a *float64, aRow, n int)")
	dst := arg("dst")
	dstRows := newRowStep("dstRow")
	a := arg("a")
	aRows := newRowStep("aRow")
	repeat("loop", arg("n"), lanes, func() {
		for half := range 2 {
			var pairs [2]reg.VecVirtual // two columns of rows i and i+2
			for i := range pairs {
				pairs[i] = build.YMM()
				build.VBROADCASTF128(aRows.row(a, i).Offset(16*half), pairs[i])
				build.VINSERTF128(operand.U8(1), aRows.row(a, i+2).Offset(16*half), pairs[i], pairs[i])
			}
			low := build.YMM()
			high := build.YMM()
			build.VUNPCKLPD(pairs[1], pairs[0], low)
			build.VUNPCKHPD(pairs[1], pairs[0], high)
			build.VMOVUPD(low, dstRows.row(dst, 2*half))
			build.VMOVUPD(high, dstRows.row(dst, 2*half+1))
		}
		build.LEAQ(operand.Mem{Base: dst, Index: dstRows.one, Scale: 4}, dst)
	}, a)
	leave()
}
