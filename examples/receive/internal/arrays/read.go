// Package arrays reads and writes the arrays that receive exchanges with NumPy and MATLAB.
package arrays

import (
	"fmt"
	"io"
	"math/cmplx"
	"os"
	"regexp"
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// The limits on an array that is read. Each is checked before its memory is allocated.
const (
	MaxComplex = 1 << 26 // values of 16 bytes: 1 GiB
	MaxLevels  = 1 << 32 // values of one bit: 512 MiB
)

// Source is a file, and perhaps the name of one of its variables.
type Source struct{ Path, Variable string }

// ParseSource reads FILE or FILE:VARIABLE. A file that exists under the whole name has no variable.
func ParseSource(text string) Source {
	if _, err := os.Stat(text); err == nil {
		return Source{Path: text}
	}
	if match := withVariable.FindStringSubmatch(text); match != nil {
		return Source{Path: match[1], Variable: match[2]}
	}
	return Source{Path: text}
}

var withVariable = regexp.MustCompile(`^(.*?\.\w+):(.+)$`)

// Role is what an array is wanted for. It picks one out of a file that has several.
type Role struct {
	What  string         // for messages, such as "the pilots"
	Names *regexp.Regexp // that such a variable usually has
	// Fits reports whether a variable has a shape and a type that suit.
	Fits func(*arrayfile.Variable) bool
}

// Find returns the variable with the given name, or with no name the only one that suits the role.
func (r Role) Find(content *io.SectionReader, name string) (*arrayfile.Variable, error) {
	catalog, err := arrayfile.Open(content)
	switch {
	case err != nil:
		return nil, err
	case name != "":
		return catalog.Named(name, r.choose)
	}
	return r.choose(catalog.Outline())
}

// choose narrows the variables down, first by their shapes and then by their names. A file's only
// array is chosen whether or not it suits, so that the caller can say what is wrong with it.
func (r Role) choose(variables []*arrayfile.Variable) (*arrayfile.Variable, error) {
	if len(variables) == 1 && variables[0].Problem != nil {
		return nil, variables[0].Problem
	}
	loadable := arrayfile.Filter(variables, (*arrayfile.Variable).Loadable)
	notScalars := arrayfile.Filter(loadable, func(v *arrayfile.Variable) bool { return v.Len() > 1 })
	fitting := arrayfile.Filter(loadable, r.Fits)
	named := arrayfile.Filter(fitting, func(v *arrayfile.Variable) bool { return r.Names.MatchString(v.BaseName()) })
	for _, candidates := range [][]*arrayfile.Variable{loadable, notScalars, fitting, named} {
		if len(candidates) == 1 {
			return candidates[0], candidates[0].Problem
		}
	}
	if len(fitting) == 0 {
		return nil, fmt.Errorf("no variable has the shape of %s; the file has %s", r.What, arrayfile.Describe(variables))
	}
	return nil, fmt.Errorf("several variables could be %s, so name one as in FILE:NAME: %s", r.What, arrayfile.Describe(fitting))
}

// Axis is one axis of a stored array: its length, and the step between its elements.
type Axis struct{ Length, Stride int }

// Axes is some axes of a stored array, of which the last counts fastest.
type Axes []Axis

// AxesOf returns all the axes of a variable that is within the limits, in the order of its shape.
func AxesOf(v *arrayfile.Variable) Axes {
	axes := make(Axes, len(v.Shape))
	for i, stride := range v.Strides(v.Shape) {
		axes[i] = Axis{Length: v.Shape[i], Stride: stride}
	}
	return axes
}

// Len returns the number of elements along all the axes.
func (a Axes) Len() int {
	n := 1
	for _, axis := range a {
		n *= axis.Length
	}
	return n
}

// Place returns where the i-th element is stored.
func (a Axes) Place(i int) (place int) {
	for _, axis := range slices.Backward(a) {
		place += i % axis.Length * axis.Stride
		i /= axis.Length
	}
	return place
}

// LoadComplex loads a variable of finite numbers.
func LoadComplex(v *arrayfile.Variable) (*arrayfile.ComplexValues, error) {
	if v.Len() > MaxComplex {
		return nil, check.Errorf(check.ErrTooLarge, "%v has more than the limit of %d complex values", v, MaxComplex)
	}
	size := int(v.Len())
	values := arrayfile.NewComplexValues(size)
	if err := v.Load(values.Store); err != nil {
		return nil, err
	}
	for place := range size {
		value := values.At(place)
		if cmplx.IsNaN(value) || cmplx.Abs(value) > check.MaxMagnitude {
			return nil, fmt.Errorf("%v holds %v, want finite numbers up to %g", v, value, check.MaxMagnitude)
		}
	}
	return &values, nil
}
