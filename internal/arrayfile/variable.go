package arrayfile

import (
	"fmt"
	"strconv"
	"strings"
)

// The limits on a file. Each is checked before memory is allocated for it.
const (
	// MaxStoredBytes is the most that one pass decompresses or reads.
	MaxStoredBytes = 1 << 34

	maxVariables = 1 << 20 // with every field and cell
	maxDepth     = 32      // of structs, cells and groups
	maxAxes      = 64
	maxName      = 1 << 12
)

// Content says what a variable holds.
type Content int

// The contents of a variable.
const (
	NoNumbers Content = iota // such as text
	Numbers
	Booleans  // which load as 0 and 1
	Sealed    // something that is not read, but may have numbers inside, such as an object
	container // a cell or struct array, whose elements are variables of their own
	alias     // a soft link, which is another name for its target
)

// Variable is one of the things in a file, whose header has been read.
type Variable struct {
	Name  string // as Catalog.Named takes it; empty for a .npy file
	Shape []int
	Type  string // for people to read, such as "complex float64" or "text"

	Content Content
	Complex bool
	MATLAB  bool // it has MATLAB's default axes
	// ColumnMajor says that the first axis is the fastest in the stored order.
	ColumnMajor bool
	Nested      bool  // in a struct, cell or group
	Stacked     bool  // its slowest axis counts the elements of a cell or struct array
	Octave      bool  // it is from Octave's save -hdf5
	Note        error // what was guessed about it, as a check.Text, or nil

	Load    func(Sink) error
	Problem error // why it cannot be loaded, in place of Load

	hidden bool   // it is listed as part of another variable, such as a stack or a pair
	target string // the path of an alias
}

// String describes the variable, as in "H: 16x4x100 complex float64".
func (v *Variable) String() string {
	if v.Shape == nil && strings.Contains(v.Type, " link ") { // An external link has no shape.
		return Printable(v.Name) + ": " + v.Type
	}
	return fmt.Sprintf("%s: %s %s", Printable(v.Name), Times(v.Shape), v.Type)
}

// BaseName returns the variable's name within its struct or group.
func (v *Variable) BaseName() string { return v.Name[strings.LastIndexAny(v.Name, "./")+1:] }

// Len returns the number of elements, as a float that cannot overflow.
func (v *Variable) Len() float64 {
	n := 1.0
	for _, extent := range v.Shape {
		n *= float64(extent)
	}
	return n
}

// Strides returns the step along each axis, for an array of the given shape in the variable's order of storage.
func (v *Variable) Strides(shape []int) []int {
	strides := make([]int, len(shape))
	stride := 1
	for i := range shape {
		axis := len(shape) - 1 - i
		if v.ColumnMajor {
			axis = i
		}
		strides[axis] = stride
		stride *= shape[axis]
	}
	return strides
}

// LongAxes returns the places of the variable's axes that are longer than 1.
func (v *Variable) LongAxes() []int { return LongAxes(v.Shape) }

// LongAxes returns the places of the axes that are longer than 1.
func LongAxes(shape []int) (places []int) {
	for i, n := range shape {
		if n > 1 {
			places = append(places, i)
		}
	}
	return places
}

func (v *Variable) setNumbers(n number, isComplex bool) {
	v.Content = Numbers
	v.Complex = isComplex
	v.Type = n.String()
	if isComplex {
		v.Type = "complex " + v.Type
	}
}

// takeForBooleans marks a variable whose numbers stand for false and true.
func (v *Variable) takeForBooleans() {
	if v.Content == Numbers {
		v.Content = Booleans
		v.Type = "boolean"
	}
}

// Loadable reports whether the variable is an array of numbers or booleans that is not empty.
func (v *Variable) Loadable() bool {
	return (v.Content == Numbers || v.Content == Booleans) && v.Len() > 0
}

// seal marks a variable that is not read, with what it is and the remedy.
func (v *Variable) seal(what, remedy string) {
	v.Content = Sealed
	v.Type = what
	v.Problem = Malformed("%s is %s; %s", Printable(v.Name), what, remedy)
}

// sealNumbers marks an array of numbers in a form that is not read. It is chosen like any other
// array, and only then refused, so that a lesser one is not taken in its place.
func (v *Variable) sealNumbers(what, remedy string, isComplex bool) {
	v.seal(what, remedy)
	v.Content = Numbers
	v.Complex = isComplex
}

// setContainer marks a struct, cell or group, which kind names.
func (v *Variable) setContainer(kind string) {
	v.Content = container
	v.Type = kind
}

// setEmpty marks an array with no elements.
func (v *Variable) setEmpty() {
	v.Shape = []int{0, 0}
	v.Type = "empty"
}

// Describe lists the first few variables, for a message.
func Describe(variables []*Variable) string {
	const most = 20
	if len(variables) == 0 {
		return "no variables"
	}
	var parts []string
	for _, v := range variables[:min(len(variables), most)] {
		kind := Times(v.Shape)
		switch {
		case v.Content == Booleans:
			kind += " " + v.Type
		case v.Content != Numbers:
			kind = v.Type
		}
		parts = append(parts, fmt.Sprintf("%s (%s)", Printable(v.Name), kind))
	}
	if len(variables) > most {
		parts = append(parts, "and more")
	}
	return strings.Join(parts, ", ")
}

// Times returns a shape as in "16x4x100".
func Times(shape []int) string {
	if len(shape) == 0 {
		return "a scalar"
	}
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", "x")
}

// Printable keeps a name from a file from carrying control codes to a terminal.
func Printable(name string) string {
	if name == "" {
		return "an array"
	}
	return strings.Trim(strconv.Quote(name), `"`)
}
