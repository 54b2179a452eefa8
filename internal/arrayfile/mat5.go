package arrayfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
)

// This follows MathWorks' "MAT-File Format", Level 5, which v6 and v7 use too.
// A file is a header and a series of elements, each a tag and its data.
const matHeaderSize = 128

// The classes of a matrix. The lowest byte of its flags has one of them.
const (
	cellClass         = 1
	structClass       = 2
	objectClass       = 3
	sparseClass       = 5
	firstNumericClass = 6
	lastNumericClass  = 15
	opaqueClass       = 17
)

// The other flags of a matrix.
const (
	logicalFlag = 0x200
	complexFlag = 0x800
)

// classNumbers is by class, from firstNumericClass on.
var classNumbers = [...]number{
	{kind: floating, size: 8}, {kind: floating, size: 4}, {kind: signed, size: 1}, {kind: unsigned, size: 1}, {kind: signed, size: 2},
	{kind: unsigned, size: 2}, {kind: signed, size: 4}, {kind: unsigned, size: 4}, {kind: signed, size: 8}, {kind: unsigned, size: 8},
}

// mat5Numbers is by element type. MATLAB stores an array of any class in the
// smallest type that holds its values.
var mat5Numbers = map[uint32]number{
	1: {kind: signed, size: 1}, 2: {kind: unsigned, size: 1},
	3: {kind: signed, size: 2}, 4: {kind: unsigned, size: 2},
	5: {kind: signed, size: 4}, 6: {kind: unsigned, size: 4},
	7: {kind: floating, size: 4}, 9: {kind: floating, size: 8},
	12: {kind: signed, size: 8}, 13: {kind: unsigned, size: 8},
}

// mat5Order returns the byte order of a Level 5 file, or nil if head is not its header. The header ends with
// the version 0x0100 and the letters MI, each written as a 16-bit number.
func mat5Order(head []byte) binary.ByteOrder {
	if len(head) < matHeaderSize {
		return nil
	}
	switch string(head[matHeaderSize-4 : matHeaderSize]) {
	case "\x00\x01IM":
		return binary.LittleEndian
	case "\x01\x00MI":
		return binary.BigEndian
	}
	return nil
}

func (c *Catalog) listMAT5(r *io.SectionReader, order binary.ByteOrder) error {
	shared := new(matReader)
	for at := int64(matHeaderSize); at < r.Size(); {
		tag, err := readBytes(io.NewSectionReader(r, at, tagSize), tagSize)
		if err != nil {
			return err
		}
		size := tagSize + int64(order.Uint32(tag[4:]))
		if size > r.Size()-at {
			return Malformed("the file is truncated: a variable claims %d bytes, and %d remain", size, r.Size()-at)
		}
		source := &matSource{
			matReader:  shared,
			element:    io.NewSectionReader(r, at, size),
			order:      order,
			compressed: order.Uint32(tag) == miCompressed,
		}
		if err := c.addOutermost(source); err != nil {
			return err
		}
		at += size
	}
	return nil
}

// addOutermost enters the variable in one outermost element of the file, and all that is inside it.
func (c *Catalog) addOutermost(s *matSource) error {
	if err := s.seek(0); err != nil {
		return err
	}
	t := c.newTree()
	err := t.addMatrix(s, "", 0)
	if len(t.variables) == 0 {
		return err
	}
	v := t.variables[0]
	switch {
	case v.Name == "":
		return nil // It is MATLAB's own subsystem data.
	case v.Content != container && err != nil:
		return err
	case v.Content != container:
		return c.addTree(v.Name, v)
	}

	if err == nil {
		err = readToChecksum(s)
	}
	if err != nil { // A damaged struct or cell need not keep the rest of the file from being read.
		v.Content = Sealed
		v.Problem = fmt.Errorf("%s: %w", Printable(v.Name), err)
		return c.addTree(v.Name, v)
	}
	return c.addTree(v.Name, t.variables...)
}

// addMatrix adds the matrix element that comes next, and the matrices inside it. An outermost matrix
// has its own name. Its numbers are not even skipped, since that would decompress them.
func (t *tree) addMatrix(s *matSource, name string, depth int) error {
	end, err := s.enterMatrix()
	if err != nil {
		return err
	}
	v := &Variable{Name: name, MATLAB: true, ColumnMajor: true}
	v.setEmpty() // until its header says otherwise
	if end == s.position {
		return t.add(v, depth)
	}

	// The variable is added even if its header is damaged, for addOutermost to see whether it has a name.
	class, errHeader := s.readHeader(v)
	errLimit := t.add(v, depth)
	if err := cmp.Or(errHeader, errLimit); err != nil {
		return err
	}
	switch class {
	case cellClass:
		v.setContainer("cell")
		err = t.addCells(s, v, depth+1)
	case structClass:
		v.setContainer("struct")
		err = t.addFields(s, v, depth+1)
	}
	if err != nil || depth == 0 {
		return err
	}
	if s.position > end {
		return Malformed("%s runs past its own end", Printable(v.Name))
	}
	return s.seek(end)
}

// addCells adds each element of a cell.
func (t *tree) addCells(s *matSource, cell *Variable, depth int) error {
	for i := 1; float64(i) <= cell.Len(); i++ {
		if err := t.addMatrix(s, cellName(cell, i), depth); err != nil {
			return err
		}
	}
	return nil
}

// addFields adds each field of each element of a struct array.
func (t *tree) addFields(s *matSource, parent *Variable, depth int) error {
	fields, err := s.readFieldNames()
	if err != nil || len(fields) == 0 {
		return err
	}
	for i := 1; float64(i) <= parent.Len(); i++ {
		for _, field := range fields {
			if err := t.addMatrix(s, fieldName(parent, i, field), depth); err != nil {
				return err
			}
		}
	}
	return nil
}

// readFieldNames reads the names of a struct's fields. They are padded with zeros to one width, which comes first.
func (s *matSource) readFieldNames() (names []string, err error) {
	const mostBytes = 1 << 20
	width, err := s.readElement(4)
	if err != nil {
		return nil, err
	}
	table, err := s.readElement(mostBytes)
	if err != nil || len(table) == 0 {
		return nil, err
	}
	if len(width) != 4 || int32(s.order.Uint32(width)) < 1 {
		return nil, Malformed("the names of a struct's fields are damaged")
	}
	for padded := range slices.Chunk(table, int(s.order.Uint32(width))) {
		name, _, _ := bytes.Cut(padded, []byte{0})
		names = append(names, string(name))
	}
	return names, nil
}

// readHeader reads a matrix's flags, shape and name, and stops before its content.
func (s *matSource) readHeader(v *Variable) (class uint32, err error) {
	flags, err := s.readFlags()
	if err != nil {
		return 0, err
	}
	class = flags & 0xff
	isLogical := flags&logicalFlag != 0
	isComplex := flags&complexFlag != 0

	v.Type = "text" // unless the class says otherwise
	v.Shape = nil
	if class != opaqueClass { // which has no shape
		v.Shape, err = s.readShape()
		if err != nil {
			return 0, err
		}
	}
	name, err := s.readElement(maxName)
	if err != nil {
		return 0, err
	}
	v.Name = cmp.Or(v.Name, string(name))

	switch {
	case class >= firstNumericClass && class <= lastNumericClass:
		start := s.position
		v.setNumbers(classNumbers[class-firstNumericClass], isComplex)
		v.Load = func(to Sink) error { return s.loadParts(to, start, v) }
		if isLogical {
			v.takeForBooleans()
		}
	case class == sparseClass && isLogical:
		v.Type = "sparse boolean"
	case class == sparseClass:
		v.sealNumbers(sparseMatrix, useFull, isComplex)
	case class == objectClass, class == opaqueClass:
		className, err := s.readClassName(class)
		v.setObject(className)
		return class, err
	}
	return class, nil
}

func (s *matSource) readFlags() (uint32, error) {
	data, err := s.readElement(8)
	if err != nil {
		return 0, err
	}
	if len(data) != 8 {
		return 0, Malformed("a variable has %d bytes of flags, want 8", len(data))
	}
	return s.order.Uint32(data), nil
}

func (s *matSource) readShape() (shape []int, err error) {
	data, err := s.readElement(4 * maxAxes)
	for i := range len(data) / 4 {
		length := s.order.Uint32(data[4*i:]) & math.MaxInt32
		shape = append(shape, int(length))
	}
	return shape, err
}

// readClassName reads the name of an object's class. In an opaque object, the name of a type system comes first.
func (s *matSource) readClassName(class uint32) (string, error) {
	if class == opaqueClass {
		if _, err := s.readElement(maxName); err != nil {
			return "", err
		}
	}
	name, err := s.readElement(maxName)
	return string(name), err
}

// loadParts reads all the real parts from the given place on, and then any imaginary ones.
func (s *matSource) loadParts(to Sink, start int64, v *Variable) error {
	if err := s.seek(start); err != nil {
		return err
	}
	count := int(v.Len())
	for _, part := range v.storedParts() {
		kind, size, data, err := s.readTag()
		if err != nil {
			return err
		}
		n, known := mat5Numbers[kind]
		if !known || size != count*n.size {
			return Malformed("%d bytes of MAT type %d do not make the %d values of the shape", size, kind, count)
		}
		n.order = s.order
		if err := onePart(part, n).stream(to, data, count); err != nil {
			return err
		}
	}
	if v.Nested {
		return nil // The checksum of its struct or cell was verified when that was listed.
	}
	return readToChecksum(s)
}
