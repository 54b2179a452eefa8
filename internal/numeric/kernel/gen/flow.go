package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These helpers emit the beginning and the end of a kernel, and its branches and loops.

// function opens a kernel that keeps none of its pointers.
func function(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

// leave returns from a kernel. It first clears the upper halves of the registers, which would slow the SSE code of Go.
func leave() {
	build.VZEROUPPER()
	build.RET()
}

// unless jumps to the label if the named argument is false.
func unless(name, label string) {
	flag := build.Load(build.Param(name), build.GP8L())
	build.TESTB(flag, flag)
	build.JZ(operand.LabelRef(label))
}

// repeat emits a loop that runs body once for every step elements of a positive count. After each
// turn, it moves the pointers on by step times eight bytes.
func repeat(label string, count reg.Register, step int, body func(), pointers ...reg.Register) {
	build.Label(label)
	body()
	advance(8*step, pointers...)
	build.SUBQ(operand.U8(step), count)
	build.JG(operand.LabelRef(label))
}

// unrolled emits two loops. The first runs body(times) while count holds that many steps, and the
// second runs body(1) for each step that is left. The body moves its own pointers.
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

// advance moves each pointer on by a number of bytes.
func advance(bytes int, pointers ...reg.Register) {
	for _, p := range pointers {
		build.ADDQ(operand.U32(bytes), p)
	}
}
