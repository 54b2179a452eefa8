package arrayfile

import (
	"encoding/binary"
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
	file   *hdf5.File
	matlab bool
	above  []hdf5.Address // the objects on the way down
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
		w := walker{tree: c.newTree(), file: f, matlab: matlab, above: []hdf5.Address{f.Root}}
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

func fromHDF5(err error) error {
	if _, lacking := errors.AsType[*hdf5.UnsupportedError](err); lacking {
		return Malformed("%v; %s", err, resave)
	}
	if err == nil || errors.Is(err, check.ErrTooLarge) {
		return err
	}
	return Malformed("%v", err)
}

// newVariable adds a variable at the walker's depth.
func (w *walker) newVariable(name string) (*Variable, error) {
	v := &Variable{Name: name, Type: "a named type", MATLAB: w.matlab, ColumnMajor: w.matlab, hidden: w.raw}
	return v, w.add(v, len(w.above)-1)
}

// visitLink adds a member of a group under the given name.
func (w *walker) visitLink(name string, link hdf5.Link) error {
	if link.Kind == hdf5.Hard {
		return w.visit(name, link.To)
	}
	v, err := w.newVariable(name)
	if link.Kind == hdf5.Soft { // Its target is listed by its own name.
		v.Content, v.target, v.hidden = alias, link.Path, true
	} else {
		v.seal("an external link to the file "+Printable(link.Path), "give that file instead")
	}
	return err
}

// visit adds an object and all that is inside it.
func (w *walker) visit(name string, at hdf5.Address) error {
	if slices.Contains(w.above, at) {
		return fmt.Errorf("%s points back to an object that holds it", Printable(name))
	}
	v, err := w.newVariable(name)
	if err != nil {
		return err
	}
	o, err := w.file.Object(at)
	if lacking, ok := errors.AsType[*hdf5.UnsupportedError](err); ok {
		v.Content, v.Type, v.Problem = Sealed, lacking.Feature, fmt.Errorf("%s: %w", Printable(name), fromHDF5(err))
		return nil
	}
	if err != nil {
		return err
	}
	w.above = append(w.above, at)
	defer func() { w.above = w.above[:len(w.above)-1] }()

	class := o.Attributes[classAttribute].Text()
	_, empty := o.Attributes["MATLAB_empty"]
	_, sparse := o.Attributes["MATLAB_sparse"]
	_, octave := o.Attributes[octaveAttribute]
	switch {
	case octave && o.IsGroup && !w.raw:
		return w.visitBothWays(v, o)
	case empty:
		v.Shape, v.Type = []int{0, 0}, "empty"
	case sparse:
		v.seal("a sparse matrix", useFull)
	case w.matlab && !slices.Contains(plainClasses, class):
		v.setObject(class)
	case o.IsGroup:
		v.Content, v.Type = container, "group"
		return w.visitMembers(v, o)
	case o.Dataset != nil:
		v.Shape = w.shapeOf(o.Dataset)
		if w.matlab && o.Dataset.Type.Class == hdf5.Reference {
			v.Content, v.Type = container, "cell"
			return w.visitEach(o.Dataset, func(i int) string { return fmt.Sprintf("%s{%d}", name, i) })
		}
		v.setDataset(o.Dataset)
		v.applyNetCDF(o)
		if class == "logical" {
			v.takeForBooleans()
		}
	}
	return nil
}

// plainClasses are those that hold numbers as they are, or none that is given.
var plainClasses = []string{"", "struct", "cell", "logical", "double", "single", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"}

// visitBothWays adds an Octave variable. For an outermost one, it then adds what is stored behind it.
func (w *walker) visitBothWays(v *Variable, o *hdf5.Object) error {
	if err := w.visitOctave(v, o); err != nil || v.Nested {
		return err
	}
	w.raw = true
	defer func() { w.raw = false }()
	return w.visitMembers(v, o)
}

func (w *walker) shapeOf(d *hdf5.Dataset) []int {
	if w.matlab {
		return reversed(d.Shape)
	}
	return slices.Clone(d.Shape)
}

func (w *walker) visitEach(references *hdf5.Dataset, name func(i int) string) error {
	addresses, err := references.References(maxVariables)
	for i := 0; i < len(addresses) && err == nil; i++ {
		err = w.visit(name(i+1), addresses[i])
	}
	return err
}

func (w *walker) visitMembers(v *Variable, o *hdf5.Object) error {
	links, err := o.Members()
	for i := 0; i < len(links) && err == nil; i++ {
		if link := links[i]; w.matlab && link.Kind == hdf5.Hard {
			err = w.visitField(v, link)
		} else {
			err = w.visitLink(v.Name+"/"+link.Name, link)
		}
	}
	return err
}

func (w *walker) visitField(parent *Variable, link hdf5.Link) error {
	o, err := w.file.Object(link.To)
	if err != nil || o.Dataset == nil || o.Dataset.Type.Class != hdf5.Reference || o.Attributes[classAttribute].Text() != "" {
		return w.visit(parent.Name+"."+link.Name, link.To) // which reports any error
	}
	parent.Shape = w.shapeOf(o.Dataset)
	return w.visitEach(o.Dataset, func(i int) string { return fieldName(parent, i, link.Name) })
}

// setDataset says what a dataset holds, and how to load it.
func (v *Variable) setDataset(d *hdf5.Dataset) {
	e := element{size: d.Type.Size}
	switch t := d.Type; t.Class {
	case hdf5.Unsigned, hdf5.Signed, hdf5.Float, hdf5.Boolean:
		e = plain(Real, numberOf(t))
	case hdf5.Compound:
		e.fields = complexFields(t.Members)
		if e.fields == nil {
			v.seal("a compound that is not complex", "save its fields as arrays of their own")
			return
		}
	case hdf5.Unknown:
		v.seal("a dataset of "+t.Name, "save it as floats or complex numbers with numpy.save")
		return
	case hdf5.Reference, hdf5.Text, hdf5.Other:
		v.Type = t.Name
		return
	}
	v.setNumbers(e.fields[0].number, len(e.fields) == 2)
	if d.Type.Class == hdf5.Boolean {
		v.takeForBooleans()
	}
	v.Load = func(to Sink) error {
		buffer := make([]float64, min(int(v.Len()), 1024))
		return fromHDF5(d.Scan(func(first int, run []byte) { e.decode(to, first, run, buffer) }))
	}
}

func numberOf(t hdf5.Type) number {
	n := number{kind: floating, size: t.Size, order: binary.LittleEndian}
	if t.Class == hdf5.Unsigned || t.Class == hdf5.Boolean {
		n.kind = unsigned
	} else if t.Class == hdf5.Signed {
		n.kind = signed
	}
	if t.BigEndian {
		n.order = binary.BigEndian
	}
	return n
}

// complexFields returns nil unless the members are a real and an imaginary part, as
// h5py's r and i or MATLAB's real and imag are.
func complexFields(members []hdf5.Member) []field {
	for i := 0; i < 2 && len(members) == 2; i++ {
		re, im := members[i], members[1-i]
		if slices.Contains(partNames, [2]string{re.Name, im.Name}) {
			return []field{{Real, re.Offset, numberOf(re.Type)}, {Imaginary, im.Offset, numberOf(im.Type)}}
		}
	}
	return nil
}
