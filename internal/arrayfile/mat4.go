package arrayfile

import (
	"encoding/binary"
	"io"
	"math"
	"strings"
)

// A Level 4 MAT file is a series of matrices. Each has a header, its name and its values.
const mat4HeaderSize = 20

// mat4Header is the five 32-bit numbers with which a matrix starts.
type mat4Header struct {
	// The four decimal digits of the type are the byte order, a zero, the precision and the kind of matrix.
	typeCode      uint32
	rows, columns uint32
	complexFlag   uint32
	nameSize      uint32
}

// The kinds of matrix, but for text.
const mat4Full, mat4Sparse = 0, 2

// mat4Orders is by the digit of the byte order.
var mat4Orders = [...]binary.ByteOrder{binary.LittleEndian, binary.BigEndian}

// mat4Numbers is by the digit of the precision.
var mat4Numbers = [...]number{
	{kind: floating, size: 8}, {kind: floating, size: 4}, {kind: signed, size: 4},
	{kind: signed, size: 2}, {kind: unsigned, size: 2}, {kind: unsigned, size: 1},
}

func parseMAT4Header(head []byte, order binary.ByteOrder) mat4Header {
	return mat4Header{
		typeCode:    order.Uint32(head),
		rows:        order.Uint32(head[4:]) & math.MaxInt32,
		columns:     order.Uint32(head[8:]) & math.MaxInt32,
		complexFlag: order.Uint32(head[12:]),
		nameSize:    order.Uint32(head[16:]),
	}
}

func (h mat4Header) orderDigit() int { return int(h.typeCode / 1000) }
func (h mat4Header) precision() int  { return int(h.typeCode % 1000 / 10) } // with the zero before it
func (h mat4Header) kind() int       { return int(h.typeCode % 10) }

// mat4Order returns the byte order of the Level 4 matrix that head starts, or nil if it starts none. The
// format has no signature, so this asks that every field be in its range.
func mat4Order(head []byte) binary.ByteOrder {
	if len(head) < mat4HeaderSize {
		return nil
	}
	for digit, order := range mat4Orders {
		h := parseMAT4Header(head, order)
		knownType := h.orderDigit() == digit && h.precision() < len(mat4Numbers)
		hasName := h.nameSize > 0 && h.nameSize <= maxName
		if knownType && hasName && h.complexFlag <= 1 {
			return order
		}
	}
	return nil
}

func (c *Catalog) listMAT4(r *io.SectionReader, order binary.ByteOrder) error {
	for at := int64(0); at < r.Size(); {
		v, end, err := readMAT4Matrix(r, at, order)
		if err != nil {
			return err
		}
		if err := c.addTree(v.Name, v); err != nil {
			return err
		}
		at = end
	}
	return nil
}

// readMAT4Matrix describes the matrix that starts at the given byte, and returns where it ends.
func readMAT4Matrix(r *io.SectionReader, at int64, order binary.ByteOrder) (v *Variable, end int64, err error) {
	rest := io.NewSectionReader(r, at, r.Size()-at)
	head, err := readBytes(rest, mat4HeaderSize)
	if err != nil {
		return nil, 0, err
	}
	if mat4Order(head) != order {
		return nil, 0, Malformed("the MAT v4 file is damaged at byte %d", at)
	}
	h := parseMAT4Header(head, order)
	name, err := readBytes(rest, int(h.nameSize))
	if err != nil {
		return nil, 0, err
	}
	v = &Variable{
		Name:        strings.TrimRight(string(name), "\x00"),
		Shape:       []int{int(h.rows), int(h.columns)},
		Type:        "text",
		MATLAB:      true,
		ColumnMajor: true,
	}

	n := mat4Numbers[h.precision()]
	n.order = order
	parts := 1 + int(h.complexFlag)
	start := at + int64(mat4HeaderSize+len(name)) // of the values
	size := v.Len() * float64(parts*n.size)
	if size > float64(r.Size()-start) {
		return nil, 0, Malformed("the file is truncated: a variable claims %.0f bytes, and %d remain", size, r.Size()-start)
	}

	switch h.kind() {
	case mat4Full:
		v.setNumbers(n, parts == 2)
		v.Load = func(to Sink) error {
			values := io.NewSectionReader(r, start, int64(size))
			for _, part := range v.storedParts() {
				if err := onePart(part, n).stream(to, values, int(v.Len())); err != nil {
					return err
				}
			}
			return nil
		}
	case mat4Sparse:
		v.seal(sparseMatrix, useFull)
	}
	return v, start + int64(size), nil
}
