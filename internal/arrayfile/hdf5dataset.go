package arrayfile

import (
	"encoding/binary"
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile/hdf5"
)

// setDataset says what a dataset holds, and how to load it.
func (v *Variable) setDataset(d *hdf5.Dataset) {
	var e element
	switch d.Type.Class {
	case hdf5.Unsigned, hdf5.Signed, hdf5.Float, hdf5.Boolean:
		e = onePart(Real, numberOf(d.Type))
	case hdf5.Compound:
		e = element{size: d.Type.Size, fields: complexFields(d.Type.Members)}
		if e.fields == nil {
			v.seal("a compound that is not complex", "save its fields as arrays of their own")
			return
		}
	case hdf5.Unknown:
		v.seal("a dataset of "+d.Type.Name, "save it as floats or complex numbers with numpy.save")
		return
	case hdf5.Reference, hdf5.Text, hdf5.Other:
		v.Type = d.Type.Name
		return
	}
	v.setNumbers(e.fields[0].number, len(e.fields) == 2)
	if d.Type.Class == hdf5.Boolean {
		v.takeForBooleans()
	}
	v.Load = func(to Sink) error {
		buffer := make([]float64, min(int(v.Len()), decodedTogether))
		err := d.Scan(func(first int, run []byte) { e.decode(to, first, run, buffer) })
		return fromHDF5(err)
	}
}

// numberOf returns the encoding of a type that is a number or a boolean.
func numberOf(t hdf5.Type) number {
	n := number{kind: unsigned, size: t.Size, order: binary.LittleEndian}
	if t.Class == hdf5.Signed {
		n.kind = signed
	}
	if t.Class == hdf5.Float {
		n.kind = floating
	}
	if t.BigEndian {
		n.order = binary.BigEndian
	}
	return n
}

// complexFields returns nil unless the members are a real and an imaginary part in either order, as
// h5py's r and i or MATLAB's real and imag are.
func complexFields(members []hdf5.Member) []field {
	if len(members) != 2 {
		return nil
	}
	for i, re := range members {
		im := members[1-i]
		if slices.Contains(partNames, [2]string{re.Name, im.Name}) {
			return []field{
				{part: Real, offset: re.Offset, number: numberOf(re.Type)},
				{part: Imaginary, offset: im.Offset, number: numberOf(im.Type)},
			}
		}
	}
	return nil
}
