// Gen writes the amd64 kernels of package kernel, from which ./neon then makes the arm64 kernels. It is
// a module of its own so that importers of onebit never depend on avo.
//
// A function here does not compute: it emits the instructions that will. Operands come in the
// assembler's order, with the result last. Registers are virtual until avo allocates them. Its choice
// depends on the order in which they were made, so reordering two statements can change the assembly.
//
// Every kernel takes raw pointers, with strides counted in elements. The
// wrappers in package kernel check the bounds, and their comments say what each kernel does.
package main

import "github.com/mmcloughlin/avo/build"

const (
	lanes  = 4  // float64 values in a vector register
	vector = 32 // bytes in a vector register
)

func main() {
	build.ConstraintExpr("amd64,!purego arm64,!purego")
	mulStrip()
	arcsine()
	dots()
	addRows("addRowsAsm", 1)
	addRows("addRowsTwiceAsm", 2)
	addSquares()
	addScaled()
	transpose()
	signs()
	countOpposite()
	exp()
	scaleRows()
	substitute()
	linkDots()
	largest()
	parityForward()
	parityBackward()
	paritySign()
	peak()
	build.Generate()
}
