package arrayfile

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/onebit-mimo/onebit/internal/arrayfile/hdf5"
)

// Octave's save -hdf5 writes each variable as a group with this attribute, and with the two
// members type and value. The value of an array is a dataset with its axes in reverse. The
// value of a struct or a cell is a group of such variables. In a cell they are named _0, _1
// and so on, beside a dataset of the cell's dims.
const octaveAttribute = "OCTAVE_NEW_FORMAT"

// visitOctaveAndRaw adds an Octave variable. For an outermost one, it then adds the groups and datasets that
// are stored behind it, so that a name such as H/value works as it does in h5py.
func (w *walker) visitOctaveAndRaw(v *Variable, o *hdf5.Object) error {
	err := w.visitOctave(v, o)
	if err != nil || v.Nested {
		return err
	}
	w.raw = true
	err = w.visitMembers(v, o)
	w.raw = false
	return err
}

// visitOctave describes a variable as Octave has it, and adds all that is inside it.
func (w *walker) visitOctave(v *Variable, o *hdf5.Object) error {
	v.MATLAB = true
	v.ColumnMajor = true
	v.Octave = true
	kind, value, err := w.octaveValue(o)
	if err != nil {
		return err
	}
	is := func(words string) bool { return strings.Contains(kind, words) }
	switch {
	case value == nil:
		v.seal("an Octave variable with no value", saveArray)
	case is("sparse bool"), is("string"), is("range"):
		v.Type = "text, a range or a sparse boolean"
	case is("sparse"):
		v.seal(sparseMatrix, useFull)
	case value.Dataset != nil && len(value.Dataset.Shape) == 1: // which holds the sizes of an empty array
		v.setEmpty()
	case value.Dataset != nil:
		v.Shape = reversed(value.Dataset.Shape)
		v.setDataset(value.Dataset)
		if is("bool") {
			v.takeForBooleans()
		}
	case kind == "cell":
		return w.visitOctaveCell(v, value)
	case strings.HasSuffix(kind, "struct"):
		v.setContainer("struct")
		v.Shape = []int{1, 1}
		return eachHardLink(value, func(link hdf5.Link) error { return w.visit(v.Name+"."+link.Name, link.To) })
	default:
		v.seal("an Octave "+Printable(kind), saveArray)
	}
	return nil
}

// octaveValue returns the type of an Octave variable, such as "complex matrix", and its value or nil.
func (w *walker) octaveValue(o *hdf5.Object) (kind string, value *hdf5.Object, err error) {
	err = eachHardLink(o, func(link hdf5.Link) error {
		member, err := w.file.Object(link.To)
		if err != nil {
			return err
		}
		switch {
		case link.Name == "value":
			value = member
		case link.Name == "type" && member.Dataset != nil:
			kind, err = member.Dataset.Text()
		}
		return err
	})
	return kind, value, err
}

func (w *walker) visitOctaveCell(cell *Variable, value *hdf5.Object) error {
	cell.setContainer("cell")
	return eachHardLink(value, func(link hdf5.Link) (err error) {
		if link.Name == "dims" {
			cell.Shape, err = w.octaveDims(link.To)
			return err
		}
		index, err := strconv.Atoi(strings.TrimPrefix(link.Name, "_"))
		if err != nil {
			return fmt.Errorf("the cell %s has a member named %s", Printable(cell.Name), Printable(link.Name))
		}
		return w.visit(cellName(cell, index+1), link.To)
	})
}

// octaveDims reads the shape of a cell. It returns nil if the object is not a short list of numbers.
func (w *walker) octaveDims(at hdf5.Address) ([]int, error) {
	o, err := w.file.Object(at)
	if err != nil {
		return nil, err
	}
	d := o.Dataset
	if d == nil || len(d.Shape) != 1 || d.Shape[0] > maxAxes {
		return nil, nil
	}
	dims := &Variable{Shape: d.Shape}
	dims.setDataset(d)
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

// eachHardLink visits the members of a group, but for its soft and external links.
func eachHardLink(group *hdf5.Object, visit func(hdf5.Link) error) error {
	links, err := group.Members()
	if err != nil {
		return err
	}
	for _, link := range links {
		if link.Kind != hdf5.Hard {
			continue
		}
		if err := visit(link); err != nil {
			return err
		}
	}
	return nil
}
