package main

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"
)

// expression emits the code for an expression with one value.
func (c *compiler) expression(e ast.Expr) value {
	known := c.info.Types[e]
	if known.Value != nil {
		return c.literal(e, known)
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

// isConstant reports whether the type checker has worked out the value of e.
func (c *compiler) isConstant(e ast.Expr) bool { return c.info.Types[e].Value != nil }

// literal returns the value of a constant expression.
func (c *compiler) literal(e ast.Expr, known types.TypeAndValue) value {
	if isBits(known.Type) {
		bits, _ := constant.Uint64Val(constant.ToInt(known.Value))
		return c.constant(bits)
	}
	if isVarying(known.Type) {
		x, _ := constant.Float64Val(known.Value)
		return c.float(x)
	}
	n, _ := constant.Int64Val(constant.ToInt(known.Value))
	if n != int64(int32(n)) {
		c.refuse(e, "an integer beyond 32 bits")
	}
	return integer{offset: int(n)}
}

// identifier returns the value of a variable. It loads an argument that is still on the stack.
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

// unary emits the address of a struct or an array, or the negative of a float.
func (c *compiler) unary(e *ast.UnaryExpr) value {
	if e.Op == token.AND {
		if target, ok := c.expression(e.X).(place); ok {
			return target
		}
	}
	if e.Op == token.SUB && isVarying(c.info.TypeOf(e)) {
		return c.apply(c.VXORPD, c.realNumber(e.X), c.constant(c.signBit()))
	}
	c.refuse(e, "this operator")
	return nil
}

// call emits a call, and returns its results. A conversion needs no code, a function of the program is inlined,
// and any other function must be one that builtin knows.
func (c *compiler) call(e *ast.CallExpr) []value {
	if target := c.info.Types[e.Fun]; target.IsType() {
		from := c.info.TypeOf(e.Args[0])
		if isVarying(target.Type) != isVarying(from) || isBits(target.Type) != isBits(from) {
			c.refuse(e, "a conversion between a float and an integer")
		}
		if basic, ok := target.Type.Underlying().(*types.Basic); ok && sizes.Sizeof(basic) < 4 {
			c.refuse(e, fmt.Sprint("a conversion to ", target.Type))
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

// builtin emits a function of the language or of package math, for which the processor has instructions.
func (c *compiler) builtin(name string, e *ast.CallExpr) value {
	floatPair := len(e.Args) == 2 && isVarying(c.info.TypeOf(e))
	switch {
	case name == "len":
		return c.expression(e.Args[0]).(slice).length
	case name == "min" && len(e.Args) == 2 && !floatPair:
		return c.least(c.integer(e.Args[0]), c.integer(e.Args[1]))
	case name == "min" && floatPair:
		return c.apply(c.floats.least, c.realNumber(e.Args[0]), c.number(e.Args[1]))
	case name == "max" && floatPair:
		return c.apply(c.floats.greatest, c.realNumber(e.Args[0]), c.number(e.Args[1]))
	case name == "math.Abs":
		return c.apply(c.VANDPD, c.number(e.Args[0]), c.constant(c.signBit()-1))
	case name == "math.Sqrt":
		root := c.newNumber()
		c.floats.root(c.number(e.Args[0]).op, root.op)
		return root
	case c.reinterprets(name):
		return c.number(e.Args[0])
	}
	c.refuse(e, "this call of "+name)
	return nil
}

// reinterprets reports whether the named function converts between a lane's float and its bits, which needs no code.
func (c *compiler) reinterprets(name string) bool {
	if c.compact {
		return name == "math.Float32bits" || name == "math.Float32frombits"
	}
	return name == "math.Float64bits" || name == "math.Float64frombits"
}

// inline emits the body of a function in place of its call, and returns its results.
func (c *compiler) inline(callee *types.Func, body source, e *ast.CallExpr) []value {
	if slices.Contains(c.inlining, callee) {
		c.refuse(e, "recursion")
	}
	own := map[types.Object]*variable{}
	if receiver := callee.Signature().Recv(); receiver != nil {
		method := e.Fun.(*ast.SelectorExpr)
		own[receiver] = &variable{value: c.shared(c.receiverOf(method)), readOnly: true}
	}
	for i, argument := range e.Args {
		parameter := callee.Signature().Params().At(i)
		own[parameter] = &variable{value: c.shared(c.expression(argument)), readOnly: true}
	}

	callerInfo, callerVariables := c.info, c.variables
	c.info, c.variables = body.info, own
	c.inlining = append(c.inlining, callee)
	results := c.untilReturn(body.decl.Body.List)
	c.inlining = c.inlining[:len(c.inlining)-1]
	c.info, c.variables = callerInfo, callerVariables
	if len(results) != callee.Signature().Results().Len() {
		c.refuse(body.decl, "a return that does not list its results")
	}
	return results
}

// untilReturn emits the statements of a function, and returns its results. A return may come early
// only under "if inFloat32", which is settled here.
func (c *compiler) untilReturn(list []ast.Stmt) []value {
	isReturn := func(s ast.Stmt) bool {
		_, ok := s.(*ast.ReturnStmt)
		return ok
	}
	for _, s := range list {
		if end, ok := s.(*ast.ReturnStmt); ok {
			return c.expressions(end.Results)
		}
		if branch, ok := s.(*ast.IfStmt); ok && types.ExprString(branch.Cond) == "inFloat32" {
			if branch.Else != nil || !slices.ContainsFunc(branch.Body.List, isReturn) {
				c.refuse(branch, "an if inFloat32 that does not end in a return, or that has an else")
			}
			if c.compact {
				return c.untilReturn(branch.Body.List)
			}
			continue
		}
		c.statement(s)
	}
	return nil
}

// expressions returns the values of a list of expressions, or of one call with several results.
func (c *compiler) expressions(list []ast.Expr) []value {
	if len(list) == 1 && !c.isConstant(list[0]) {
		if call, ok := list[0].(*ast.CallExpr); ok {
			return c.call(call)
		}
	}
	var values []value
	for _, e := range list {
		values = append(values, c.expression(e))
	}
	return values
}
