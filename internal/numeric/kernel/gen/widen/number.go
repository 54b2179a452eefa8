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

// constant places the bits in read-only memory, once for each lane of AVX2.
func (c *compiler) constant(bits uint64) number {
	if c.compact {
		bits |= bits << 32
	}
	if _, ok := c.constants[bits]; !ok {
		c.constants[bits] = c.declare(fmt.Sprintf("bits%016x", bits), bits)
	}
	return number{op: c.constants[bits]}
}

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

func (c *compiler) arithmetic(e *ast.BinaryExpr) number {
	if isBits(c.info.TypeOf(e)) {
		return c.bitArithmetic(e)
	}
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
	if !ok || binary.Op != token.MUL || c.info.Types[e].Value != nil {
		return nil
	}
	return binary
}

func (c *compiler) fuse(op instruction, sum number, product *ast.BinaryExpr) number {
	x, y := c.number(product.X), c.number(product.Y)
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
	if shift, ok := map[token.Token]instruction{token.SHL: c.floats.shiftLeft, token.SHR: c.floats.shiftRight}[e.Op]; ok {
		result := c.newNumber()
		shift(operand.U8(c.fixed(e.Y)), c.inRegister(x).op, result.op)
		return result
	}
	op, ok := map[token.Token]instruction{token.ADD: c.floats.addBits, token.SUB: c.floats.subtractBits, token.AND: c.VANDPD, token.OR: c.VORPD}[e.Op]
	if !ok {
		c.refuse(e, "this operator")
	}
	return c.apply(op, x, c.number(e.Y))
}

// lanesWhere returns the mask of the lanes in which a condition on floats holds.
func (c *compiler) lanesWhere(condition ast.Expr) reg.Register {
	const lessThan = operand.U8(1)
	e, ok := ast.Unparen(condition).(*ast.BinaryExpr)
	if !ok {
		c.refuse(condition, "this condition")
	}
	var mask reg.Register = c.YMM()
	if c.lanes == wideLanes {
		mask = c.K()
	}
	switch {
	case e.Op == token.LSS:
		c.floats.compare(lessThan, c.number(e.Y).op, c.inRegister(c.number(e.X)).op, mask)
	case e.Op == token.GTR:
		c.floats.compare(lessThan, c.number(e.X).op, c.inRegister(c.number(e.Y)).op, mask)
	case e.Op == token.LAND && c.lanes == wideLanes:
		c.KANDW(c.lanesWhere(e.X), c.lanesWhere(e.Y), mask)
	case e.Op == token.LAND:
		c.VANDPD(c.lanesWhere(e.X), c.lanesWhere(e.Y), mask)
	default:
		c.refuse(e, "this condition on floats")
	}
	return mask
}

// blend returns x in the lanes of the mask, and old in the others.
func (c *compiler) blend(mask reg.Register, x, old number) number {
	result := c.newNumber()
	if c.lanes == wideLanes {
		c.floats.blendMasked(x.op, old.op, mask, result.op)
	} else {
		c.floats.blendSigned(mask, c.inRegister(x).op, old.op, result.op)
	}
	return result
}
