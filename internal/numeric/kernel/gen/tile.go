package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// panelCols is the number of columns in a panel, which package kernel calls Tile.
const panelCols = 12

// tile is a way to hold some columns of a row in registers.
type tile struct {
	name      string
	cols      int
	registers int
	register  func() reg.VecVirtual // makes a register of the tile's size
	// straight is set if the tile takes the row to be contiguous, and not cut into panels.
	straight bool
	// load and store move the columns of register i. The row starts at first, and its part in the
	// next panel starts at second.
	load, store func(i int, v reg.VecVirtual, first, second operand.Mem)
}

// panels returns the number of separate pieces of memory that a row of the tile covers.
func (t tile) panels() int {
	if t.straight {
		return 1
	}
	return (t.cols + panelCols - 1) / panelCols
}

// contiguousTile returns a tile whose registers, of the given number of lanes, hold neighbouring columns.
func contiguousTile(name string, registers, width int, register func() reg.VecVirtual) tile {
	return tile{
		name:      name,
		cols:      width * registers,
		registers: registers,
		register:  register,
		load: func(i int, v reg.VecVirtual, first, _ operand.Mem) {
			build.VMOVUPD(first.Offset(8*width*i), v)
		},
		store: func(i int, v reg.VecVirtual, first, _ operand.Mem) {
			build.VMOVUPD(v, first.Offset(8*width*i))
		},
	}
}

// narrowTile covers one panel, or a part of one, with AVX2.
func narrowTile(name string, registers int) tile {
	return contiguousTile(name, registers, lanes, build.YMM)
}

// straightTile uses more of the registers of AVX-512, for rows that are not cut into panels.
func straightTile(registers int) tile {
	t := contiguousTile(fmt.Sprint("straight", registers), registers, 2*lanes, build.ZMM)
	t.straight = true
	return t
}

// wideTile covers two panels with AVX-512. Registers 0 and 1 hold the first eight columns of
// each, and register 2 holds the last four of both. It rounds exactly as the narrow tiles do.
var wideTile = tile{
	name:      "wide",
	cols:      2 * panelCols,
	registers: 3,
	register:  build.ZMM,
	load:      loadWide,
	store:     storeWide,
}

func loadWide(i int, v reg.VecVirtual, first, second operand.Mem) {
	switch i {
	case 0:
		build.VMOVUPD(first, v)
	case 1:
		build.VMOVUPD(second, v)
	default:
		build.VBROADCASTF64X4(first.Offset(2*vector), v)
		build.VINSERTF64X4(operand.U8(1), second.Offset(2*vector), v, v)
	}
}

func storeWide(i int, v reg.VecVirtual, first, second operand.Mem) {
	switch i {
	case 0:
		build.VMOVUPD(v, first)
	case 1:
		build.VMOVUPD(v, second)
	default:
		build.VMOVUPD(v.AsY(), first.Offset(2*vector))
		build.VEXTRACTF64X4(operand.U8(1), v, second.Offset(2*vector))
	}
}
