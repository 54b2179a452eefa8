package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

const project = "github.com/onebit-mimo/onebit"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newModule returns the directory of an empty module that may import the project's internal packages, and that of package lanes.
func newModule(t *testing.T) (module, lanes string) {
	root, err := filepath.Abs("../../../../..")
	must(t, err)
	requirements, err := os.ReadFile(filepath.Join(root, "go.mod"))
	must(t, err)
	sums, err := os.ReadFile(filepath.Join(root, "go.sum"))
	must(t, err)
	text := strings.Replace(string(requirements), project, project+"/cases", 1)
	text += fmt.Sprintf("require %s v0.0.0\nreplace %[1]s => %q\n", project, root)
	module = t.TempDir()
	must(t, os.WriteFile(filepath.Join(module, "go.mod"), []byte(text), 0o666))
	must(t, os.WriteFile(filepath.Join(module, "go.sum"), sums, 0o666))
	return module, filepath.Join(root, "internal/numeric/lanes")
}

// goTool runs the go command in a directory, with one more setting in its environment.
func goTool(t *testing.T, directory, setting string, args ...string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "go", args...)
	command.Dir = directory
	command.Env = append(os.Environ(), setting)
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", command, err, output)
	}
}

// The cases are in testdata/cases. This test compiles them, and runs their own test on each instruction set.
func TestKernelsComputeWhatGoDoes(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("the cases run on amd64")
	}
	module, lanes := newModule(t)
	must(t, os.CopyFS(module, os.DirFS("testdata/cases")))
	p, err := load([]string{module, lanes})
	must(t, err)
	cases := slices.IndexFunc(p.packages, func(pkg *packages.Package) bool { return pkg.Name == "cases" })
	must(t, p.write(p.packages[cases]))
	goTool(t, "..", "GOARCH=amd64", "run", "./neon", filepath.Join(module, "lanes_amd64.s"))

	t.Run("AVX2", func(t *testing.T) { goTool(t, module, "GODEBUG=cpu.avx512f=off", "test") })
	emulate := []string{"run", project + "/internal/numeric/kernel/testdata/avx512", "."}
	t.Run("AVX-512", func(t *testing.T) { goTool(t, module, "GOARCH=amd64", emulate...) })
	t.Run("NEON", func(t *testing.T) {
		if _, err := exec.LookPath("qemu-aarch64"); err != nil {
			t.Skip(err)
		}
		goTool(t, module, "GOARCH=arm64", "test", "-exec", "qemu-aarch64")
	})
	t.Run("plain Go", func(t *testing.T) { goTool(t, module, "GOARCH=amd64", "test", "-tags", "purego") })

	// Each fault replaces the first instance of a text. The first form of the first kernel is for AVX-512.
	faults := []struct {
		name, file, right, wrong string
		command                  []string
		want                     string
	}{
		{"a field that has moved", "cases.go", "from, to int32", "to, from int32", []string{"build"}, "lanes_asm.go"},
		{"a wrong instruction", "lanes_amd64.s", "VADDPS", "VSUBPS", emulate, "where the AVX2 form leaves"},
		{"an unknown instruction", "lanes_amd64.s", "VSQRTPS", "VRCP14PS", emulate, "unknown instruction VRCP14PS"},
		{"a kernel that no test runs", "cases_test.go", `{"a quotient", quotient},`, "", emulate, "no test reaches this part of quotientAsm"},
	}
	for _, fault := range faults {
		t.Run(fault.name+" is found", func(t *testing.T) {
			path := filepath.Join(module, fault.file)
			text, err := os.ReadFile(path)
			must(t, err)
			must(t, os.WriteFile(path, []byte(strings.Replace(string(text), fault.right, fault.wrong, 1)), 0o666))
			command := exec.CommandContext(t.Context(), "go", fault.command...)
			command.Dir = module
			if output, err := command.CombinedOutput(); err == nil || !strings.Contains(string(output), fault.want) {
				t.Errorf("got %v and\n%s\nwant a failure with %q", err, output, fault.want)
			}
			must(t, os.WriteFile(path, text, 0o666))
		})
	}
}

// preamble starts the file of each refused kernel. That kernel is then on line 17.
const preamble = `package refused
import ("math"; "` + lanesPath + `")
const inFloat32 = false
var global float64
var _ = math.Pi
type pair struct{ re, im float64 }
type odd struct{ a, b, c float64 }
type state struct {
	gain float64; count int; on bool; odds []odd; shared []float64; apply func(float64) float64
}
func assigns(x float64) float64 { x = 1; return x }
func early(n int) int { if n > 0 { return 1 }; return 0 }
func endless(n int) int { return endless(n) }
func unfinished(x float64) float64 { y := x; if inFloat32 { y = 1 }; return y }
func named() (x float64) { return }
//lanes:kernel
`

func TestWhatWidenCannotCompileIsRefused(t *testing.T) {
	// many declares variables and then uses them all, so that they need a register each.
	many := func(n int, declare, use string) string {
		var declared, used string
		for i := range n {
			declared += fmt.Sprintf(declare, i)
			used += fmt.Sprintf(use, i)
		}
		return declared + used
	}
	cases := []struct {
		name string
		code string // a whole function, or the body of one with the arguments v, x, n and s
		line int    // where the fault is, if not in the kernel's own line; -1 if it has no one place
		want string
	}{
		{name: "a name without Lane", code: "func f(v lanes.Vector) {}", want: "a name that does not end in Lane"},
		{name: "a receiver by value", code: "func (s state) fLane() {}", want: "a receiver that is not a pointer"},
		{name: "a result", code: "func fLane() int { return 1 }", want: "results"},
		{name: "a struct as an argument", code: "func fLane(p pair) {}", want: "the argument p"},
		{name: "a type error", code: "v[0] = missing", want: "a type error"},

		{name: "switch", code: "switch n {}", want: "this statement"},
		{name: "break", code: "for range v { break }", want: "this statement"},
		{name: "return", code: "return", want: "this statement"},
		{name: "else", code: "if n > 0 {} else {}", want: "an if with an else"},
		{name: "a statement before a condition", code: "if m := n; m > 0 {}", want: "a first statement"},
		{name: "an endless loop", code: "for {}", want: "a loop without a condition"},
		{name: "a range that assigns", code: "i := 0; for i = range v {}; v[i] = 0", want: "a range that assigns"},
		{name: "a var with a value", code: "var y float64 = 1; v[0] = y", want: "this declaration"},
		{name: "an integer var", code: "var i int; v[i] = 0", want: "this declaration"},

		{name: "a flag as a condition", code: "if s.on {}", want: "this condition"},
		{name: "&& on integers", code: "if n > 0 && n < 3 {}", want: "this condition on integers"},
		{name: "<= on floats", code: "if x <= 1 {}", want: "this condition on floats"},
		{name: "|| on floats", code: "if x < 1 || x > 2 {}", want: "this condition on floats"},
		{name: "floats and integers in one condition", code: "if x < 1 && n < 1 {}", want: "anything but a float"},
		{name: "a loop on floats", code: "for v[0] < 1 {}", want: "anything but an integer"},
		{name: "a store under a mask", code: "if x < 1 { v[0] = 1 }", want: "under an if on floats"},
		{name: "an if under a mask", code: "if x < 1 { if x < 0 {} }", want: "under an if on floats"},
		{name: "a loop under a mask", code: "if x < 1 { for range v {} }", want: "under an if on floats"},
		{name: "an integer set under a mask", code: "i := 0; if x < 1 { i = 1 }; v[i] = 0", want: "under an if on floats"},
		{name: "an integer raised under a mask", code: "i := 0; if x < 1 { i++ }; v[i] = 0", want: "this change of an integer"},

		{name: "a store to a shared slice", code: "s.shared[0] = x", want: "a store that is not to a Vector"},
		{name: "a store to a field", code: "s.gain = x", want: "a store that is not to a Vector"},
		{name: "an assignment to an argument", code: "x = 1", want: "a variable that is not its own"},
		{name: "an assignment to a range's index", code: "for i := range v { i++ }", want: "a variable that is not its own"},
		{name: "a slice that changes in a loop", code: "w := v; for range n { w = w[1:] }", want: "this assignment in a loop"},
		{name: "a global variable", code: "v[0] = global", want: "a variable that is not its own"},
		{name: "a field of an unknown type", code: "on := s.on; _ = on", want: "a value of type bool"},
		{name: "elements of 24 bytes", code: "v[0] = s.odds[n].a", want: "elements of 24 bytes"},
		{name: "a slice with a capacity", code: "w := v[0:1:2]; w[0] = 0", want: "this slice expression"},

		{name: "a division of integers", code: "v[n/2] = 0", want: "this operator"},
		{name: "an integer that is multiplied in place", code: "i := n; i *= 2; v[i] = 0", want: "this change of an integer"},
		{name: "a shift by a variable", code: "v[n>>n] = 0", want: "anything but a constant"},
		{name: "a constant beyond 32 bits", code: "if n < 1<<32 {}", want: "an integer beyond 32 bits"},
		{name: "an integer as a float", code: "v[0] = float64(n)", want: "a conversion between a float and an integer"},
		{name: "a float as an integer", code: "v[int(x)] = 0", want: "a conversion between a float and an integer"},
		{name: "an integer cut short", code: "v[uint8(n)] = 0", want: "a conversion to uint8"},
		{name: "+= on bits", code: "var b uint64; b += 1", want: "anything but a float"},
		{name: "++ on bits", code: "var b uint64; b++", want: "anything but a float"},
		{name: "a comparison of bits", code: "var b uint64; if b < 1 {}", want: "anything but a float"},
		{name: "max of bits", code: "var b uint64; b = max(b, 1)", want: "anything but a float"},
		{name: "the negative of bits", code: "var b uint64; b = -b", want: "anything but a float"},
		{name: "bits of one precision only", code: "v[0] = math.Float64frombits(math.Float64bits(x))", want: "this call of math.Float64frombits"},

		{name: "a literal without names", code: "p := pair{x, x}; v[0] = p.re", want: "a field without its name"},
		{name: "a field left out", code: "p := pair{re: x}; v[0] = p.im", want: "a field that its literal does not name"},
		{name: "an array literal", code: "a := [2]float64{1: x}; v[0] = a[1]", want: "a literal that is not of a struct"},

		{name: "an unknown function", code: "v[0] = math.Sin(x)", want: "this call of math.Sin"},
		{name: "min of three", code: "v[0] = min(x, 1, v[1])", want: "this call of min"},
		{name: "a function value", code: "v[0] = s.apply(x)", want: "a call of a function value"},
		{name: "a function that assigns to its argument", code: "v[0] = assigns(x)", line: 11, want: "a variable that is not its own"},
		{name: "a function that returns early", code: "v[early(n)] = 0", line: 12, want: "this statement"},
		{name: "recursion", code: "v[endless(n)] = 0", line: 13, want: "recursion"},
		{name: "inFloat32 without a return", code: "v[0] = unfinished(x)", line: 14, want: "an if inFloat32 that does not end in a return"},
		{name: "a bare return", code: "v[0] = named()", line: 15, want: "a return that does not list its results"},

		{name: "17 floats at once", code: many(17, "x%d := v[%[1]d]; ", "v[%d] = x%[1]d; "), line: -1, want: "fAsm holds more than 16 floats"},
		{name: "17 integers at once", code: many(17, "i%d := n + %[1]d; ", "v[i%d] = 0; "), line: -1, want: "failed to allocate registers"},
	}
	module, _ := newModule(t)
	var directories []string
	for i, c := range cases {
		if !strings.HasPrefix(c.code, "func") {
			c.code = "func fLane(v lanes.Vector, x float64, n int, s *state) { " + c.code + " }"
		}
		directories = append(directories, filepath.Join(module, fmt.Sprint(i)))
		must(t, os.Mkdir(directories[i], 0o777))
		must(t, os.WriteFile(filepath.Join(directories[i], "kernel.go"), []byte(preamble+c.code), 0o666))
	}
	p, err := load(directories)
	must(t, err)

	for i, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			isCase := func(pkg *packages.Package) bool { return filepath.Base(pkg.Dir) == fmt.Sprint(i) }
			err := p.write(p.packages[slices.IndexFunc(p.packages, isCase)])
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Fatalf("got %v, want an error with %q", err, c.want)
			}
			if place := fmt.Sprintf("kernel.go:%d:", cmp.Or(c.line, 17)); c.line >= 0 && !strings.Contains(err.Error(), place) {
				t.Errorf("got %v, want it at %s", err, place)
			}
			if files, _ := os.ReadDir(directories[i]); len(files) != 1 {
				t.Errorf("a refusal left the files %v", files)
			}
		})
	}
}
