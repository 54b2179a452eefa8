package main

import (
	"go/ast"
	"go/token"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An if on floats becomes a mask of lanes. With AVX-512 that is a mask register, and with AVX2 it is
// a vector in which the chosen lanes have all their bits set.

// lanesWhere returns the mask of the lanes in which a condition on floats holds.
func (c *compiler) lanesWhere(condition ast.Expr) reg.Register {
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
		c.markLess(e.X, e.Y, mask)
	case e.Op == token.GTR:
		c.markLess(e.Y, e.X, mask)
	case e.Op == token.LAND && c.lanes == wideLanes:
		c.KANDW(c.lanesWhere(e.X), c.lanesWhere(e.Y), mask)
	case e.Op == token.LAND:
		c.VANDPD(c.lanesWhere(e.X), c.lanesWhere(e.Y), mask)
	default:
		c.refuse(e, "this condition on floats")
	}
	return mask
}

// markLess sets mask to the lanes in which x < y.
func (c *compiler) markLess(x, y ast.Expr, mask reg.Register) {
	const lessThan = operand.U8(1) // the predicate of the comparison
	right := c.realNumber(y)
	left := c.inRegister(c.number(x))
	c.floats.compare(lessThan, right.op, left.op, mask)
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
