// Avx512 checks the AVX-512 kernels on any processor that has AVX2:
//
//	go run ./internal/numeric/kernel/testdata/avx512 [-exec command] package...
//
// It builds the tests of the packages with an overlay, which selects AVX-512 and has package emulator run
// each function in assembly that takes an argument wide. Then it runs each test and example with -short, in a
// process of its own. It fails if one of them fails, if the emulator finds a fault, or if the packages have
// an instruction of AVX-512 that never ran.
package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/onebit-mimo/onebit/internal/numeric/kernel/testdata/avx512/emulator"
)

const (
	kernelPath   = "github.com/onebit-mimo/onebit/internal/numeric/kernel"
	emulatorPath = kernelPath + "/testdata/avx512/emulator"
)

// usesAVX512 matches an instruction with a register that only AVX-512 has.
var usesAVX512 = regexp.MustCompile(`^\t.*\b([ZK]\d+|[XY](1[6-9]|[23]\d))\b`)

// testName matches a line of the list that a test binary prints.
var testName = regexp.MustCompile(`(?m)^(Test|Example)\w*$`)

// listed is a package, as go list describes it.
type listed struct {
	ImportPath, Dir           string
	GoFiles, SFiles           []string
	TestGoFiles, XTestGoFiles []string
	Deps                      []string
	DepOnly                   bool
}

// checker holds the state of a check.
type checker struct {
	work    string            // a temporary directory
	prefix  []string          // the command that runs a test binary, if any
	overlay map[string]string // the file that stands in for each of the project's
	reached map[string]string // for each file of assembly, the file in which the emulator marks the lines that ran
}

func main() {
	log.SetFlags(0)
	prefix := flag.String("exec", "", "run the test binaries with this `command`")
	flag.Parse()
	work, err := os.MkdirTemp("", "avx512")
	if err != nil {
		log.Fatal(err)
	}
	c := checker{work: work, prefix: strings.Fields(*prefix), overlay: map[string]string{}, reached: map[string]string{}}
	if err := errors.Join(c.check(flag.Args()), os.RemoveAll(work)); err != nil {
		log.Fatal(err)
	}
}

func (c *checker) check(patterns []string) error {
	all, err := list(patterns)
	if err != nil {
		return err
	}
	for _, pkg := range all {
		if err := c.divert(pkg); err != nil {
			return err
		}
	}
	asked := slices.DeleteFunc(all, func(pkg listed) bool { return pkg.DepOnly })
	if err := c.runTests(asked); err != nil {
		return err
	}
	return c.checkReached(asked)
}

// list returns the packages and their dependencies, but only those that can reach a kernel.
func list(patterns []string) ([]listed, error) {
	output, err := run(exec.Command("go", append([]string{"list", "-deps", "-json"}, patterns...)...))
	if err != nil {
		return nil, err
	}
	var all []listed
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var pkg listed
		if err := decoder.Decode(&pkg); err != nil {
			return nil, err
		}
		if pkg.ImportPath == kernelPath || slices.Contains(pkg.Deps, kernelPath) || !pkg.DepOnly && len(pkg.SFiles) > 0 {
			all = append(all, pkg)
		}
	}
	return all, nil
}

// run returns what a command prints. An error holds all that it printed.
func run(command *exec.Cmd) ([]byte, error) {
	var output, problems bytes.Buffer
	command.Stdout, command.Stderr = &output, &problems
	if err := command.Run(); err != nil {
		return nil, fmt.Errorf("%v: %w\n%s%s", command, err, &output, &problems)
	}
	return output.Bytes(), nil
}

// save writes a new file in the temporary directory, and returns its path.
func (c *checker) save(text string) (string, error) {
	file, err := os.CreateTemp(c.work, "")
	if err != nil {
		return "", err
	}
	_, err = file.WriteString(text)
	return file.Name(), errors.Join(err, file.Close())
}

// diversion takes a kernel's name, its parameters, those as the fields of a struct, their names, and the two files
// of an emulator.Kernel. Such a struct has the layout of the frame in which assembly gets its arguments.
const diversion = `
var %[1]sEmulated = emulator.Kernel{Name: %[1]q, Source: %[6]q, Reached: %[7]q}

func %[1]s(%[2]s) {
	frame := struct{ %[3]s }{%[4]s}
	native := func() { %[1]sNative(%[5]s) }
	if wide {
		emulator.Call(&%[1]sEmulated, &frame, native)
	} else {
		native()
	}
}
`

// divert adds a package to the overlay. Each kernel gets a new name, and its old one goes to a function that calls the emulator.
func (c *checker) divert(pkg listed) error {
	if len(pkg.SFiles) == 0 {
		return nil
	}
	changed := map[string]string{}
	for _, name := range pkg.SFiles {
		path := filepath.Join(pkg.Dir, name)
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		changed[path] = string(text)
		if c.reached[path], err = c.save(""); err != nil {
			return err
		}
	}

	for _, name := range pkg.GoFiles {
		path := filepath.Join(pkg.Dir, name)
		source, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, source, 0)
		if err != nil {
			return err
		}
		text, added := string(source), ""
		for _, decl := range file.Decls {
			function, ok := decl.(*ast.FuncDecl)
			if !ok || function.Body != nil {
				continue
			}
			var names, fields []string
			for _, field := range function.Type.Params.List {
				kind := source[field.Type.Pos()-file.FileStart : field.Type.End()-file.FileStart]
				for _, name := range field.Names {
					names = append(names, name.Name)
					fields = append(fields, name.Name+" "+string(kind))
				}
			}
			if !slices.Contains(names, "wide") {
				continue
			}
			kernel := function.Name.Name
			text = strings.Replace(text, "func "+kernel+"(", "func "+kernel+"Native(", 1)
			for _, name := range pkg.SFiles {
				assembly := filepath.Join(pkg.Dir, name)
				if before, after, found := strings.Cut(changed[assembly], "TEXT ·"+kernel+"("); found {
					changed[assembly] = before + "TEXT ·" + kernel + "Native(" + after
					added += fmt.Sprintf(diversion, kernel, strings.Join(fields, ", "), strings.Join(fields, "; "),
						strings.Join(names, ", "), "frame."+strings.Join(names, ", frame."), assembly, c.reached[assembly])
				}
			}
		}
		if added == "" {
			continue
		}
		if pkg.ImportPath == kernelPath {
			added += "\nfunc init() { useWide = true }\n"
		}
		clause := "\npackage " + file.Name.Name + "\n"
		changed[path] = strings.Replace(text, clause, fmt.Sprintf("%simport %q\n", clause, emulatorPath), 1) + added
	}

	for path, text := range changed {
		var err error
		if c.overlay[path], err = c.save(text); err != nil {
			return err
		}
	}
	return nil
}

// runTests builds the tests of each package under the overlay, and runs them one by one.
func (c *checker) runTests(packages []listed) error {
	description, err := json.Marshal(map[string]map[string]string{"Replace": c.overlay})
	if err != nil {
		return err
	}
	overlay, err := c.save(string(description))
	if err != nil {
		return err
	}
	var passed, stopped atomic.Int64
	group, failed := errgroup.WithContext(context.Background())
	group.SetLimit(runtime.NumCPU())
	for i, pkg := range packages {
		if len(pkg.TestGoFiles)+len(pkg.XTestGoFiles) == 0 || failed.Err() != nil {
			continue
		}
		binary := filepath.Join(c.work, fmt.Sprint(i, "-", filepath.Base(pkg.Dir), ".test"))
		test := func(flags ...string) ([]byte, error) {
			words := slices.Concat(c.prefix, []string{binary}, flags)
			command := exec.CommandContext(failed, words[0], words[1:]...)
			command.Dir = pkg.Dir
			command.Env = append(os.Environ(), "TMPDIR="+c.work, "ONEBIT_SLOW_TESTS=", "GODEBUG=gcshrinkstackoff=1,"+os.Getenv("GODEBUG"))
			return run(command)
		}
		var names []byte
		_, err := run(exec.Command("go", "test", "-c", "-vet=off", "-overlay", overlay, "-o", binary, pkg.ImportPath))
		if err == nil {
			names, err = test("-test.list", ".")
		}
		if err != nil {
			return cmp.Or(group.Wait(), err)
		}
		for _, name := range testName.FindAllString(string(names), -1) {
			group.Go(func() error {
				_, err := test("-test.short", "-test.timeout=10m", "-test.run", "^"+name+"$")
				if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == emulator.Stopped {
					stopped.Add(1)
					return nil
				}
				passed.Add(1)
				return err
			})
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	fmt.Printf("%d tests ran to their end, and %d for as long as they reached new instructions\n", passed.Load(), stopped.Load())
	return nil
}

// checkReached returns an error that lists the kernels with an instruction of AVX-512 that never ran.
func (c *checker) checkReached(packages []listed) error {
	var missed []error
	kernels, instructions := map[string]bool{}, 0
	for _, pkg := range packages {
		for _, name := range pkg.SFiles {
			path := filepath.Join(pkg.Dir, name)
			text, err := os.ReadFile(path)
			if err != nil {
				return err
			}
			reached, err := os.ReadFile(c.reached[path])
			if err != nil {
				return err
			}
			kernel, ranBefore := "", true
			for i, line := range strings.Split(string(text), "\n") {
				if header, ok := strings.CutPrefix(line, "TEXT ·"); ok {
					kernel, _, _ = strings.Cut(header, "(")
					ranBefore = true
				}
				if !usesAVX512.MatchString(line) {
					continue
				}
				kernels[path+kernel] = true
				instructions++
				number := i + 1
				ran := number < len(reached) && reached[number] != 0
				if !ran && ranBefore {
					missed = append(missed, fmt.Errorf("%s:%d: no test reaches this part of %s", path, number, kernel))
				}
				ranBefore = ran
			}
		}
	}
	if len(kernels) == 0 {
		return errors.New("these packages have no AVX-512 kernel")
	}
	if len(missed) == 0 {
		fmt.Printf("all %d instructions of AVX-512 ran, in %d kernels\n", instructions, len(kernels))
	}
	return errors.Join(missed...)
}
