package chanfile

import (
	"fmt"
	"strconv"
	"strings"
)

// The limits on a file. Each is checked before memory is allocated for it.
const (
	maxValues       = 1 << 26 // that are kept: 1 GiB
	maxStoredBytes  = 1 << 34 // that one pass decompresses or reads
	maxRealizations = 1 << 22
	maxVariables    = 1 << 20 // with every field and cell
	maxDepth        = 32      // of structs, cells and groups
	maxAxes         = 64
	maxName         = 1 << 12
)

// Variable is one of the things in a file.
type Variable struct {
	Name  string // as [WithVariable] takes it; empty for a .npy file
	Shape []int
	Type  string // for people to read, such as "complex float64" or "text"
}

// String describes the variable, as in "H: 16x4x100 complex float64".
func (v Variable) String() string {
	if v.Shape == nil && strings.Contains(v.Type, " link ") { // which has no shape to tell of
		return printable(v.Name) + ": " + v.Type
	}
	return fmt.Sprintf("%s: %s %s", printable(v.Name), times(v.Shape), v.Type)
}

// content says what a variable could be to a reader of channels.
type content int

const (
	noNumbers content = iota // text or truth values
	numbers
	sealed    // something that may have numbers inside, such as an object
	container // a cell or struct array, whose elements are variables of their own
	alias     // a soft link, which is another name for its target
)

// variable is one whose header has been read.
type variable struct {
	Variable
	content content
	complex bool
	matlab  bool // it has MATLAB's default axes
	// columnMajor says that the first axis is the fastest in the stored order.
	columnMajor bool
	nested      bool // in a struct, cell or group
	stacked     bool // its slowest axis counts the elements of a cell or struct array
	hidden      bool // it is listed as part of another variable, such as a stack or a pair
	octave      bool // it is from Octave's save -hdf5
	note        string
	target      string // the path of an alias

	load    func(sink) error
	problem error // why it cannot be loaded, in place of load
}

// values returns the number of elements, as a float that cannot overflow.
func (v *variable) values() float64 {
	n := 1.0
	for _, extent := range v.Shape {
		n *= float64(extent)
	}
	return n
}

func (v *variable) longAxes() []int { return longAxes(v.Shape) }

// longAxes returns the places of the axes that are longer than 1.
func longAxes(shape []int) (places []int) {
	for i, n := range shape {
		if n > 1 {
			places = append(places, i)
		}
	}
	return places
}

func (v *variable) setNumbers(n number, isComplex bool) {
	v.content, v.complex, v.Type = numbers, isComplex, n.String()
	if isComplex {
		v.Type = "complex " + v.Type
	}
}

// seal marks a variable that is not read, with what it is and the remedy.
func (v *variable) seal(what, remedy string) {
	v.content, v.Type, v.problem = sealed, what, malformed("%s is %s; %s", printable(v.Name), what, remedy)
}

func describe(variables []*variable) string {
	const most = 20
	if len(variables) == 0 {
		return "no variables"
	}
	var parts []string
	for _, v := range variables[:min(len(variables), most)] {
		kind := times(v.Shape)
		if v.content != numbers {
			kind = v.Type
		}
		parts = append(parts, fmt.Sprintf("%s (%s)", printable(v.Name), kind))
	}
	if len(variables) > most {
		parts = append(parts, "and more")
	}
	return strings.Join(parts, ", ")
}

func times(shape []int) string {
	if len(shape) == 0 {
		return "a scalar"
	}
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", "x")
}

// printable keeps a name from a file from carrying control codes to a terminal.
func printable(name string) string {
	if name == "" {
		return "an array"
	}
	return strings.Trim(strconv.Quote(name), `"`)
}
