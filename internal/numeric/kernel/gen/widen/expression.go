package main

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"
)

// expression emits the code for an expression with one value.
func (c *compiler) expression(e ast.Expr) value {
	known := c.info.Types[e]
	if known.Value != nil {
		return c.literal(known)
	}
	t := c.info.TypeOf(e)
	if t == nil {
		c.refuse(e, "a type error")
	}
	if isLanesType(t, "Width") {
		return integer{offset: 1}
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return c.expression(e.X)
	case *ast.Ident:
		return c.identifier(e)
	case *ast.SelectorExpr:
		return c.selected(e)
	case *ast.CompositeLit:
		return c.recordOf(e)
	case *ast.IndexExpr:
		return c.element(c.expression(e.X), c.info.TypeOf(e.X), c.integer(e.Index))
	case *ast.SliceExpr:
		return c.subslice(e)
	case *ast.CallExpr:
		return c.call(e)[0]
	case *ast.UnaryExpr:
		return c.unary(e)
	case *ast.BinaryExpr:
		if isVarying(t) {
			return c.arithmetic(e)
		}
		return c.integerArithmetic(e)
	}
	c.refuse(e, "this expression")
	return nil
}

func (c *compiler) literal(known types.TypeAndValue) value {
	if isBits(known.Type) {
		bits, _ := constant.Uint64Val(constant.ToInt(known.Value))
		return c.constant(bits)
	}
	if isVarying(known.Type) {
		x, _ := constant.Float64Val(known.Value)
		return c.float(x)
	}
	n, _ := constant.Int64Val(constant.ToInt(known.Value))
	return integer{offset: int(n)}
}

func (c *compiler) identifier(name *ast.Ident) value {
	v := c.variables[c.info.ObjectOf(name)]
	if v == nil {
		c.refuse(name, "a variable that is not its own")
	}
	switch held := v.value.(type) {
	case stackedScalar:
		return c.read(held.at, c.info.TypeOf(name))
	case stackedSlice:
		return c.readSlice(held)
	}
	return v.value
}

func (c *compiler) unary(e *ast.UnaryExpr) value {
	if e.Op == token.AND {
		if target, ok := c.expression(e.X).(place); ok {
			return target
		}
	}
	if e.Op == token.SUB && isVarying(c.info.TypeOf(e)) {
		return c.apply(c.VXORPD, c.number(e.X), c.constant(c.signBit()))
	}
	c.refuse(e, "this operator")
	return nil
}

// call emits a conversion, a function that the processor has, or the body of any other.
func (c *compiler) call(e *ast.CallExpr) []value {
	if target := c.info.Types[e.Fun]; target.IsType() {
		from := c.info.TypeOf(e.Args[0])
		if isVarying(target.Type) != isVarying(from) || isBits(target.Type) != isBits(from) {
			c.refuse(e, "a conversion between a float and an integer")
		}
		return []value{c.expression(e.Args[0])}
	}
	switch callee := typeutil.Callee(c.info, e).(type) {
	case *types.Builtin:
		return []value{c.builtin(callee.Name(), e)}
	case *types.Func:
		if body, ok := c.functions[callee]; ok {
			return c.inline(callee, body, e)
		}
		return []value{c.builtin(callee.FullName(), e)}
	}
	c.refuse(e, "a call of a function value")
	return nil
}

func (c *compiler) builtin(name string, e *ast.CallExpr) value {
	floatPair := len(e.Args) == 2 && isVarying(c.info.TypeOf(e))
	switch {
	case name == "len":
		return c.expression(e.Args[0]).(slice).length
	case name == "min" && len(e.Args) == 2 && !floatPair:
		return c.least(c.integer(e.Args[0]), c.integer(e.Args[1]))
	case name == "min" && floatPair:
		return c.apply(c.floats.least, c.number(e.Args[0]), c.number(e.Args[1]))
	case name == "max" && floatPair:
		return c.apply(c.floats.greatest, c.number(e.Args[0]), c.number(e.Args[1]))
	case name == "math.Abs":
		return c.apply(c.VANDPD, c.number(e.Args[0]), c.constant(c.signBit()-1))
	case name == "math.Sqrt":
		root := c.newNumber()
		c.floats.root(c.number(e.Args[0]).op, root.op)
		return root
	case !c.compact && (name == "math.Float64bits" || name == "math.Float64frombits"),
		c.compact && (name == "math.Float32bits" || name == "math.Float32frombits"):
		return c.number(e.Args[0])
	}
	c.refuse(e, "this call of "+name)
	return nil
}

// inline emits the body of a function in place of its call, and returns its results.
func (c *compiler) inline(callee *types.Func, body source, e *ast.CallExpr) []value {
	own := map[types.Object]*variable{}
	if receiver := callee.Signature().Recv(); receiver != nil {
		own[receiver] = &variable{value: c.shared(c.receiverOf(e.Fun.(*ast.SelectorExpr))), argument: true}
	}
	for i, argument := range e.Args {
		parameter := callee.Signature().Params().At(i)
		own[parameter] = &variable{value: c.shared(c.expression(argument)), argument: true}
	}

	callerInfo, callerVariables := c.info, c.variables
	c.info, c.variables = body.info, own
	results := c.untilReturn(body.decl.Body.List)
	c.info, c.variables = callerInfo, callerVariables
	return results
}

// untilReturn emits the statements of a function, and returns its results. A return may come early
// only under "if inFloat32", which is settled here.
func (c *compiler) untilReturn(list []ast.Stmt) []value {
	for _, s := range list {
		branch, isBranch := s.(*ast.IfStmt)
		end, isEnd := s.(*ast.ReturnStmt)
		switch {
		case isEnd:
			return c.expressions(end.Results)
		case !isBranch || types.ExprString(branch.Cond) != "inFloat32":
			c.statement(s)
		case c.compact:
			return c.untilReturn(branch.Body.List)
		}
	}
	return nil
}

// expressions returns the values of a list of expressions, or of one call with several results.
func (c *compiler) expressions(list []ast.Expr) []value {
	if call, ok := list[0].(*ast.CallExpr); ok && len(list) == 1 && c.info.Types[call].Value == nil {
		return c.call(call)
	}
	var values []value
	for _, e := range list {
		values = append(values, c.expression(e))
	}
	return values
}
