// Widen compiles kernels that are written in plain Go for one lane into assembly for all the
// lanes of a register:
//
//	widen directory...
//
// So a kernel is its own plain twin. It is a function or a method whose name ends in Lane, and
// whose doc comment has the line //lanes:kernel. For a kernel factorLane, widen writes a function
// factor that takes a lanes.Width first, and runs factorLane itself at a width of 1.
//
// A kernel keeps to a part of Go:
//
//   - Each float, and each unsigned integer that holds its bits, has a value for each lane. At the
//     width lanes.Compact they all have 32 bits, and the constant inFloat32 of package lanes counts as true.
//   - An element of a lanes.Vector is read from each lane's own memory. Any other float64 in memory
//     is the same in all lanes. Only a Vector is written.
//   - Bits take only +, -, &, |, << and >>, and no assignment such as +=.
//   - Integers are the same in all lanes, and they alone steer loops and index slices. An
//     expression of the type lanes.Width is 1.
//   - An if on floats uses <, > and &&, has no else, and only assigns to local variables.
//   - A struct of floats may be made by a literal that names its fields.
//   - Arguments are integers, floats, slices and pointers to structs. There are no results.
//   - Functions of the given directories are inlined. They may not assign to their arguments, and
//     return only at their end.
//   - The only other functions are len, min, max, math.Abs, math.Sqrt, and the conversions of package math
//     between floats and their bits.
//
// Products are fused into sums. Given a NaN, min and max return it on arm64 as in Go, but on amd64 their
// second argument. The assembly checks no bounds, and spills no registers. Anything that widen cannot
// compile is an error.
package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"log"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/tools/go/packages"
)

// source is the syntax of a function, and the types of its expressions.
type source struct {
	decl *ast.FuncDecl
	info *types.Info
}

// program holds the functions that kernels may call.
type program struct {
	files     *token.FileSet
	packages  []*packages.Package
	functions map[*types.Func]source
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: widen directory...")
	}
	p, err := load(os.Args[1:])
	if err != nil {
		log.Fatal(err)
	}
	for _, pkg := range p.packages {
		if err := p.write(pkg); err != nil {
			log.Fatal(err)
		}
	}
}

// load reads the packages without their assembly. It lets type errors pass, since a package
// calls what widen has yet to write.
func load(directories []string) (program, error) {
	p := program{files: token.NewFileSet(), functions: map[*types.Func]source{}}
	var patterns []string
	for _, directory := range directories {
		path, err := filepath.Abs(directory)
		if err != nil {
			return p, err
		}
		patterns = append(patterns, path)
	}
	config := &packages.Config{
		Mode:       packages.LoadAllSyntax,
		Dir:        directories[0],
		Fset:       p.files,
		BuildFlags: []string{"-tags=purego"},
	}
	var err error
	if p.packages, err = packages.Load(config, patterns...); err != nil {
		return p, err
	}
	for _, pkg := range p.packages {
		for _, problem := range pkg.Errors {
			if problem.Kind != packages.TypeError {
				return p, fmt.Errorf("loading %s: %w", pkg.ID, problem)
			}
		}
		for _, decl := range functionsOf(pkg) {
			function := pkg.TypesInfo.Defs[decl.Name].(*types.Func)
			p.functions[function] = source{decl: decl, info: pkg.TypesInfo}
		}
	}
	return p, nil
}

// functionsOf returns the functions and methods of a package, but for the generated ones.
func functionsOf(pkg *packages.Package) []*ast.FuncDecl {
	var found []*ast.FuncDecl
	for _, file := range pkg.Syntax {
		if ast.IsGenerated(file) {
			continue
		}
		for _, decl := range file.Decls {
			if function, ok := decl.(*ast.FuncDecl); ok {
				found = append(found, function)
			}
		}
	}
	return found
}

func isKernel(decl *ast.FuncDecl) bool {
	isMark := func(line *ast.Comment) bool { return line.Text == "//lanes:kernel" }
	return decl.Doc != nil && slices.ContainsFunc(decl.Doc.List, isMark)
}
