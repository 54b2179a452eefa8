package main

import (
	"go/ast"
	"go/types"
)

// record is a struct of floats in registers, by the names of its fields.
type record map[string]value

func (record) isValue() {}

// recordOf emits a literal that names every field.
func (c *compiler) recordOf(literal *ast.CompositeLit) record {
	if _, ok := c.info.TypeOf(literal).Underlying().(*types.Struct); !ok {
		c.refuse(literal, "a literal that is not of a struct")
	}
	fields := record{}
	for _, e := range literal.Elts {
		pair, ok := e.(*ast.KeyValueExpr)
		if !ok {
			c.refuse(e, "a field without its name")
		}
		name := pair.Key.(*ast.Ident).Name
		fields[name] = c.shared(c.owned(c.expression(pair.Value)))
	}
	return fields
}

// selected returns a field of a record, or of a struct in memory.
func (c *compiler) selected(e *ast.SelectorExpr) value {
	selection := c.info.Selections[e]
	if selection == nil {
		c.refuse(e, "a variable that is not its own")
	}
	v := c.follow(e.X, selection.Index())
	if v == nil {
		c.refuse(e, "a field that its literal does not name")
	}
	return v
}
