package main

import (
	"go/ast"
	"go/token"

	"github.com/mmcloughlin/avo/operand"
)

func (c *compiler) statements(list []ast.Stmt) {
	for _, s := range list {
		c.statement(s)
	}
}

func (c *compiler) statement(s ast.Stmt) {
	if s == nil { // A loop may lack its first or its last statement.
		return
	}
	defer func(outer ast.Node) { c.current = outer }(c.current)
	c.current = s
	switch s := s.(type) {
	case *ast.AssignStmt:
		c.assignment(s)
	case *ast.IncDecStmt:
		op := token.ADD
		if s.Tok == token.DEC {
			op = token.SUB
		}
		c.increment(s.X, op)
	case *ast.DeclStmt:
		c.declaration(s.Decl.(*ast.GenDecl))
	case *ast.ExprStmt:
		c.expressions([]ast.Expr{s.X})
	case *ast.IfStmt:
		c.branch(s)
	case *ast.ForStmt:
		c.loop(s)
	case *ast.RangeStmt:
		c.rangeLoop(s)
	default:
		c.refuse(s, "this statement")
	}
}

// declaration declares constants, which need no code, or floats that start at zero.
func (c *compiler) declaration(d *ast.GenDecl) {
	if d.Tok == token.CONST {
		return
	}
	for _, spec := range d.Specs {
		floats, ok := spec.(*ast.ValueSpec)
		if !ok || floats.Values != nil || !isVarying(c.info.TypeOf(floats.Type)) {
			c.refuse(spec, "this declaration")
		}
		for _, name := range floats.Names {
			zero := c.newNumber()
			c.VXORPD(zero.op, zero.op, zero.op)
			c.define(name, zero)
		}
	}
}

// nested emits statements that may run any number of times.
func (c *compiler) nested(list ...ast.Stmt) {
	if c.mask != nil {
		c.refuse(c.current, "a loop or a branch under an if on floats")
	}
	c.depth++
	c.statements(list)
	c.depth--
}

// branch emits an if. A condition on integers becomes a jump. A condition on floats differs from lane
// to lane, so its body always runs, and its assignments take effect only in the lanes of a mask.
func (c *compiler) branch(s *ast.IfStmt) {
	if s.Init != nil || s.Else != nil || c.mask != nil {
		c.refuse(s, "an if with an else or a first statement, or under an if on floats")
	}
	if c.comparesFloats(s.Cond) {
		c.mask = c.lanesWhere(s.Cond)
		c.statements(s.Body.List)
		c.mask = nil
		return
	}
	end := c.newLabel("skip")
	c.jump(end, s.Cond, false)
	c.nested(s.Body.List...)
	c.mark(end)
}

func (c *compiler) comparesFloats(condition ast.Expr) bool {
	e, ok := ast.Unparen(condition).(*ast.BinaryExpr)
	if !ok {
		return false
	}
	// The left operand is either one side of a comparison, or the first condition of an &&.
	return isVarying(c.info.TypeOf(e.X)) || c.comparesFloats(e.X)
}

// loop emits a for loop, which tests its condition before the first turn and then at the end of each.
func (c *compiler) loop(s *ast.ForStmt) {
	if s.Cond == nil {
		c.refuse(s, "a loop without a condition")
	}
	top := c.newLabel("loop")
	end := c.newLabel("done")
	c.statement(s.Init)
	c.jump(end, s.Cond, false)
	c.mark(top)
	c.nested(s.Body.List...)
	c.nested(s.Post)
	c.jump(top, s.Cond, true)
	c.mark(end)
}

// rangeLoop emits a loop over an integer or a slice.
func (c *compiler) rangeLoop(s *ast.RangeStmt) {
	if s.Tok == token.ASSIGN {
		c.refuse(s, "a range that assigns to variables declared before it")
	}
	over := c.owned(c.expression(s.X))
	var count integer
	switch over := over.(type) {
	case integer:
		count = over
	case slice:
		count = over.length
	default:
		c.refuse(s, "a range over this")
	}
	top := c.newLabel("loop")
	end := c.newLabel("done")
	index := integer{reg: c.toNewRegister(integer{})}
	if key, ok := s.Key.(*ast.Ident); ok {
		c.variables[c.info.Defs[key]] = &variable{value: index, readOnly: true}
	}
	c.compare(index, count)
	c.JGE(operand.LabelRef(end))
	c.mark(top)
	if s.Value != nil {
		c.assign(s.Value, c.element(over, c.info.TypeOf(s.X), index))
	}
	c.nested(s.Body.List...)
	c.ADDQ(operand.I32(1), index.reg)
	c.compare(index, count)
	c.JL(operand.LabelRef(top))
	c.mark(end)
}
