package arrayfile

import (
	"archive/zip"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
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

// readNPYHeader also returns the bytes before the data.
func readNPYHeader(r io.Reader) (header string, total int, err error) {
	start, err := take(r, len(npyMagic)+2)
	if err != nil {
		return "", 0, err
	}
	version, length := start[len(npyMagic)], number{unsigned, 4, binary.LittleEndian}
	if string(start[:len(npyMagic)]) != npyMagic || version < 1 || version > 3 {
		return "", 0, Malformed("this is not a .npy array of version 1, 2 or 3")
	}
	if version == 1 {
		length.size = 2
	}
	field, err := take(r, length.size)
	if err != nil {
		return "", 0, err
	}
	if length.at(field) > maxNPYHeader {
		return "", 0, Malformed("the .npy header claims %.0f bytes, and the limit is %d", length.at(field), maxNPYHeader)
	}
	text, err := take(r, int(length.at(field)))
	return string(text), len(start) + len(field) + len(text), err
}

// npyVariable reads the header of the array that open gives. It also returns the
// bytes that the array takes, or 0 if they are not known.
func npyVariable(name string, open func() (io.ReadCloser, error)) (v *Variable, size float64, err error) {
	// enter calls read on the array's data.
	enter := func(read func(header string, data io.Reader) error) error {
		r, err := open()
		if err != nil {
			return Malformed("%s: %v", Printable(name), err)
		}
		defer func() { _ = r.Close() }() // only read from
		header, length, err := readNPYHeader(r)
		if size = float64(length); err != nil {
			return err
		}
		return read(header, r)
	}
	var e element
	v = &Variable{Name: name}
	err = enter(func(header string, _ io.Reader) (err error) {
		e, err = v.parseNPYHeader(header)
		return err
	})
	if err != nil || e.size == 0 {
		return v, 0, err
	}
	v.Load = func(to Sink) error {
		return enter(func(_ string, r io.Reader) error {
			if err := e.stream(to, r, int(v.Len())); err != nil || v.Name == "" || v.Nested {
				return err
			}
			return finish(r)
		})
	}
	return v, size + v.Len()*float64(e.size), nil
}

// parseNPYHeader returns an element of size zero for a type that is not read.
func (v *Variable) parseNPYHeader(header string) (e element, err error) {
	dtype, fortran, shape := npyType.FindStringSubmatch(header), npyFortran.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if dtype == nil || fortran == nil || shape == nil {
		return e, Malformed("the .npy header %.80q lacks descr, fortran_order or shape", header)
	}
	for field := range strings.FieldsSeq(strings.ReplaceAll(shape[1], ",", " ")) {
		n, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // as Python 2 wrote it
		if err != nil || n < 0 || len(v.Shape) == maxAxes {
			return e, Malformed("the .npy header has the impossible shape (%.80q)", shape[1])
		}
		v.Shape = append(v.Shape, n)
	}
	v.ColumnMajor, v.Type = fortran[1] == "True", "text"
	kind, isComplex := dtype[2], dtype[2] == "c"
	n, known := npyNumbers[kind+dtype[3]]
	if n.order = binary.LittleEndian; dtype[1] == ">" {
		n.order = binary.BigEndian
	}
	switch {
	case known && isComplex:
		v.setNumbers(n, true)
		return element{2 * n.size, []field{{Real, 0, n}, {Imaginary, n.size, n}}}, nil
	case known:
		v.setNumbers(n, false)
		if kind == "b" {
			v.takeForBooleans()
		}
		return plain(Real, n), nil
	case kind == "O":
		v.seal("a Python object in a pickle", "save a plain array, such as numpy.stack of the list, or the dict's own entry")
	case kind == "":
		v.seal("a structured array", "save its fields as arrays of their own")
	case kind == "f" || isComplex:
		v.seal("an array of long doubles", "save H.astype(complex) instead")
		v.Content, v.Complex = Numbers, isComplex // to be chosen like any other, and then refused
	}
	return e, nil
}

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
	var arrays []*Variable
	for at := 0.0; at < float64(r.Size()) && len(arrays) < maxVariables-1; {
		start := int64(at)
		v, size, err := npyVariable("", func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(r, start, r.Size()-start)), nil })
		if err != nil && arrays == nil {
			return err
		}
		if err != nil {
			break // what follows is no array
		}
		if arrays, at = append(arrays, v), at+size; size == 0 {
			break
		}
	}
	if len(arrays) > 1 {
		c.First = new(*arrays[0])
		c.First.Note = fmt.Sprintf("the file holds %d more arrays after the one that is taken; -variable '{:}' takes them all, and '{2}' the second", len(arrays)-1)
		for i, v := range arrays {
			v.Name, v.Nested = fmt.Sprintf("{%d}", i+1), true
		}
		arrays = slices.Insert(arrays, 0, &Variable{Shape: []int{len(arrays)}, Content: container})
	}
	return c.addTree("", arrays...)
}

// listNPZ reads a zip archive of .npy files.
func (c *Catalog) listNPZ(r *io.SectionReader) error {
	archive, err := zip.NewReader(r, r.Size())
	if err != nil {
		return Malformed("the .npz archive is truncated or damaged: %v", err)
	}
	for _, member := range archive.File {
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		switch base := path.Base(member.Name); {
		case base == "data.pkl":
			return Malformed("this is a PyTorch file, which is a pickle; load it in Python, and write the array with numpy.save")
		case !isArray || strings.HasPrefix(base, "._"): // which macOS adds beside each file
			continue
		}
		v, _, err := npyVariable(name, member.Open)
		if err = cmp.Or(err, c.addTree(name, v)); err != nil {
			return err
		}
	}
	if c.entered == 0 {
		return Malformed("this is a zip archive with no .npy arrays; unpack it first")
	}
	return nil
}
