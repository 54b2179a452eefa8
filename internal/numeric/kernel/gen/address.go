package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These helpers load the arguments of a kernel, and form addresses from them.

// arg loads an integer or pointer argument.
func arg(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

// stride loads an argument that counts elements, and turns it into a count of bytes.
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

// clone copies an integer or a pointer into a new register.
func clone(r reg.Register) reg.Register {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}

// at returns the memory that a register points to.
func at(base reg.Register) operand.Mem { return operand.Mem{Base: base} }

// rowStep addresses four rows that lie a fixed number of bytes apart. It holds one and three times
// that number, since an address can scale an index by 2 but not by 3.
type rowStep struct{ one, three reg.Register }

// newRowStep loads the step from the named argument.
func newRowStep(name string) rowStep {
	s := rowStep{one: stride(name), three: build.GP64()}
	build.LEAQ(operand.Mem{Base: s.one, Index: s.one, Scale: 2}, s.three)
	return s
}

// row returns the address of row i, from 0 to 3, given the address of row 0.
func (s rowStep) row(base reg.Register, i int) operand.Mem {
	return [...]operand.Mem{
		{Base: base},
		{Base: base, Index: s.one, Scale: 1},
		{Base: base, Index: s.one, Scale: 2},
		{Base: base, Index: s.three, Scale: 1},
	}[i]
}
