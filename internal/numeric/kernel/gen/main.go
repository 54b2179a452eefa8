// Gen writes the amd64 kernels of package kernel, from which ./neon then makes those for arm64. It is a module of its own
// so that importers of onebit never depend on avo.
//
// Every kernel takes raw pointers, with strides counted in elements. The
// wrappers in package kernel check the bounds.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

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

// function opens a kernel that keeps none of its pointers.
func function(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func leave() {
	build.VZEROUPPER()
	build.RET()
}

// arg loads an integer or pointer argument.
func arg(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

// stride loads an element count as a byte count.
func stride(name string) reg.Register {
	r := arg(name)
	build.SHLQ(operand.U8(3), r)
	return r
}

// address returns where an argument lies on the stack.
func address(name string) operand.Mem {
	component, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return component.Addr
}

func broadcast(m operand.Mem) reg.VecVirtual {
	v := build.YMM()
	build.VBROADCASTSD(m, v)
	return v
}

func load(m operand.Mem) reg.VecVirtual {
	v := build.YMM()
	build.VMOVUPD(m, v)
	return v
}

func zero() reg.VecVirtual {
	v := build.YMM()
	build.VXORPD(v, v, v)
	return v
}

func clone(r reg.Register) reg.Register {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}

func at(base reg.Register) operand.Mem { return operand.Mem{Base: base} }

// constant places a value in read-only memory, once for each lane of the widest register.
func constant(name string, value float64) operand.Mem {
	m := build.GLOBL(name, build.RODATA|build.NOPTR)
	for lane := range 2 * lanes {
		build.DATA(8*lane, operand.F64(value))
	}
	return m
}

// rowStep addresses four rows that lie a fixed number of bytes apart.
type rowStep struct{ one, three reg.Register }

func newRowStep(name string) rowStep {
	s := rowStep{one: stride(name), three: build.GP64()}
	build.LEAQ(operand.Mem{Base: s.one, Index: s.one, Scale: 2}, s.three)
	return s
}

func (s rowStep) row(base reg.Register, i int) operand.Mem {
	return [...]operand.Mem{
		{Base: base},
		{Base: base, Index: s.one, Scale: 1},
		{Base: base, Index: s.one, Scale: 2},
		{Base: base, Index: s.three, Scale: 1},
	}[i]
}

// repeat emits body once for every step elements of the positive count, and
// moves the pointers along.
func repeat(label string, count reg.Register, step int, body func(), pointers ...reg.Register) {
	build.Label(label)
	body()
	for _, p := range pointers {
		build.ADDQ(operand.U32(8*step), p)
	}
	build.SUBQ(operand.U8(step), count)
	build.JG(operand.LabelRef(label))
}

// unrolled emits body(times) while count holds that many steps, and then
// body(1) for each step left.
func unrolled(label string, count reg.Register, times, step int, body func(n int)) {
	build.SUBQ(operand.U8(times*step), count)
	build.JL(operand.LabelRef(label + "Rest"))
	build.Label(label + "Wide")
	body(times)
	build.SUBQ(operand.U8(times*step), count)
	build.JGE(operand.LabelRef(label + "Wide"))
	build.Label(label + "Rest")
	build.ADDQ(operand.U8(times*step), count)
	build.JZ(operand.LabelRef(label + "Done"))
	repeat(label+"Narrow", count, step, func() { body(1) })
	build.Label(label + "Done")
}
