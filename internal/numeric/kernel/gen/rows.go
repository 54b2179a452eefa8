package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels on rows that a list picks. Their twins in package kernel give the formulas.

// along emits body for each vector of a row of so many bytes, with its offset in a register.
func along(bytes reg.Register, body func(offset reg.Register)) {
	offset := build.GP64()
	build.MOVQ(operand.U32(0), offset)
	build.Label("along")
	body(offset)
	build.ADDQ(operand.U32(vector), offset)
	build.CMPQ(offset, bytes)
	build.JL(operand.LabelRef("along"))
}

func within(row, offset reg.Register) operand.Mem {
	return operand.Mem{Base: row, Index: offset, Scale: 1}
}

// picked returns the addresses of the row that an int32 names, in each of the matrices.
func picked(index operand.Mem, rowBytes reg.Register, matrices ...reg.Register) (rows []reg.Register) {
	offset := build.GP64()
	build.MOVLQSX(index, offset)
	build.IMULQ(rowBytes, offset)
	for _, m := range matrices {
		row := build.GP64()
		build.LEAQ(within(m, offset), row)
		rows = append(rows, row)
	}
	return rows
}

func scaleRows() {
	function("scaleRowsAsm", "func(dst, x *float64, stride int, factors *float64, n int)")
	dst, x, bytes, factors := arg("dst"), arg("x"), stride("stride"), arg("factors")
	repeat("loop", arg("n"), 1, func() {
		factor := broadcast(at(factors))
		along(bytes, func(j reg.Register) { store(within(dst, j), mul(factor, within(x, j))) })
		build.ADDQ(bytes, dst)
		build.ADDQ(bytes, x)
	}, factors)
	leave()
}

// substitute takes its links and factors at a step of either sign.
func substitute() {
	function("substituteAsm", "func(x *float64, stride int, targets, sources *int32, factors *float64, step, n int)")
	x, bytes, targets, sources, factors, step := arg("x"), stride("stride"), arg("targets"), arg("sources"), arg("factors"), stride("step")
	repeat("loop", arg("n"), 1, func() {
		target, source, factor := picked(at(targets), bytes, x)[0], picked(at(sources), bytes, x)[0], broadcast(at(factors))
		along(bytes, func(j reg.Register) {
			v := load(within(target, j))
			build.VFNMADD231PD(within(source, j), factor, v)
			store(within(target, j), v)
		})
		for _, p := range []reg.Register{targets, sources, factors} {
			build.ADDQ(step, p)
		}
	})
	leave()
}

// linkDots leaves four partial sums for each link.
func linkDots() {
	function("linkDotsAsm", "func(sums, x, y *float64, stride int, links *int32, n int)")
	sums, x, y, bytes, links := arg("sums"), arg("x"), arg("y"), stride("stride"), arg("links")
	repeat("loop", arg("n"), 1, func() {
		plus, minus, sum := picked(at(links), bytes, x, y), picked(at(links).Offset(4), bytes, x, y), zero()
		along(bytes, func(j reg.Register) {
			build.VFMADD231PD(sub(load(within(plus[0], j)), within(minus[0], j)), sub(load(within(plus[1], j)), within(minus[1], j)), sum)
		})
		store(at(sums), sum)
		build.ADDQ(operand.U32(vector), sums)
	}, links)
	leave()
}

func largest() {
	function("largestAsm", "func(dst, x *float64, n int)")
	x := arg("x")
	best := load(at(x))
	repeat("loop", arg("n"), lanes, func() { build.VMAXPD(at(x), best, best) }, x)
	store(at(arg("dst")), best)
	leave()
}
