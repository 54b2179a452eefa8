package chanfile

import (
	"archive/zip"
	"encoding/binary"
	"io"
	"regexp"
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
	npyType    = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)([uifc])(\d+)['"]|['"\[])`)
	npyFortran = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

func readNPYHeader(r io.Reader) (string, error) {
	start, err := take(r, len(npyMagic)+2)
	if err != nil {
		return "", err
	}
	version, length := start[len(npyMagic)], number{unsigned, 4, binary.LittleEndian}
	if string(start[:len(npyMagic)]) != npyMagic || version < 1 || version > 3 {
		return "", malformed("this is not a .npy array of version 1, 2 or 3")
	}
	if version == 1 {
		length.size = 2
	}
	field, err := take(r, length.size)
	if err != nil {
		return "", err
	}
	if length.at(field, 0) > maxNPYHeader {
		return "", malformed("the .npy header claims %.0f bytes, and the limit is %d", length.at(field, 0), maxNPYHeader)
	}
	header, err := take(r, int(length.at(field, 0)))
	return string(header), err
}

// npyVariable reads the header of the array that open gives.
func npyVariable(name string, open func() (io.ReadCloser, error)) (variable, error) {
	// enter calls read on the array's data.
	enter := func(read func(header string, data io.Reader) error) error {
		r, err := open()
		if err != nil {
			return malformed("%s: %v", printable(name), err)
		}
		defer func() { _ = r.Close() }() // only read from
		header, err := readNPYHeader(r)
		if err != nil {
			return err
		}
		return read(header, r)
	}
	var (
		v    variable
		part number
	)
	err := enter(func(header string, _ io.Reader) (err error) {
		v, part, err = parseNPYHeader(header)
		return err
	})
	if v.name = name; err != nil || part.size == 0 {
		return v, err
	}
	parts := 1
	if v.complex {
		parts = 2
	}
	v.load = func(n int) (func(int) complex128, error) {
		var data []byte
		err := enter(func(_ string, r io.Reader) (err error) {
			if data, err = take(r, n*parts*part.size); err != nil {
				return err
			}
			return finish(r)
		})
		if parts == 1 {
			return func(i int) complex128 { return complex(part.at(data, i), 0) }, err
		}
		return func(i int) complex128 { return complex(part.at(data, 2*i), part.at(data, 2*i+1)) }, err
	}
	return v, nil
}

// parseNPYHeader returns a part of size zero for a type that is not read.
func parseNPYHeader(header string) (v variable, part number, err error) {
	dtype, fortran, shape := npyType.FindStringSubmatch(header), npyFortran.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if dtype == nil || fortran == nil || shape == nil {
		return v, part, malformed("the .npy header %.80q lacks descr, fortran_order or shape", header)
	}
	for field := range strings.FieldsSeq(strings.ReplaceAll(shape[1], ",", " ")) {
		n, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // as Python 2 wrote it
		if err != nil || n < 0 || len(v.shape) == maxAxes {
			return v, part, malformed("the .npy header has the impossible shape (%.80q)", shape[1])
		}
		v.shape = append(v.shape, n)
	}
	v.columnMajor, v.complex = fortran[1] == "True", dtype[2] == "c"
	part = npyNumbers[dtype[2]+dtype[3]]
	if part.order = binary.LittleEndian; dtype[1] == ">" {
		part.order = binary.BigEndian
	}
	return v, part, nil
}

var npyNumbers = map[string]number{
	"f4": {kind: floating, size: 4}, "f8": {kind: floating, size: 8},
	"c8": {kind: floating, size: 4}, "c16": {kind: floating, size: 8},
	"i1": {kind: signed, size: 1}, "i2": {kind: signed, size: 2}, "i4": {kind: signed, size: 4}, "i8": {kind: signed, size: 8},
	"u1": {kind: unsigned, size: 1}, "u2": {kind: unsigned, size: 2}, "u4": {kind: unsigned, size: 4}, "u8": {kind: unsigned, size: 8},
}

// listNPZ reads a zip archive of .npy files.
func listNPZ(r *io.SectionReader) ([]variable, error) {
	archive, err := zip.NewReader(r, r.Size())
	if err != nil {
		return nil, malformed("the .npz archive is truncated or damaged: %v", err)
	}
	var variables []variable
	for _, member := range archive.File {
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		if !isArray {
			continue
		}
		v, err := npyVariable(name, member.Open)
		if variables, err = collect(variables, v, err); err != nil {
			return nil, err
		}
	}
	return variables, nil
}
