package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const ahead = 768 // bytes by which the right factor is fetched early

// mulStrip covers four rows of a matrix product with 4x12 tiles, whose twelve
// accumulators, three columns and one broadcast fill the register file. A 4x8
// or 4x4 tile takes the remainder.
func mulStrip() {
	function("mulStripAVX2", "func(c *float64, cRow int, a *float64, aRow, aStep int, "+
		"b *float64, bRow, bTile, depth, cols int, alpha float64, add bool)")
	c, cRows := arg("c"), newRowStep("cRow")
	aRows, aStep := newRowStep("aRow"), stride("aStep")
	b, bRow, cols := arg("b"), stride("bRow"), arg("cols")

	for width := 3; width >= 1; width-- {
		label := func(part string) string { return fmt.Sprintf("%s%d", part, lanes*width) }
		build.Label(label("tile"))
		build.CMPQ(cols, operand.U8(lanes*width))
		build.JL(operand.LabelRef(label("after")))

		var sums [4][]reg.VecVirtual
		for i := range sums {
			build.PREFETCHT0(cRows.row(c, i).Offset(vector*width - 8))
			for range width {
				sums[i] = append(sums[i], zero())
			}
		}
		each := func(do func(sum reg.VecVirtual, m operand.Mem)) {
			for i := range sums {
				for j, sum := range sums[i] {
					do(sum, cRows.row(c, i).Offset(vector*j))
				}
			}
		}

		pa, pb, depth := arg("a"), clone(b), arg("depth")
		step := func() {
			var columns []reg.VecVirtual
			for j := range width {
				columns = append(columns, load(at(pb).Offset(vector*j)))
			}
			for i := range sums {
				x := broadcast(aRows.row(pa, i))
				for j, column := range columns {
					build.VFMADD231PD(column, x, sums[i][j])
				}
			}
			build.ADDQ(aStep, pa)
			build.ADDQ(bRow, pb)
		}
		unrolled(label("depth"), depth, 4, 1, func(n int) {
			for k := range n {
				if n > 1 && width == 3 && k < 3 { // the six lines that four packed steps read
					build.PREFETCHT0(at(pb).Offset(ahead + vector*k))
					build.PREFETCHT0(at(pb).Offset(ahead + vector*k + 64))
				}
				step()
			}
		})

		alpha, add := scalar("alpha"), build.Load(build.Param("add"), build.GP8L())
		build.TESTB(add, add)
		build.JZ(operand.LabelRef(label("scale")))
		each(func(sum reg.VecVirtual, m operand.Mem) { build.VFMADD213PD(m, alpha, sum) })
		build.JMP(operand.LabelRef(label("store")))
		build.Label(label("scale"))
		each(func(sum reg.VecVirtual, _ operand.Mem) { build.VMULPD(alpha, sum, sum) })
		build.Label(label("store"))
		each(func(sum reg.VecVirtual, m operand.Mem) { build.VMOVUPD(sum, m) })

		if width == 3 {
			build.ADDQ(operand.U8(vector*width), c)
			build.ADDQ(stride("bTile"), b)
			build.SUBQ(operand.U8(lanes*width), cols)
			build.JMP(operand.LabelRef(label("tile")))
		} else {
			leave()
		}
		build.Label(label("after"))
	}
	leave()
}

func dots() {
	function("dotsAVX2", "func(dst, a *float64, aRow int, x *float64, n int)")
	a, rows, x := arg("a"), newRowStep("aRow"), arg("x")
	sums := [4]reg.VecVirtual{zero(), zero(), zero(), zero()}
	repeat("loop", arg("n"), lanes, func() {
		v := load(at(x))
		for i, sum := range sums {
			build.VFMADD231PD(rows.row(a, i), v, sum)
		}
	}, a, x)
	low, high := build.YMM(), build.YMM()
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
	a, rows := arg("a"), newRowStep("aRow")
	dst, weights := make([]reg.Register, targets), make([][4]reg.VecVirtual, targets)
	for t := range targets {
		dst[t] = arg(fmt.Sprint("dst", t))
		w := arg(fmt.Sprint("weights", t))
		for i := range weights[t] {
			weights[t][i] = broadcast(at(w).Offset(8 * i))
		}
	}
	repeat("loop", arg("n"), lanes, func() {
		var sums []reg.VecVirtual
		for _, d := range dst {
			sums = append(sums, load(at(d)))
		}
		for i := range 4 {
			v := load(rows.row(a, i))
			for t, sum := range sums {
				build.VFMADD231PD(v, weights[t][i], sum)
			}
		}
		for t, sum := range sums {
			build.VMOVUPD(sum, at(dst[t]))
		}
	}, append([]reg.Register{a}, dst...)...)
	leave()
}

func addSquares() {
	function("addSquaresAVX2", "func(dst, a *float64, aRow, n int)")
	dst, a, rows := arg("dst"), arg("a"), newRowStep("aRow")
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
	function("addScaledAVX2", "func(dst, x *float64, alpha float64, y *float64, n int)")
	dst, x, alpha, y := arg("dst"), arg("x"), scalar("alpha"), arg("y")
	repeat("loop", arg("n"), lanes, func() {
		v := load(at(x))
		build.VFMADD231PD(at(y), alpha, v)
		build.VMOVUPD(v, at(dst))
	}, dst, x, y)
	leave()
}

// peak issues nothing but independent fused multiply-adds.
func peak() {
	function("peakAVX2", "func(rounds int)")
	x := zero()
	var sums [12]reg.VecVirtual
	for i := range sums {
		sums[i] = zero()
	}
	repeat("loop", arg("rounds"), 1, func() {
		for _, sum := range sums {
			build.VFMADD231PD(x, x, sum)
		}
	})
	leave()
}
