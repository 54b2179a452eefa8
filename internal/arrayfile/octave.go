package arrayfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/onebit-mimo/onebit/internal/arrayfile/hdf5"
)

// Octave's save -hdf5 writes each variable as a group with this attribute, and with the two
// members type and value. The value of an array is a dataset with its axes in reverse. The
// value of a struct or a cell is a group of such variables. In a cell they are named _0, _1
// and so on, beside a dataset of the cell's dims.
const octaveAttribute = "OCTAVE_NEW_FORMAT"

// visitOctave describes a variable as Octave has it, and adds all that is inside it.
func (w *walker) visitOctave(v *Variable, o *hdf5.Object) error {
	v.MATLAB, v.ColumnMajor, v.Octave = true, true, true
	kind, value, err := w.octaveValue(o)
	switch {
	case err != nil:
		return err
	case value == nil:
		v.seal("an Octave variable with no value", saveArray)
	case strings.Contains(kind, "sparse bool") || strings.Contains(kind, "string") || strings.Contains(kind, "range"):
		v.Type = "text, a range or a sparse boolean"
	case strings.Contains(kind, "sparse"):
		v.seal("a sparse matrix", useFull)
	case value.Dataset != nil && len(value.Dataset.Shape) == 1: // which holds the sizes of an empty array
		v.Shape, v.Type = []int{0, 0}, "empty"
	case value.Dataset != nil:
		v.Shape = reversed(value.Dataset.Shape)
		v.setDataset(value.Dataset)
		if strings.Contains(kind, "bool") {
			v.takeForBooleans()
		}
	case kind == "cell":
		return w.visitOctaveCell(v, value)
	case strings.HasSuffix(kind, "struct"):
		v.Content, v.Type, v.Shape = container, "struct", []int{1, 1}
		return w.eachMember(value, func(link hdf5.Link) error { return w.visit(v.Name+"."+link.Name, link.To) })
	default:
		v.seal("an Octave "+Printable(kind), saveArray)
	}
	return nil
}

// octaveValue returns the type of an Octave variable, and its value or nil.
func (w *walker) octaveValue(o *hdf5.Object) (kind string, value *hdf5.Object, err error) {
	err = w.eachMember(o, func(link hdf5.Link) error {
		member, err := w.file.Object(link.To)
		switch {
		case err != nil:
		case link.Name == "value":
			value = member
		case link.Name == "type" && member.Dataset != nil:
			kind, err = member.Dataset.Text()
		}
		return err
	})
	return kind, value, err
}

func (w *walker) visitOctaveCell(v *Variable, value *hdf5.Object) error {
	v.Content, v.Type = container, "cell"
	return w.eachMember(value, func(link hdf5.Link) (err error) {
		if link.Name == "dims" {
			v.Shape, err = w.octaveDims(link.To)
			return err
		}
		index, err := strconv.Atoi(strings.TrimPrefix(link.Name, "_"))
		if err != nil {
			return fmt.Errorf("the cell %s has a member named %s", Printable(v.Name), Printable(link.Name))
		}
		return w.visit(fmt.Sprintf("%s{%d}", v.Name, index+1), link.To)
	})
}

// octaveDims reads the shape of a cell.
func (w *walker) octaveDims(at hdf5.Address) ([]int, error) {
	o, err := w.file.Object(at)
	if err != nil || o.Dataset == nil || len(o.Dataset.Shape) != 1 || o.Dataset.Shape[0] > maxAxes {
		return nil, err
	}
	dims := &Variable{Shape: o.Dataset.Shape}
	dims.setDataset(o.Dataset)
	if dims.Content != Numbers {
		return nil, nil
	}
	shape := make([]int, dims.Shape[0])
	err = dims.Load(func(_ Part, first int, values []float64) {
		for i, n := range values {
			shape[first+i] = int(max(0, min(n, maxVariables)))
		}
	})
	return reversed(shape), err
}

// eachMember visits the hard links of a group.
func (w *walker) eachMember(group *hdf5.Object, visit func(hdf5.Link) error) error {
	links, err := group.Members()
	for i := 0; i < len(links) && err == nil; i++ {
		if links[i].Kind == hdf5.Hard {
			err = visit(links[i])
		}
	}
	return err
}

func reversed(shape []int) []int {
	shape = slices.Clone(shape)
	slices.Reverse(shape)
	return shape
}
