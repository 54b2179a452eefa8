package arrayfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/internal/arrayfile/hdf5"
	"github.com/onebit-mimo/onebit/internal/check"
)

// walker lists the objects of an HDF5 file. In a MAT v7.3 file, the attribute
// MATLAB_class says what each one is, and the axes are stored in reverse. A struct
// is a group, and a cell is a dataset of references to objects. A struct array is a
// group whose fields are such datasets, with no class of their own.
type walker struct {
	*tree
	file      *hdf5.File
	matlab    bool
	ancestors []hdf5.Address // the objects that hold the one being visited, from the root down
	// raw is set while the groups and datasets behind an Octave variable are listed as they
	// are stored. They can be named, but are never chosen.
	raw bool
}

const classAttribute = "MATLAB_class"

func (c *Catalog) listHDF5(r *io.SectionReader, at int64, matlab bool) error {
	f, err := hdf5.Open(r, at)
	if err != nil {
		return fromHDF5(err)
	}
	root, err := f.Object(f.Root)
	if err != nil {
		return fromHDF5(err)
	}
	links, err := root.Members()
	if err != nil {
		return fromHDF5(err)
	}
	for _, link := range links {
		if matlab && strings.HasPrefix(link.Name, "#") { // where MATLAB keeps what cells refer to
			continue
		}
		w := walker{tree: c.newTree(), file: f, matlab: matlab, ancestors: []hdf5.Address{f.Root}}
		if err := w.visitLink(link.Name, link); err != nil {
			return fromHDF5(err)
		}
		if err := c.addTree(link.Name, w.variables...); err != nil {
			return err
		}
	}
	return nil
}

// resave is a remedy for any array that h5py can read.
const resave = "load the array with h5py, and write it with numpy.save"

// fromHDF5 turns an error of package hdf5 into an ErrFormat, with a remedy if the file is valid.
func fromHDF5(err error) error {
	if _, unsupported := errors.AsType[*hdf5.UnsupportedError](err); unsupported {
		return Malformed("%v; %s", err, resave)
	}
	if err == nil || errors.Is(err, check.ErrTooLarge) {
		return err
	}
	return Malformed("%v", err)
}

// newVariable adds a variable at the walker's depth. An object that turns out to be neither a
// group nor a dataset is a named type.
func (w *walker) newVariable(name string) (*Variable, error) {
	v := &Variable{Name: name, Type: "a named type", MATLAB: w.matlab, ColumnMajor: w.matlab, hidden: w.raw}
	return v, w.add(v, len(w.ancestors)-1)
}

// visitLink adds a member of a group under the given name.
func (w *walker) visitLink(name string, link hdf5.Link) error {
	if link.Kind == hdf5.Hard {
		return w.visit(name, link.To)
	}
	v, err := w.newVariable(name)
	if link.Kind == hdf5.Soft {
		v.Content = alias
		v.target = link.Path
		v.hidden = true // Its target is listed by its own name.
	} else {
		v.seal("an external link to the file "+Printable(link.Path), "give that file instead")
	}
	return err
}

// visit adds an object and all that is inside it.
func (w *walker) visit(name string, at hdf5.Address) error {
	if slices.Contains(w.ancestors, at) {
		return fmt.Errorf("%s points back to an object that holds it", Printable(name))
	}
	v, err := w.newVariable(name)
	if err != nil {
		return err
	}
	o, err := w.file.Object(at)
	if unsupported, ok := errors.AsType[*hdf5.UnsupportedError](err); ok {
		v.Content = Sealed
		v.Type = unsupported.Feature
		v.Problem = fmt.Errorf("%s: %w", Printable(name), fromHDF5(err))
		return nil
	}
	if err != nil {
		return err
	}
	w.ancestors = append(w.ancestors, at)
	err = w.describe(v, o)
	w.ancestors = w.ancestors[:len(w.ancestors)-1]
	return err
}

// describe says what the variable of an object holds, and adds all that is inside it.
func (w *walker) describe(v *Variable, o *hdf5.Object) error {
	class := o.Attributes[classAttribute].Text()
	_, empty := o.Attributes["MATLAB_empty"]
	_, sparse := o.Attributes["MATLAB_sparse"]
	_, octave := o.Attributes[octaveAttribute]
	switch {
	case octave && o.IsGroup && !w.raw:
		return w.visitOctaveAndRaw(v, o)
	case empty:
		v.setEmpty()
	case sparse:
		v.seal(sparseMatrix, useFull)
	case w.matlab && !slices.Contains(plainClasses, class):
		v.setObject(class)
	case o.IsGroup:
		v.setContainer("group")
		return w.visitMembers(v, o)
	case w.matlab && holdsReferences(o):
		v.Shape = w.shapeOf(o.Dataset)
		v.setContainer("cell")
		return w.visitReferences(o.Dataset, func(i int) string { return cellName(v, i) })
	case o.Dataset != nil:
		v.Shape = w.shapeOf(o.Dataset)
		v.setDataset(o.Dataset)
		v.applyNetCDF(o)
		if class == "logical" {
			v.takeForBooleans()
		}
	}
	return nil
}

func holdsReferences(o *hdf5.Object) bool {
	return o.Dataset != nil && o.Dataset.Type.Class == hdf5.Reference
}

// plainClasses are the classes of MATLAB that are stored as plain groups and datasets. The first
// stands for an object that has no class.
var plainClasses = []string{
	"", "struct", "cell", "logical", "double", "single",
	"int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64",
}

// visitReferences adds the objects that a dataset refers to. They are counted from 1 for their names.
func (w *walker) visitReferences(references *hdf5.Dataset, name func(i int) string) error {
	addresses, err := references.References(maxVariables)
	if err != nil {
		return err
	}
	for i, address := range addresses {
		if err := w.visit(name(i+1), address); err != nil {
			return err
		}
	}
	return nil
}

// shapeOf returns the shape of a dataset as the program that saved it had it.
func (w *walker) shapeOf(d *hdf5.Dataset) []int {
	if w.matlab {
		return reversed(d.Shape)
	}
	return slices.Clone(d.Shape)
}

// visitMembers adds the members of a group, which in a MAT file are the fields of a struct.
func (w *walker) visitMembers(group *Variable, o *hdf5.Object) error {
	links, err := o.Members()
	if err != nil {
		return err
	}
	for _, link := range links {
		if w.matlab && link.Kind == hdf5.Hard {
			err = w.visitField(group, link)
		} else {
			err = w.visitLink(group.Name+"/"+link.Name, link)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// visitField adds a field of a struct, or of each element of a struct array.
func (w *walker) visitField(parent *Variable, link hdf5.Link) error {
	o, err := w.file.Object(link.To)
	ofStructArray := err == nil && holdsReferences(o) && o.Attributes[classAttribute].Text() == ""
	if !ofStructArray {
		return w.visit(parent.Name+"."+link.Name, link.To) // which reports any error
	}
	parent.Shape = w.shapeOf(o.Dataset)
	return w.visitReferences(o.Dataset, func(i int) string { return fieldName(parent, i, link.Name) })
}

func reversed(shape []int) []int {
	shape = slices.Clone(shape)
	slices.Reverse(shape)
	return shape
}
