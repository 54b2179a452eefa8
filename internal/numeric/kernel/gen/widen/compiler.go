package main

import (
	"fmt"
	"go/ast"
	"go/types"
	"log"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The lanes in a register of AVX2, and of AVX-512.
const narrowLanes, wideLanes = 4, 8

// compiler writes the assembly of one package.
type compiler struct {
	*build.Context
	program
	constants map[uint64]operand.Mem // by their bits
	fields    []field                // that the assembly reads

	lanes     int
	info      *types.Info // of the function in hand
	variables map[types.Object]*variable
	labels    int
	depth     int          // the loops and branches around the statement in hand
	mask      reg.Register // the lanes in which that statement counts, or nil for all
	// scaled holds the indices that have been turned into bytes since the last label.
	scaled map[scaledIndex]reg.Register
}

// value is what an expression comes to: an integer, a number, a record, a slice or a place.
type value interface{ isValue() }

// variable is a local variable or an argument.
type variable struct {
	value    value
	depth    int  // at which it was declared
	argument bool // so it shares its registers with the caller
}

func newCompiler(p program) *compiler {
	c := &compiler{Context: build.NewContext(), program: p, constants: map[uint64]operand.Mem{}}
	c.ConstraintExpr("!purego")
	return c
}

// refuse ends the run at something that is outside the language of kernels.
func (c *compiler) refuse(at ast.Node, what string) {
	log.Fatalf("%s: a kernel cannot have %s", c.files.Position(at.Pos()), what)
}

// compile writes a kernel twice over in one function, whose last argument picks the width.
func (c *compiler) compile(k kernel, body source) {
	wide := types.NewParam(0, nil, "wide", types.Typ[types.Bool])
	arguments := types.NewTuple(append(k.arguments(), wide)...)
	c.Function(k.assembly)
	c.Attributes(attr.NOSPLIT)
	c.Signature(gotypes.NewSignature(nil, types.NewSignatureType(nil, nil, nil, arguments, nil, false)))
	c.labels = 0

	flag := c.Load(c.Param("wide"), c.GP8L())
	c.TESTB(flag, flag)
	c.JZ(operand.LabelRef("narrow"))
	c.compileFor(wideLanes, k, body)
	c.Label("narrow")
	c.compileFor(narrowLanes, k, body)
}

func (c *compiler) compileFor(lanes int, k kernel, body source) {
	c.lanes = lanes
	c.info = body.info
	c.variables = map[types.Object]*variable{}
	c.scaled = map[scaledIndex]reg.Register{}
	for _, argument := range k.arguments() {
		c.variables[argument] = &variable{value: c.argument(argument), argument: true}
	}
	c.statements(body.decl.Body.List)
	c.VZEROUPPER()
	c.RET()
}

// argument returns an argument of the kernel. All but pointers stay on the stack until they are used.
func (c *compiler) argument(v *types.Var) value {
	onStack := c.Param(v.Name())
	switch v.Type().Underlying().(type) {
	case *types.Pointer:
		return place{at: operand.Mem{Base: c.Load(onStack, c.GP64())}}
	case *types.Slice:
		return stackedSlice{
			start:  addressOf(onStack.Base()),
			length: addressOf(onStack.Len()),
			vector: isLanesType(v.Type(), "Vector"),
		}
	}
	return stackedScalar{at: addressOf(onStack)}
}

func addressOf(argument gotypes.Component) operand.Mem {
	resolved, err := argument.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return resolved.Addr
}

func (c *compiler) newLabel(purpose string) string {
	c.labels++
	return fmt.Sprint(purpose, c.labels)
}

// mark places a label. Other paths join there, on which no index has been scaled.
func (c *compiler) mark(label string) {
	c.Label(label)
	clear(c.scaled)
}

// isLanesType reports whether t is the named type of package lanes.
func isLanesType(t types.Type, name string) bool {
	named, ok := t.(*types.Named)
	return ok && named.Obj().Name() == name && named.Obj().Pkg().Path() == lanesPath
}

// isKind reports whether t is a basic type of the given kind.
func isKind(t types.Type, kind types.BasicKind) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Kind() == kind
}

// isVarying reports whether a value of type t differs from lane to lane.
func isVarying(t types.Type) bool {
	return isKind(t, types.Float64) || isKind(t, types.UntypedFloat) || isKind(t, types.Uint64)
}
