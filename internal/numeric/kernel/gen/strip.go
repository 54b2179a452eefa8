package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// ahead is the number of bytes by which the right factor is fetched early: eight rows of a packed panel.
// It changes only the speed.
const ahead = 8 * 8 * panelCols

// cacheLine is the number of bytes in a line of cache.
const cacheLine = 64

// tileSums holds the registers in which each of the four rows of a tile is summed.
type tileSums [4][]reg.VecVirtual

// strip holds the registers that last through a call of mulStrip. The pointers c and b move from tile to tile.
type strip struct {
	c, b, bRow, aStep, cols reg.Register
	cRows, aRows            rowStep
}

// mulStrip covers four rows of a matrix product with tiles, widest first. With AVX2, the
// twelve sums, three columns and one broadcast of a full tile fill the sixteen
// registers.
func mulStrip() {
	function("mulStripAsm", "func(c *float64, cRow, cPanel int, a *float64, aRow, aStep int, "+
		"b *float64, bRow, bPanel, depth, cols int, alpha float64, add, wide bool)")
	s := strip{
		c:     arg("c"),
		b:     arg("b"),
		bRow:  stride("bRow"),
		aStep: stride("aStep"),
		cols:  arg("cols"),
		cRows: newRowStep("cRow"),
		aRows: newRowStep("aRow"),
	}
	// Without AVX-512, start at the narrow tiles. Unless both b and c are row-major, start at the wide tile.
	unless("wide", "wideAfter")
	for _, panel := range []string{"bPanel", "cPanel"} {
		build.CMPQ(arg(panel), operand.U8(panelCols))
		build.JNE(operand.LabelRef("wide"))
	}
	s.cover(straightTile(6))
	s.cover(straightTile(4))
	s.cover(wideTile)
	s.cover(narrowTile("twelve", 3))
	s.cover(narrowTile("eight", 2))
	s.cover(narrowTile("four", 1))
	leave()
}

// cover emits a loop that works out tiles of one kind while they fit. It returns from the kernel if
// no columns are left, and otherwise goes on to the code that follows.
func (s strip) cover(t tile) {
	build.Label(t.name)
	build.CMPQ(s.cols, operand.U8(t.cols))
	build.JL(operand.LabelRef(t.name + "After"))
	s.prefetchResult(t)
	sums := s.accumulate(t)
	s.finish(t, sums)
	s.skip(t)
	build.SUBQ(operand.U8(t.cols), s.cols)
	build.JG(operand.LabelRef(t.name))
	leave()
	build.Label(t.name + "After")
}

// skip moves past a tile.
func (s strip) skip(t tile) {
	if t.straight {
		advance(8*t.cols, s.c, s.b)
		return
	}
	cPanel := stride("cPanel")
	bPanel := stride("bPanel")
	for range t.panels() {
		build.ADDQ(cPanel, s.c)
		build.ADDQ(bPanel, s.b)
	}
}

// nextC returns the address of the result's next panel.
func (s strip) nextC() reg.Register {
	next := stride("cPanel")
	build.ADDQ(s.c, next)
	return next
}

// prefetchResult fetches the tile's part of c, which finish will need.
func (s strip) prefetchResult(t tile) {
	panels := []reg.Register{s.c, s.nextC()}
	for _, panel := range panels[:t.panels()] {
		for i := range 4 {
			build.PREFETCHT0(s.cRows.row(panel, i).Offset(vector))
			build.PREFETCHT0(s.cRows.row(panel, i).Offset(3*vector - 8))
		}
	}
}

// accumulate emits the loop over the depth, and returns the registers that then hold the tile of a·b.
func (s strip) accumulate(t tile) tileSums {
	var sums tileSums
	for i := range sums {
		for range t.registers {
			v := t.register()
			build.VXORPD(v, v, v)
			sums[i] = append(sums[i], v)
		}
	}
	a := arg("a")
	b := clone(s.b)
	panels := [2]operand.Mem{at(b), {Base: b, Index: arg("bPanel"), Scale: 8}}
	unroll := 4
	if t.straight {
		unroll = 2
	}
	wholePanels := t.cols == t.panels()*panelCols
	unrolled(t.name+"Depth", arg("depth"), unroll, 1, func(steps int) {
		for step := range steps {
			// Four steps read six lines of a packed panel, so the first three steps fetch two lines each.
			if wholePanels && steps > 1 && step < 3 {
				for _, panel := range panels[:t.panels()] {
					build.PREFETCHT0(panel.Offset(ahead + vector*step))
					build.PREFETCHT0(panel.Offset(ahead + vector*step + cacheLine))
				}
			}
			s.addOuterProduct(t, sums, a, panels)
			build.ADDQ(s.aStep, a)
			build.ADDQ(s.bRow, b)
		}
	})
	return sums
}

// addOuterProduct emits one step of depth: it adds a column of a, times a row of b's panels, to the sums.
func (s strip) addOuterProduct(t tile, sums tileSums, a reg.Register, panels [2]operand.Mem) {
	columns := make([]reg.VecVirtual, t.registers)
	for j := range columns {
		columns[j] = t.register()
		t.load(j, columns[j], panels[0], panels[1])
	}
	for i := range sums {
		x := t.register()
		build.VBROADCASTSD(s.aRows.row(a, i), x)
		for j, column := range columns {
			build.VFMADD231PD(column, x, sums[i][j])
		}
	}
}

// finish multiplies the sums by alpha, adds the old tile of c if the argument add is set, and stores them in c.
func (s strip) finish(t tile, sums tileSums) {
	alpha := t.register()
	next := s.nextC()
	build.VBROADCASTSD(address("alpha"), alpha)
	each := func(do func(j int, sum reg.VecVirtual, first, second operand.Mem)) {
		for i := range sums {
			for j, sum := range sums[i] {
				do(j, sum, s.cRows.row(s.c, i), s.cRows.row(next, i))
			}
		}
	}
	unless("add", t.name+"Scale")
	each(func(j int, sum reg.VecVirtual, first, second operand.Mem) {
		old := t.register()
		t.load(j, old, first, second)
		build.VFMADD213PD(old, alpha, sum)
	})
	build.JMP(operand.LabelRef(t.name + "Store"))
	build.Label(t.name + "Scale")
	each(func(_ int, sum reg.VecVirtual, _, _ operand.Mem) { build.VMULPD(alpha, sum, sum) })
	build.Label(t.name + "Store")
	each(t.store)
}
