package main

import (
	"go/ast"
	"go/token"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// integer is the sum of a register, which is nil in a constant, and an offset. Keeping the two
// apart lets x[i+1] share the scaled index of x[i].
type integer struct {
	reg    reg.Register
	offset int
}

func (integer) isValue() {}

func (c *compiler) integer(e ast.Expr) integer {
	n, ok := c.expression(e).(integer)
	if !ok {
		c.refuse(e, "anything but an integer here")
	}
	return n
}

// constantInteger returns the value of an expression that must be a constant.
func (c *compiler) constantInteger(e ast.Expr) int {
	if !c.isConstant(e) {
		c.refuse(e, "anything but a constant here")
	}
	return c.integer(e).offset
}

// toNewRegister returns n in a new register, which the caller may overwrite.
func (c *compiler) toNewRegister(n integer) reg.Register {
	result := c.GP64()
	if n.reg == nil {
		c.MOVQ(operand.I32(n.offset), result)
		return result
	}
	c.MOVQ(n.reg, result)
	if n.offset != 0 {
		c.ADDQ(operand.I32(n.offset), result)
	}
	return result
}

// toRegister returns n in a register that may belong to a variable, and so must not be overwritten.
func (c *compiler) toRegister(n integer) reg.Register {
	if n.reg != nil && n.offset == 0 {
		return n.reg
	}
	return c.toNewRegister(n)
}

func (c *compiler) integerArithmetic(e *ast.BinaryExpr) integer {
	x := c.integer(e.X)
	y := c.integer(e.Y)
	switch e.Op {
	case token.ADD:
		return c.add(x, y)
	case token.SUB:
		return c.subtract(x, y)
	case token.MUL:
		return c.multiply(x, y)
	case token.SHR:
		result := c.toNewRegister(x)
		c.SARQ(operand.U8(c.constantInteger(e.Y)), result)
		return integer{reg: result}
	case token.AND_NOT:
		result := c.toNewRegister(x)
		c.ANDQ(operand.I32(^c.constantInteger(e.Y)), result)
		return integer{reg: result}
	default:
		c.refuse(e, "this operator")
		return integer{}
	}
}

func (c *compiler) add(x, y integer) integer {
	result := integer{reg: x.reg, offset: x.offset + y.offset}
	switch {
	case x.reg == nil:
		result.reg = y.reg
	case y.reg != nil:
		result.reg = c.toNewRegister(integer{reg: x.reg})
		c.ADDQ(y.reg, result.reg)
	}
	return result
}

func (c *compiler) subtract(x, y integer) integer {
	result := integer{reg: x.reg, offset: x.offset - y.offset}
	if y.reg != nil {
		result.reg = c.toNewRegister(integer{reg: x.reg})
		c.SUBQ(y.reg, result.reg)
	}
	return result
}

func (c *compiler) multiply(x, y integer) integer {
	zero, one := integer{}, integer{offset: 1}
	if x == zero || y == one {
		return x
	}
	result := c.toNewRegister(x)
	c.IMULQ(c.toRegister(y), result)
	return integer{reg: result}
}

// least returns the smaller of two integers.
func (c *compiler) least(x, y integer) integer {
	result := c.toNewRegister(x)
	other := c.toRegister(y)
	end := c.newLabel("least")
	c.CMPQ(result, other)
	c.JLE(operand.LabelRef(end))
	c.MOVQ(other, result)
	c.mark(end)
	return integer{reg: result}
}

// jump goes to a label if a comparison of integers has the given outcome.
func (c *compiler) jump(label string, condition ast.Expr, outcome bool) {
	e, ok := ast.Unparen(condition).(*ast.BinaryExpr)
	if !ok {
		c.refuse(condition, "this condition")
	}
	byOperator := map[token.Token]struct{ ifTrue, ifFalse func(operand.Op) }{
		token.LSS: {ifTrue: c.JL, ifFalse: c.JGE},
		token.LEQ: {ifTrue: c.JLE, ifFalse: c.JG},
		token.GTR: {ifTrue: c.JG, ifFalse: c.JLE},
		token.GEQ: {ifTrue: c.JGE, ifFalse: c.JL},
		token.EQL: {ifTrue: c.JZ, ifFalse: c.JNE},
		token.NEQ: {ifTrue: c.JNE, ifFalse: c.JZ},
	}
	jumps, ok := byOperator[e.Op]
	if !ok {
		c.refuse(e, "this condition on integers")
	}
	c.compare(c.integer(e.X), c.integer(e.Y))
	if outcome {
		jumps.ifTrue(operand.LabelRef(label))
	} else {
		jumps.ifFalse(operand.LabelRef(label))
	}
}

// compare sets the flags for a conditional jump.
func (c *compiler) compare(x, y integer) {
	if y.reg == nil {
		c.CMPQ(c.toRegister(x), operand.I32(y.offset))
	} else {
		c.CMPQ(c.toRegister(x), c.toRegister(y))
	}
}
