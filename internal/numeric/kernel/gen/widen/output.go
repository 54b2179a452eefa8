package main

import (
	"fmt"
	"go/ast"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"golang.org/x/tools/go/packages"
)

const lanesPath = "github.com/onebit-mimo/onebit/internal/numeric/lanes"

// kernel names the three forms of a kernel.
type kernel struct {
	lane      string // the function as it was written, for one lane
	wrapper   string // the generated function that takes a width
	assembly  string // the function in assembly, which the wrapper calls
	signature *types.Signature
}

func (c *compiler) newKernel(function *types.Func, decl *ast.FuncDecl) kernel {
	k := kernel{lane: function.Name(), signature: function.Signature()}
	k.wrapper = strings.TrimSuffix(k.lane, "Lane")
	k.assembly = k.wrapper + "Asm"
	if k.wrapper == k.lane || decl.Type.Results != nil {
		c.refuse(decl, "results, or a name that does not end in Lane")
	}
	if receiver := k.signature.Recv(); receiver != nil {
		// Assembly has no methods, so the receiver's type becomes a part of the name.
		pointer, ok := receiver.Type().(*types.Pointer)
		if !ok {
			c.refuse(decl, "a receiver that is not a pointer")
		}
		owner := pointer.Elem().(*types.Named).Obj().Name()
		k.assembly += "Of" + strings.ToUpper(owner[:1]) + owner[1:]
	}
	return k
}

// arguments returns any receiver, and then the parameters.
func (k kernel) arguments() []*types.Var {
	all := slices.Collect(k.signature.Params().Variables())
	if receiver := k.signature.Recv(); receiver != nil {
		return slices.Insert(all, 0, receiver)
	}
	return all
}

// assemblyArguments returns the arguments of the assembly. Their names are changed, so that none names a register.
func (k kernel) assemblyArguments() []*types.Var {
	var all []*types.Var
	for _, v := range k.arguments() {
		all = append(all, types.NewParam(0, nil, v.Name()+"Arg", v.Type()))
	}
	flag := types.Typ[types.Bool]
	return append(all, types.NewParam(0, nil, "wide", flag), types.NewParam(0, nil, "compact", flag))
}

// write compiles the kernels of a package into its directory.
func (p program) write(pkg *packages.Package) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			refused, ok := problem.(refusal)
			if !ok {
				panic(problem)
			}
			err = refused.error
		}
	}()
	c := newCompiler(p)
	var kernels []kernel
	for _, decl := range functionsOf(pkg) {
		if isKernel(decl) {
			function := pkg.TypesInfo.Defs[decl.Name].(*types.Func)
			k := c.newKernel(function, decl)
			c.compile(k, p.functions[function])
			kernels = append(kernels, k)
		}
	}
	if len(kernels) == 0 {
		return nil
	}
	assembly, err := c.assembly()
	if err != nil {
		return fmt.Errorf("%s: %w", pkg.Name, err)
	}
	if err := os.WriteFile(filepath.Join(pkg.Dir, "lanes_amd64.s"), assembly, 0o666); err != nil {
		return err
	}

	fast := newGoFile(pkg.Types)
	plain := newGoFile(pkg.Types)
	for _, k := range kernels {
		fast.addFast(k)
		plain.addPlain(k)
	}
	fast.addOffsets(c.fields)
	if err := fast.save(filepath.Join(pkg.Dir, "lanes_asm.go"), "(amd64 || arm64) && !purego"); err != nil {
		return err
	}
	return plain.save(filepath.Join(pkg.Dir, "lanes_noasm.go"), "!(amd64 || arm64) || purego")
}

// assembly allocates the registers, and returns the text of all that has been compiled.
func (c *compiler) assembly() ([]byte, error) {
	file, err := c.Result()
	if err != nil {
		return nil, err
	}
	for _, function := range file.Functions() {
		dropUnused(function)
	}
	if err := pass.Compile.Execute(file); err != nil {
		return nil, err
	}
	for _, function := range file.Functions() {
		dropIdleMoves(function)
		broadcastConstants(function)
		if err := checkNarrowRegisters(function); err != nil {
			return nil, err
		}
	}
	return printer.NewGoAsm(printer.Config{Name: "gen/widen"}).Print(file)
}
