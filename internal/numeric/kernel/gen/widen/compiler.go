package main

import (
	"fmt"
	"go/ast"
	"go/types"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The float64 lanes in a register of AVX2, and of AVX-512.
const narrowLanes, wideLanes = 4, 8

// compiler writes the assembly of one package.
type compiler struct {
	*build.Context
	program
	constants map[uint64]operand.Mem // the constants in read-only memory, by their bits
	fields    []field                // the fields of structs that the assembly reads

	// These fields say which of a kernel's four forms is being compiled.
	lanes   int  // the number of float64 in a register
	compact bool // the lanes are twice as many, and hold float32
	floats  instructions

	// These fields describe the current place in the source.
	current   ast.Node      // the statement, or before the first the kernel
	inlining  []*types.Func // the functions whose calls are under way
	info      *types.Info   // the types in the current function, which may be an inlined one
	variables map[types.Object]*variable
	labels    int          // the number of labels in the kernel so far
	depth     int          // the number of loops and branches around the current statement
	mask      reg.Register // the lanes in which that statement counts, or nil for all
	// scaled holds the indices that have been turned into bytes since the last label.
	scaled map[scaledIndex]reg.Register
}

// value is what an expression comes to: an integer, a number, a record, a slice or a place.
type value interface{ isValue() }

// variable is a local variable or an argument.
type variable struct {
	value    value
	depth    int  // the compiler's depth at its declaration
	readOnly bool // it is an argument, whose registers are the caller's, or the index of a range loop
}

func newCompiler(p program) *compiler {
	c := &compiler{Context: build.NewContext(), program: p, constants: map[uint64]operand.Mem{}}
	c.ConstraintExpr("!purego")
	return c
}

// refusal is the panic by which refuse gets back to program.write.
type refusal struct{ error }

// refuse gives up at something that is outside the language of kernels.
func (c *compiler) refuse(at ast.Node, what string) {
	panic(refusal{fmt.Errorf("%s: a kernel cannot have %s", c.files.Position(at.Pos()), what)})
}

// compile writes four forms of a kernel in one function: for AVX-512 and AVX2, each in float32 and float64.
// The last two arguments, wide and compact, pick the form that runs.
func (c *compiler) compile(k kernel, body source) {
	arguments := types.NewTuple(k.assemblyArguments()...)
	signature := types.NewSignatureType(nil, nil, nil, arguments, nil, false)
	c.Function(k.assembly)
	c.Attributes(attr.NOSPLIT)
	c.Signature(gotypes.NewSignature(nil, signature))
	c.labels = 0

	c.unless("wide", "narrow")
	c.compileBoth(wideLanes, k, body)
	c.Label("narrow")
	c.compileBoth(narrowLanes, k, body)
}

// unless jumps if the named argument is false.
func (c *compiler) unless(argument, label string) {
	flag := c.Load(c.Param(argument), c.GP8L())
	c.TESTB(flag, flag)
	c.JZ(operand.LabelRef(label))
}

// compileBoth writes a kernel for one size of register, in float32 and then in float64.
func (c *compiler) compileBoth(lanes int, k kernel, body source) {
	double := c.newLabel("double")
	c.lanes = lanes
	c.unless("compact", double)
	c.compact = true
	c.floats = c.forFloat32()
	c.compileOnce(k, body)
	c.Label(double)
	c.compact = false
	c.floats = c.forFloat64()
	c.compileOnce(k, body)
}

// compileOnce writes the form of a kernel that the compiler is set to.
func (c *compiler) compileOnce(k kernel, body source) {
	c.current = body.decl
	c.info = body.info
	c.variables = map[types.Object]*variable{}
	c.scaled = map[scaledIndex]reg.Register{}
	for i, argument := range k.arguments() {
		c.variables[argument] = &variable{value: c.argument(i, argument), readOnly: true}
	}
	c.statements(body.decl.Body.List)
	c.VZEROUPPER()
	c.RET()
}

// argument returns an argument of the kernel. All but pointers stay on the stack until they are used.
func (c *compiler) argument(index int, v *types.Var) value {
	onStack := c.ParamIndex(index)
	addressOf := func(part gotypes.Component) operand.Mem {
		resolved, err := part.Resolve()
		if err != nil {
			c.refuse(c.current, "the argument "+v.Name()+", which is not a number, a slice or a pointer")
		}
		return resolved.Addr
	}
	switch v.Type().Underlying().(type) {
	case *types.Pointer:
		pointer := c.Load(onStack, c.GP64())
		return place{at: operand.Mem{Base: pointer}}
	case *types.Slice:
		return stackedSlice{
			start:  addressOf(onStack.Base()),
			length: addressOf(onStack.Len()),
			kind:   v.Type(),
		}
	}
	return stackedScalar{at: addressOf(onStack)}
}

func (c *compiler) newLabel(purpose string) string {
	c.labels++
	return fmt.Sprint(purpose, c.labels)
}

// mark places a label. The paths that join there have not scaled the same indices, so it forgets them all.
func (c *compiler) mark(label string) {
	c.Label(label)
	clear(c.scaled)
}

// isLanesType reports whether t is the named type of package lanes.
func isLanesType(t types.Type, name string) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Name() == name && named.Obj().Pkg().Path() == lanesPath
}

// isKind reports whether t is a basic type of the given kind.
func isKind(t types.Type, kind types.BasicKind) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Kind() == kind
}

// isVarying reports whether a value of type t differs from lane to lane.
func isVarying(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	isFloat := ok && basic.Info()&types.IsFloat != 0
	return isFloat || isBits(t)
}

// isBits reports whether t can hold the bits of a float.
func isBits(t types.Type) bool { return isKind(t, types.Uint64) || isKind(t, types.Uint32) }
