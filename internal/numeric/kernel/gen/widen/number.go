package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// number is a float or its bits in each lane, in a register or in memory.
type number struct {
	op    operand.Op
	spare bool // its register belongs to no variable, so it may be overwritten
}

func (number) isValue() {}

func (c *compiler) number(e ast.Expr) number {
	x, ok := c.expression(e).(number)
	if !ok {
		c.refuse(e, "anything but a float here")
	}
	return x
}

// realNumber is number for an operation that would take bits for a float.
func (c *compiler) realNumber(e ast.Expr) number {
	x := c.number(e)
	if isBits(c.info.TypeOf(e)) {
		c.refuse(e, "anything but a float here")
	}
	return x
}

// newNumber returns a new register of the size that is being compiled for.
func (c *compiler) newNumber() number {
	if c.lanes == wideLanes {
		return number{op: c.ZMM(), spare: true}
	}
	return number{op: c.YMM(), spare: true}
}

// float returns a constant. One that is too large for a float32 becomes the largest.
func (c *compiler) float(x float64) number {
	if c.compact {
		x = max(-math.MaxFloat32, min(x, math.MaxFloat32))
		return c.constant(uint64(math.Float32bits(float32(x))))
	}
	return c.constant(math.Float64bits(x))
}

func (c *compiler) signBit() uint64 {
	if c.compact {
		return 1 << 31
	}
	return 1 << 63
}

// broadcast returns a float64 in memory, in every lane.
func (c *compiler) broadcast(at operand.Mem) number {
	x := c.newNumber()
	if !c.compact {
		c.VBROADCASTSD(at, x.op)
		return x
	}
	single := x.op.(reg.VecVirtual).AsX()
	c.VMOVSD(at, single)
	c.VCVTSD2SS(single, single, single)
	c.VBROADCASTSS(single, x.op)
	return x
}

// constant returns a number with the given bits in each lane. It is in read-only memory, and all kernels share it.
func (c *compiler) constant(bits uint64) number {
	if c.compact {
		bits |= bits << 32
	}
	if _, ok := c.constants[bits]; !ok {
		c.constants[bits] = c.declare(fmt.Sprintf("bits%016x", bits), bits)
	}
	return number{op: c.constants[bits]}
}

// declare places eight bytes in read-only memory, once for each float64 lane of AVX2. That is enough for
// AVX-512 too, which reads them by a broadcast: see broadcastConstants.
func (c *compiler) declare(name string, bits uint64) operand.Mem {
	at := c.StaticGlobal(name)
	c.DataAttributes(attr.RODATA | attr.NOPTR)
	for lane := range narrowLanes {
		c.AddDatum(8*lane, operand.U64(bits))
	}
	return at
}

// spareCopy returns x in a register that may be overwritten.
func (c *compiler) spareCopy(x number) number {
	if x.spare {
		return x
	}
	duplicate := c.newNumber()
	c.VMOVUPD(x.op, duplicate.op)
	return duplicate
}

// inRegister returns x in a register, and loads it if it is in memory.
func (c *compiler) inRegister(x number) number {
	if operand.IsMem(x.op) {
		return c.spareCopy(x)
	}
	return x
}

// apply returns x op y. Only y may stay in memory.
func (c *compiler) apply(op instruction, x, y number) number {
	result := c.newNumber()
	op(y.op, c.inRegister(x).op, result.op)
	return result
}

// applyEitherWay is apply for an operation whose operands may change places.
func (c *compiler) applyEitherWay(op instruction, x, y number) number {
	if operand.IsMem(x.op) {
		return c.apply(op, y, x)
	}
	return c.apply(op, x, y)
}

// arithmetic emits an operation on two floats, or on their bits.
func (c *compiler) arithmetic(e *ast.BinaryExpr) number {
	if isBits(c.info.TypeOf(e)) {
		return c.bitArithmetic(e)
	}
	// Only a product on the right is fused, so a·b + y is compiled as y + a·b.
	if e.Op == token.ADD && c.product(e.X) != nil && c.product(e.Y) == nil {
		return c.operate(e, token.ADD, c.number(e.Y), e.X)
	}
	return c.operate(e, e.Op, c.number(e.X), e.Y)
}

// operate returns x op y. It fuses a product into a sum or a difference.
func (c *compiler) operate(at ast.Node, op token.Token, x number, y ast.Expr) number {
	switch {
	case op == token.ADD && c.product(y) != nil:
		return c.fuse(c.floats.addProduct, x, c.product(y))
	case op == token.SUB && c.product(y) != nil:
		return c.fuse(c.floats.subtractProduct, x, c.product(y))
	case op == token.ADD:
		return c.applyEitherWay(c.floats.add, x, c.number(y))
	case op == token.SUB:
		return c.apply(c.floats.subtract, x, c.number(y))
	case op == token.MUL:
		return c.applyEitherWay(c.floats.multiply, x, c.number(y))
	case op == token.QUO:
		return c.apply(c.floats.divide, x, c.number(y))
	}
	c.refuse(at, "this operator")
	return number{}
}

// product returns e if it is a product that is not a constant, and otherwise nil.
func (c *compiler) product(e ast.Expr) *ast.BinaryExpr {
	binary, ok := ast.Unparen(e).(*ast.BinaryExpr)
	if !ok || binary.Op != token.MUL || c.isConstant(e) {
		return nil
	}
	return binary
}

// fuse adds a product to sum, or subtracts it, in the one instruction op.
func (c *compiler) fuse(op instruction, sum number, product *ast.BinaryExpr) number {
	x := c.number(product.X)
	y := c.number(product.Y)
	if operand.IsMem(x.op) {
		x, y = y, x
	}
	sum = c.spareCopy(sum)
	op(y.op, c.inRegister(x).op, sum.op)
	return sum
}

// bitArithmetic emits an operation on the bits of floats.
func (c *compiler) bitArithmetic(e *ast.BinaryExpr) number {
	x := c.number(e.X)
	switch e.Op {
	case token.SHL:
		return c.shift(c.floats.shiftLeft, x, e.Y)
	case token.SHR:
		return c.shift(c.floats.shiftRight, x, e.Y)
	case token.ADD:
		return c.apply(c.floats.addBits, x, c.number(e.Y))
	case token.SUB:
		return c.apply(c.floats.subtractBits, x, c.number(e.Y))
	case token.AND:
		return c.apply(c.VANDPD, x, c.number(e.Y))
	case token.OR:
		return c.apply(c.VORPD, x, c.number(e.Y))
	}
	c.refuse(e, "this operator")
	return number{}
}

// shift returns the bits of x, shifted by a constant count.
func (c *compiler) shift(op instruction, x number, count ast.Expr) number {
	result := c.newNumber()
	op(operand.U8(c.constantInteger(count)), c.inRegister(x).op, result.op)
	return result
}
