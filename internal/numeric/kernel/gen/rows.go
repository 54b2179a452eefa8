package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// This file has the kernels on whole rows of a matrix. Their twins in package kernel give the formulas.

// along emits a loop over the vectors of a row with the given number of bytes. The body gets the offset of each.
func along(bytes reg.Register, body func(offset reg.Register)) {
	offset := build.GP64()
	build.MOVQ(operand.U32(0), offset)
	build.Label("along")
	body(offset)
	advance(vector, offset)
	build.CMPQ(offset, bytes)
	build.JL(operand.LabelRef("along"))
}

// within returns the address at an offset from the start of a row.
func within(row, offset reg.Register) operand.Mem {
	return operand.Mem{Base: row, Index: offset, Scale: 1}
}

// picked reads the int32 at index, and returns the address of that row in each of the matrices.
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
	dst := arg("dst")
	x := arg("x")
	bytes := stride("stride")
	factors := arg("factors")
	repeat("loop", arg("n"), 1, func() {
		factor := broadcast(at(factors))
		along(bytes, func(j reg.Register) {
			store(within(dst, j), mul(factor, within(x, j)))
		})
		build.ADDQ(bytes, dst)
		build.ADDQ(bytes, x)
	}, factors)
	leave()
}

// substitute emits the kernel for both directions of a triangular solve. The step is 1 or -1, and
// moves through the links and the factors, which both have eight bytes each.
func substitute() {
	function("substituteAsm", "func(x *float64, stride int, targets, sources *int32, factors *float64, step, n int)")
	x := arg("x")
	bytes := stride("stride")
	targets := arg("targets")
	sources := arg("sources")
	factors := arg("factors")
	step := stride("step")
	repeat("loop", arg("n"), 1, func() {
		target := picked(at(targets), bytes, x)[0]
		source := picked(at(sources), bytes, x)[0]
		factor := broadcast(at(factors))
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
	sums := arg("sums")
	x := arg("x")
	y := arg("y")
	bytes := stride("stride")
	links := arg("links")
	repeat("loop", arg("n"), 1, func() {
		plus := picked(at(links), bytes, x, y)
		minus := picked(at(links).Offset(4), bytes, x, y)
		sum := zero()
		along(bytes, func(j reg.Register) {
			xDifference := sub(load(within(plus[0], j)), within(minus[0], j))
			yDifference := sub(load(within(plus[1], j)), within(minus[1], j))
			build.VFMADD231PD(xDifference, yDifference, sum)
		})
		store(at(sums), sum)
		advance(vector, sums)
	}, links)
	leave()
}
