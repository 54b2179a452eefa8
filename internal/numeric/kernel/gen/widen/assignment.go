package main

import (
	"go/ast"
	"go/token"

	"github.com/mmcloughlin/avo/operand"
)

// operators has the operator in each assignment such as +=.
var operators = map[token.Token]token.Token{
	token.ADD_ASSIGN: token.ADD,
	token.SUB_ASSIGN: token.SUB,
	token.MUL_ASSIGN: token.MUL,
	token.QUO_ASSIGN: token.QUO,
}

func (c *compiler) assignment(s *ast.AssignStmt) {
	if op, ok := operators[s.Tok]; ok {
		c.update(s.Lhs[0], op, s.Rhs[0])
		return
	}
	if s.Tok != token.DEFINE && s.Tok != token.ASSIGN {
		c.refuse(s, "this assignment")
	}
	values := c.expressions(s.Rhs)
	if len(values) > 1 {
		// Copy all the values first, since one of them may be a target too, as in a swap.
		for i, v := range values {
			values[i] = c.owned(v)
		}
	}
	// The stores go first, since their indices are those from before the statement.
	for _, toNames := range []bool{false, true} {
		for i, target := range s.Lhs {
			if _, isName := target.(*ast.Ident); isName == toNames {
				c.assign(target, values[i])
			}
		}
	}
}

// update emits target = target op e.
func (c *compiler) update(target ast.Expr, op token.Token, e ast.Expr) {
	if !isVarying(c.info.TypeOf(target)) {
		c.addToInteger(target, op, c.integer(e))
		return
	}
	old := c.realNumber(target)
	if name, ok := target.(*ast.Ident); ok && c.mask == nil {
		c.local(name)    // refuses a variable that may not change
		old.spare = true // The result takes the old value's place, so it may take its register too.
	}
	c.assign(target, c.operate(target, op, old, e))
}

// increment emits target++, or target-- if op is token.SUB.
func (c *compiler) increment(target ast.Expr, op token.Token) {
	if !isVarying(c.info.TypeOf(target)) {
		c.addToInteger(target, op, integer{offset: 1})
		return
	}
	change := 1.0
	if op == token.SUB {
		change = -1
	}
	c.assign(target, c.apply(c.floats.add, c.realNumber(target), c.float(change)))
}

// addToInteger emits target += by, or target -= by.
func (c *compiler) addToInteger(target ast.Expr, op token.Token, by integer) {
	name, ok := target.(*ast.Ident)
	isSum := op == token.ADD || op == token.SUB
	if !ok || !isSum || c.mask != nil {
		c.refuse(target, "this change of an integer")
	}
	var amount operand.Op = operand.I32(by.offset)
	if by.reg != nil {
		amount = c.toRegister(by)
	}
	counter := c.local(name).value.(integer).reg
	if op == token.ADD {
		c.ADDQ(amount, counter)
	} else {
		c.SUBQ(amount, counter)
	}
	clear(c.scaled)
}

// local returns the variable with the given name, and refuses one that may not be assigned to.
func (c *compiler) local(name *ast.Ident) *variable {
	v := c.variables[c.info.ObjectOf(name)]
	if v == nil || v.readOnly {
		c.refuse(name, "an assignment to a variable that is not its own")
	}
	return v
}

// assign emits target = v, or target := v if this is where the target is declared.
func (c *compiler) assign(target ast.Expr, v value) {
	name, isName := target.(*ast.Ident)
	switch {
	case !isName:
		c.store(target, v)
	case name.Name == "_":
	case c.info.Defs[name] != nil:
		c.define(name, v)
	default:
		c.overwrite(name, v)
	}
}

// store writes v to an element of a Vector.
func (c *compiler) store(target ast.Expr, v value) {
	element, ok := target.(*ast.IndexExpr)
	if !ok || !isLanesType(c.info.TypeOf(element.X), "Vector") || c.mask != nil {
		c.refuse(target, "a store that is not to a Vector, or that is under an if on floats")
	}
	x := c.inRegister(v.(number))
	c.VMOVUPD(x.op, c.number(element).op)
}

// define declares a variable, with v in registers of its own.
func (c *compiler) define(name *ast.Ident, v value) {
	c.variables[c.info.Defs[name]] = &variable{value: c.shared(c.owned(v)), depth: c.depth}
}

// overwrite gives a variable a new value. If no loop or branch has begun since the variable's
// declaration, it takes over the value's registers. Otherwise the value is copied into the variable's
// old registers, where every path expects it.
func (c *compiler) overwrite(name *ast.Ident, v value) {
	target := c.local(name)
	if c.mask != nil {
		x, ok := v.(number)
		if !ok {
			c.refuse(name, "this assignment under an if on floats")
		}
		v = c.blend(c.mask, x, target.value.(number))
	}
	if target.depth == c.depth {
		target.value = c.shared(c.owned(v))
		return
	}
	switch old := target.value.(type) {
	case number:
		if x := v.(number); x.op != old.op {
			c.VMOVUPD(x.op, old.op)
		}
	case integer:
		c.MOVQ(c.toRegister(v.(integer)), old.reg)
		clear(c.scaled)
	default:
		c.refuse(name, "this assignment in a loop or a branch")
	}
}

// owned returns v in registers that no variable can change.
func (c *compiler) owned(v value) value {
	switch v := v.(type) {
	case number:
		return c.spareCopy(v)
	case integer:
		return integer{reg: c.toNewRegister(v)}
	case slice:
		return slice{start: v.start, length: integer{reg: c.toNewRegister(v.length)}, kind: v.kind}
	case place:
		return place{at: c.unindexed(v.at)}
	}
	return v
}

// shared returns v as a variable holds it: a number is in a register that is not spare.
func (c *compiler) shared(v value) value {
	if x, ok := v.(number); ok {
		return number{op: c.inRegister(x).op}
	}
	return v
}
