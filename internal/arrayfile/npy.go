package arrayfile

import (
	"encoding/binary"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/onebit-mimo/onebit/internal/check"
)

// This follows NumPy's description of the format, numpy.lib.format. The npyio
// module is not used because it allocates whatever a header claims, panics on
// a truncated one, and does not read version 3.
const (
	npyMagic     = "\x93NUMPY"
	maxNPYHeader = 1 << 20
)

// The header is a Python dictionary, with its keys in any order.
var (
	npyType    = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)([a-zA-Z])(\d*)|\[)`)
	npyFortran = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

// readNPYHeader returns the dictionary of a .npy array, and the number of bytes before its data.
func readNPYHeader(r io.Reader) (header string, dataStart int, err error) {
	start, err := readBytes(r, len(npyMagic)+2) // with the major and the minor version
	if err != nil {
		return "", 0, err
	}
	version := start[len(npyMagic)]
	if !strings.HasPrefix(string(start), npyMagic) || version < 1 || version > 3 {
		return "", 0, Malformed("this is not a .npy array of version 1, 2 or 3")
	}

	encoding := number{kind: unsigned, size: 4, order: binary.LittleEndian} // of the dictionary's length
	if version == 1 {
		encoding.size = 2
	}
	field, err := readBytes(r, encoding.size)
	if err != nil {
		return "", 0, err
	}
	length := encoding.at(field)
	if length > maxNPYHeader {
		return "", 0, Malformed("the .npy header claims %.0f bytes, and the limit is %d", length, maxNPYHeader)
	}
	text, err := readBytes(r, int(length))
	return string(text), len(start) + len(field) + len(text), err
}

// npyArray is a .npy array, in a file of its own or in an archive.
type npyArray struct {
	name string
	open func() (io.ReadCloser, error) // from the array's first byte
}

// read opens the array, reads its header, and calls use with a reader of the data that follows.
func (a npyArray) read(use func(header string, dataStart int, data io.Reader) error) error {
	r, err := a.open()
	if err != nil {
		return Malformed("%s: %v", Printable(a.name), err)
	}
	defer func() { _ = r.Close() }() // only read from
	header, dataStart, err := readNPYHeader(r)
	if err != nil {
		return err
	}
	return use(header, dataStart, r)
}

// variable describes the array. It also returns the bytes that it takes with its header, or 0 if they are not known.
func (a npyArray) variable() (v *Variable, size float64, err error) {
	v = &Variable{Name: a.name}
	var e element
	err = a.read(func(header string, dataStart int, _ io.Reader) (err error) {
		e, err = v.parseNPYHeader(header)
		size = float64(dataStart) + v.Len()*float64(e.size)
		return err
	})
	if err != nil || e.size == 0 {
		return v, 0, err
	}
	inArchive := a.name != ""
	v.Load = func(to Sink) error {
		return a.read(func(_ string, _ int, data io.Reader) error {
			err := e.stream(to, data, int(v.Len()))
			if err != nil || !inArchive {
				return err
			}
			return readToChecksum(data)
		})
	}
	return v, size, nil
}

// parseNPYHeader describes the variable, and returns the encoding of its elements. The encoding has the
// size zero for a type that is not read.
func (v *Variable) parseNPYHeader(header string) (element, error) {
	dtype := npyType.FindStringSubmatch(header)
	fortran := npyFortran.FindStringSubmatch(header)
	shape := npyShape.FindStringSubmatch(header)
	if dtype == nil || fortran == nil || shape == nil {
		return element{}, Malformed("the .npy header %.80q lacks descr, fortran_order or shape", header)
	}
	for field := range strings.FieldsSeq(strings.ReplaceAll(shape[1], ",", " ")) {
		n, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // as Python 2 wrote it
		if err != nil || n < 0 || len(v.Shape) == maxAxes {
			return element{}, Malformed("the .npy header has the impossible shape (%.80q)", shape[1])
		}
		v.Shape = append(v.Shape, n)
	}
	v.ColumnMajor = fortran[1] == "True"
	return v.setNPYType(dtype[1], dtype[2], dtype[3]), nil
}

// setNPYType takes the three parts of a type such as <c16, and returns the encoding of an element.
func (v *Variable) setNPYType(order, kind, size string) element {
	n, known := npyNumbers[kind+size]
	n.order = binary.LittleEndian
	if order == ">" {
		n.order = binary.BigEndian
	}
	isComplex := kind == "c"
	switch {
	case known && isComplex:
		v.setNumbers(n, true)
		return bothParts(n)
	case known:
		v.setNumbers(n, false)
		if kind == "b" {
			v.takeForBooleans()
		}
		return onePart(Real, n)
	case kind == "O":
		v.seal("a Python object in a pickle", "save a plain array, such as numpy.stack of the list, or the dict's own entry")
	case kind == "": // The type is a list of fields.
		v.seal("a structured array", "save its fields as arrays of their own")
	case kind == "f" || isComplex:
		v.sealNumbers("an array of long doubles", "save H.astype(complex) instead", isComplex)
	default:
		v.Type = "text"
	}
	return element{}
}

// npyNumbers is by kind and size. For a complex type, it has the encoding of each part.
var npyNumbers = map[string]number{
	"b1": {kind: unsigned, size: 1},
	"f2": {kind: floating, size: 2}, "f4": {kind: floating, size: 4}, "f8": {kind: floating, size: 8},
	"c8": {kind: floating, size: 4}, "c16": {kind: floating, size: 8},
	"i1": {kind: signed, size: 1}, "i2": {kind: signed, size: 2}, "i4": {kind: signed, size: 4}, "i8": {kind: signed, size: 8},
	"u1": {kind: unsigned, size: 1}, "u2": {kind: unsigned, size: 2}, "u4": {kind: unsigned, size: 4}, "u8": {kind: unsigned, size: 8},
}

// listNPY reads a .npy file. Saving to an open file appends arrays, which are
// named like the cells {1}, {2} and so on. The first is still the file's array.
func (c *Catalog) listNPY(r *io.SectionReader) error {
	arrays, err := appendedArrays(r)
	if len(arrays) == 0 { // Whatever follows the first array need not be an array.
		return err
	}
	if len(arrays) == 1 {
		return c.addTree("", arrays[0])
	}

	first := *arrays[0]
	first.Note = check.Text("the file holds %d more arrays after the one that is taken; %s '{:}' takes them all, and '{2}' the second", len(arrays)-1, WithVariable)
	c.First = &first
	cell := &Variable{Shape: []int{len(arrays)}, Content: container}
	for i, v := range arrays {
		v.Name = cellName(cell, i+1)
		v.Nested = true
	}
	return c.addTree("", slices.Insert(arrays, 0, cell)...)
}

// appendedArrays returns the arrays that follow one another in a .npy file, and any error that ended them.
func appendedArrays(r *io.SectionReader) (arrays []*Variable, err error) {
	const most = maxVariables - 1 // which leaves room for the cell that holds them
	for at := 0.0; at < float64(r.Size()) && len(arrays) < most; {
		start := int64(at)
		array := npyArray{open: func() (io.ReadCloser, error) {
			return io.NopCloser(io.NewSectionReader(r, start, r.Size()-start)), nil
		}}
		v, size, err := array.variable()
		if err != nil {
			return arrays, err
		}
		arrays = append(arrays, v)
		if size == 0 {
			break // The start of a next one is not known.
		}
		at += size
	}
	return arrays, nil
}
