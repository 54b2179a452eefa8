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

// fixed returns the value of a constant.
func (c *compiler) fixed(e ast.Expr) int {
	if c.info.Types[e].Value == nil {
		c.refuse(e, "anything but a constant here")
	}
	return c.integer(e).offset
}

// sum returns n in a new register.
func (c *compiler) sum(n integer) reg.Register {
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

// whole returns n in a register that must not be overwritten.
func (c *compiler) whole(n integer) reg.Register {
	if n.reg != nil && n.offset == 0 {
		return n.reg
	}
	return c.sum(n)
}

func (c *compiler) integerArithmetic(e *ast.BinaryExpr) integer {
	x, y := c.integer(e.X), c.integer(e.Y)
	switch e.Op {
	case token.ADD:
		return c.add(x, y)
	case token.SUB:
		return c.subtract(x, y)
	case token.MUL:
		return c.multiply(x, y)
	case token.SHR:
		result := c.sum(x)
		c.SARQ(operand.U8(c.fixed(e.Y)), result)
		return integer{reg: result}
	case token.AND_NOT:
		result := c.sum(x)
		c.ANDQ(operand.I32(^c.fixed(e.Y)), result)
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
		result.reg = c.sum(integer{reg: x.reg})
		c.ADDQ(y.reg, result.reg)
	}
	return result
}

func (c *compiler) subtract(x, y integer) integer {
	result := integer{reg: x.reg, offset: x.offset - y.offset}
	if y.reg != nil {
		result.reg = c.sum(integer{reg: x.reg})
		c.SUBQ(y.reg, result.reg)
	}
	return result
}

func (c *compiler) multiply(x, y integer) integer {
	if y == (integer{offset: 1}) {
		return x
	}
	if x == (integer{}) {
		return x
	}
	result := c.sum(x)
	c.IMULQ(c.whole(y), result)
	return integer{reg: result}
}

func (c *compiler) least(x, y integer) integer {
	result, other := c.sum(x), c.whole(y)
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
	jumps, ok := map[token.Token]struct{ ifTrue, ifFalse func(operand.Op) }{
		token.LSS: {c.JL, c.JGE},
		token.LEQ: {c.JLE, c.JG},
		token.GTR: {c.JG, c.JLE},
		token.GEQ: {c.JGE, c.JL},
		token.EQL: {c.JZ, c.JNE},
		token.NEQ: {c.JNE, c.JZ},
	}[e.Op]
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

func (c *compiler) compare(x, y integer) {
	if y.reg == nil {
		c.CMPQ(c.whole(x), operand.I32(y.offset))
	} else {
		c.CMPQ(c.whole(x), c.whole(y))
	}
}
