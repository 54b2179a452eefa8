package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These helpers write arithmetic as expressions. Each result has a register of its
// own, and a second operand may be in memory.

// binary turns an instruction into a function that returns a op b.
func binary(instruction func(...operand.Op)) func(a reg.VecVirtual, b operand.Op) reg.VecVirtual {
	return func(a reg.VecVirtual, b operand.Op) reg.VecVirtual {
		result := build.YMM()
		instruction(b, a, result)
		return result
	}
}

var (
	add   = binary(build.VADDPD)
	sub   = binary(build.VSUBPD)
	mul   = binary(build.VMULPD)
	div   = binary(build.VDIVPD)
	least = binary(build.VMINPD)
	most  = binary(build.VMAXPD)
)

// broadcast loads one value into every lane of a new register.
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

func store(m operand.Mem, v reg.VecVirtual) { build.VMOVUPD(v, m) }

// constant places a value in read-only memory, once for each lane of the widest register.
func constant(name string, value float64) operand.Mem { return repeated(name, operand.F64(value)) }

// repeated is constant for any eight bytes.
func repeated(name string, value operand.Constant) operand.Mem {
	m := build.GLOBL(name, build.RODATA|build.NOPTR)
	for lane := range 2 * lanes {
		build.DATA(8*lane, value)
	}
	return m
}

// numbers holds the constants that number has placed in memory.
var numbers = map[float64]operand.Mem{}

// number returns a constant that all kernels share.
func number(v float64) operand.Mem {
	if _, ok := numbers[v]; !ok {
		numbers[v] = constant(fmt.Sprintf("number%016x", math.Float64bits(v)), v)
	}
	return numbers[v]
}

// polynomial evaluates a polynomial at x by Horner's rule. Its lowest coefficient comes first.
func polynomial(x reg.VecVirtual, coefficients []float64) reg.VecVirtual {
	sum := load(number(coefficients[len(coefficients)-1]))
	for i := len(coefficients) - 2; i >= 0; i-- {
		build.VFMADD213PD(number(coefficients[i]), x, sum)
	}
	return sum
}
