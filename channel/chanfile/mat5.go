package chanfile

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"io"
)

// This follows MathWorks' "MAT-File Format", Level 5, which v6 and v7 use too.
// A file is a header and a series of elements, each a tag and its data.
const (
	matHeaderSize = 128
	tagSize       = 8

	miMatrix, miCompressed = 14, 15

	firstNumericClass, lastNumericClass, opaqueClass = 6, 15, 17
	complexFlag, logicalFlag                         = 0x800, 0x200
)

// mat5Numbers is by element type. MATLAB stores an array of any class in the
// smallest type that holds its values.
var mat5Numbers = map[uint32]number{
	1: {kind: signed, size: 1}, 2: {kind: unsigned, size: 1},
	3: {kind: signed, size: 2}, 4: {kind: unsigned, size: 2},
	5: {kind: signed, size: 4}, 6: {kind: unsigned, size: 4},
	7: {kind: floating, size: 4}, 9: {kind: floating, size: 8},
	12: {kind: signed, size: 8}, 13: {kind: unsigned, size: 8},
}

func errHDF5() error {
	return malformed("this is a MAT v7.3 (HDF5) file; save it with -v7, as in save('h.mat', 'H', '-v7')")
}

// mat5Order returns nil unless head is a Level 5 header.
func mat5Order(head []byte) binary.ByteOrder {
	if len(head) < matHeaderSize {
		return nil
	}
	return map[string]binary.ByteOrder{"IM": binary.LittleEndian, "MI": binary.BigEndian}[string(head[126:])]
}

func listMAT5(r *io.SectionReader, head []byte) ([]variable, error) {
	order := mat5Order(head)
	if version := order.Uint16(head[124:]); version == 0x0200 {
		return nil, errHDF5()
	} else if version != 0x0100 {
		return nil, malformed("the MAT file has the unknown version %#x", version)
	}
	var variables []variable
	for at := int64(matHeaderSize); at < r.Size(); {
		tag, err := take(io.NewSectionReader(r, at, tagSize), tagSize)
		if err != nil {
			return nil, err
		}
		size := tagSize + int64(order.Uint32(tag[4:]))
		if size > r.Size()-at {
			return nil, malformed("the file is truncated: a variable claims %d bytes, and %d remain", size, r.Size()-at)
		}
		element := io.NewSectionReader(r, at, size)
		at += size
		_, v, err := openMatrix(element, order)
		if err == nil && v.name == "" {
			continue // MATLAB's own subsystem data
		}
		if variables, err = collect(variables, v, err); err != nil {
			return nil, err
		}
	}
	return variables, nil
}

// elements reads the elements inside a matrix.
type elements struct {
	r       io.Reader
	order   binary.ByteOrder
	padding int // still to skip
}

// next returns the type and data of an element of at most limit bytes.
func (e *elements) next(limit int) (kind uint32, data []byte, err error) {
	tag, err := take(e.r, e.padding+tagSize)
	if err != nil {
		return 0, nil, err
	}
	tag, e.padding = tag[e.padding:], 0
	kind, size := e.order.Uint32(tag), e.order.Uint32(tag[4:])
	if small := kind >> 16; small > 0 && small <= 4 { // the data is inside the tag
		return kind & 0xffff, tag[4:][:small], nil
	}
	if int64(size) > int64(limit) {
		return 0, nil, malformed("a MAT element claims %d bytes, where at most %d fit", size, limit)
	}
	e.padding = -int(size) & (tagSize - 1)
	data, err = take(e.r, int(size))
	return kind, data, err
}

// enterMatrix returns the inside of a top-level element, or nil if it is empty.
func enterMatrix(element *io.SectionReader, order binary.ByteOrder) (*elements, error) {
	var r io.Reader = bufio.NewReaderSize(io.NewSectionReader(element, 0, element.Size()), 512)
	tag, err := take(r, tagSize)
	if err == nil && order.Uint32(tag) == miCompressed {
		if r, err = zlib.NewReader(r); err != nil {
			return nil, malformed("a compressed variable is damaged: %v", err)
		}
		tag, err = take(r, tagSize)
	}
	switch {
	case err != nil:
		return nil, err
	case order.Uint32(tag) != miMatrix:
		return nil, malformed("the MAT file has an element of type %d where a variable should be", order.Uint32(tag))
	case order.Uint32(tag[4:]) == 0:
		return nil, nil
	}
	return &elements{r: r, order: order}, nil
}

// openMatrix reads a variable's flags, shape and name, and stops before its values.
func openMatrix(element *io.SectionReader, order binary.ByteOrder) (*elements, variable, error) {
	v := variable{columnMajor: true}
	e, err := enterMatrix(element, order)
	if e == nil {
		return nil, v, err
	}
	_, data, err := e.next(8)
	if err != nil {
		return nil, v, err
	}
	if len(data) != 8 {
		return nil, v, malformed("a variable has %d bytes of flags, want 8", len(data))
	}
	flags := order.Uint32(data)
	class := flags & 0xff
	if class != opaqueClass { // which has no shape
		if _, data, err = e.next(4 * maxAxes); err != nil {
			return nil, v, err
		}
		for i := range len(data) / 4 {
			v.shape = append(v.shape, int(int32(order.Uint32(data[4*i:]))))
		}
	}
	if _, data, err = e.next(maxName); err != nil {
		return nil, v, err
	}
	v.name, v.complex = string(data), flags&complexFlag != 0
	if class >= firstNumericClass && class <= lastNumericClass && flags&logicalFlag == 0 {
		v.load = func(n int) (func(int) complex128, error) { return loadMatrix(element, order, n) }
	}
	return e, v, nil
}

func loadMatrix(element *io.SectionReader, order binary.ByteOrder, n int) (func(int) complex128, error) {
	e, v, err := openMatrix(element, order)
	if err != nil {
		return nil, err
	}
	if e == nil {
		return nil, malformed("the file changed while it was read")
	}
	value, err := loadParts(v.complex, func() (number, []byte, error) {
		kind, data, err := e.next(8 * n)
		part, known := mat5Numbers[kind]
		if part.order = order; err == nil && (!known || len(data) != n*part.size) {
			err = malformed("%d bytes of MAT type %d do not make the %d values of the shape", len(data), kind, n)
		}
		return part, data, err
	})
	if err != nil {
		return nil, err
	}
	return value, finish(e.r)
}

// loadParts reads all the real parts, and then any imaginary ones.
func loadParts(isComplex bool, next func() (number, []byte, error)) (func(int) complex128, error) {
	re, reData, err := next()
	if err != nil || !isComplex {
		return func(i int) complex128 { return complex(re.at(reData, i), 0) }, err
	}
	im, imData, err := next()
	return func(i int) complex128 { return complex(re.at(reData, i), im.at(imData, i)) }, err
}
