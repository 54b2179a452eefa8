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
const (
	matHeaderSize = 128
	mat5Version   = 0x0100

	cellClass, structClass, objectClass, sparseClass = 1, 2, 3, 5
	firstNumericClass, lastNumericClass, opaqueClass = 6, 15, 17
	complexFlag, logicalFlag                         = 0x800, 0x200
)

// The remedies for what MATLAB holds in forms that are not read.
const (
	useFull   = "save full(H) instead"
	saveArray = "save the numbers in it as an array of their own"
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

// mat5Order returns nil unless head is a Level 5 header.
func mat5Order(head []byte) binary.ByteOrder {
	if len(head) < matHeaderSize {
		return nil
	}
	return map[string]binary.ByteOrder{"IM": binary.LittleEndian, "MI": binary.BigEndian}[string(head[126:])]
}

func (c *Catalog) listMAT5(r *io.SectionReader, order binary.ByteOrder) error {
	shared := new(matReader)
	for at := int64(matHeaderSize); at < r.Size(); {
		tag, err := take(io.NewSectionReader(r, at, tagSize), tagSize)
		if err != nil {
			return err
		}
		size := tagSize + int64(order.Uint32(tag[4:]))
		if size > r.Size()-at {
			return Malformed("the file is truncated: a variable claims %d bytes, and %d remain", size, r.Size()-at)
		}
		source := &matSource{shared, io.NewSectionReader(r, at, size), order, order.Uint32(tag) == miCompressed}
		if err := c.addOutermost(source); err != nil {
			return err
		}
		at += size
	}
	return nil
}

func (c *Catalog) addOutermost(s *matSource) error {
	t := c.newTree()
	err := s.seek(0)
	if err == nil {
		err = t.addMatrix(s, "", 0)
	}
	if len(t.variables) == 0 {
		return err
	}
	switch v := t.variables[0]; {
	case v.Name == "":
		return nil // MATLAB's own subsystem data
	case v.Content == container && err == nil:
		if err = finish(s); err == nil {
			return c.addTree(v.Name, t.variables...)
		}
		fallthrough
	case v.Content == container: // which need not keep the rest of the file from being read
		v.Content, v.Problem = Sealed, fmt.Errorf("%s: %w", Printable(v.Name), err)
		return c.addTree(v.Name, v)
	default:
		return cmp.Or(err, c.addTree(v.Name, v))
	}
}

// addMatrix reads the matrix element that comes next, and those inside it. An
// outermost one has its own name, and is left after its header unless it is a container.
func (t *tree) addMatrix(s *matSource, name string, depth int) error {
	end, err := s.enter()
	if err != nil {
		return err
	}
	v := &Variable{Name: name, Shape: []int{0, 0}, Type: "empty", MATLAB: true, ColumnMajor: true}
	if end == s.position {
		return t.add(v, depth)
	}
	class, err := s.readHeader(v)
	if err = cmp.Or(err, t.add(v, depth)); err != nil {
		return err
	}
	switch class {
	case cellClass:
		v.Content, v.Type = container, "cell"
		for i := 1; float64(i) <= v.Len() && err == nil; i++ {
			err = t.addMatrix(s, fmt.Sprintf("%s{%d}", v.Name, i), depth+1)
		}
	case structClass:
		v.Content, v.Type = container, "struct"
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

func (t *tree) addFields(s *matSource, v *Variable, depth int) error {
	width, err := s.next(4)
	if err != nil {
		return err
	}
	names, err := s.next(1 << 20)
	if err != nil || len(names) == 0 {
		return err
	}
	if len(width) != 4 || int32(s.order.Uint32(width)) < 1 {
		return Malformed("the names of a struct's fields are damaged")
	}
	for i := 1; float64(i) <= v.Len(); i++ {
		for field := range slices.Chunk(names, int(s.order.Uint32(width))) {
			field, _, _ = bytes.Cut(field, []byte{0})
			if err := t.addMatrix(s, fieldName(v, i, string(field)), depth); err != nil {
				return err
			}
		}
	}
	return nil
}

// fieldName returns that of a field of a struct array's i-th element.
func fieldName(parent *Variable, i int, field string) string {
	if parent.Len() == 1 {
		return parent.Name + "." + field
	}
	return fmt.Sprintf("%s(%d).%s", parent.Name, i, field)
}

// readHeader reads a matrix's flags, shape and name, and stops before its content.
func (s *matSource) readHeader(v *Variable) (class uint32, err error) {
	data, err := s.next(8)
	if err != nil {
		return 0, err
	}
	if len(data) != 8 {
		return 0, Malformed("a variable has %d bytes of flags, want 8", len(data))
	}
	flags := s.order.Uint32(data)
	if class, v.Shape, v.Type = flags&0xff, nil, "text"; class != opaqueClass { // which has no shape
		if data, err = s.next(4 * maxAxes); err != nil {
			return 0, err
		}
		for i := range len(data) / 4 {
			v.Shape = append(v.Shape, int(s.order.Uint32(data[4*i:])&math.MaxInt32))
		}
	}
	if data, err = s.next(maxName); err != nil {
		return 0, err
	}
	v.Name = cmp.Or(v.Name, string(data))
	isComplex := flags&complexFlag != 0
	switch {
	case flags&logicalFlag != 0 && class == sparseClass:
		v.Type = "sparse boolean"
	case class >= firstNumericClass && class <= lastNumericClass:
		start := s.position
		v.setNumbers(classNumbers[class-firstNumericClass], isComplex)
		v.Load = func(to Sink) error { return s.loadParts(to, start, v) }
		if flags&logicalFlag != 0 {
			v.takeForBooleans()
		}
	case class == sparseClass:
		v.setSparse(isComplex)
	case class == objectClass, class == opaqueClass:
		if data, err = s.next(maxName); class == opaqueClass && err == nil { // the class follows the type system
			data, err = s.next(maxName)
		}
		v.setObject(string(data))
	}
	return class, err
}

// setSparse marks a sparse matrix, which is chosen like any other and then refused.
func (v *Variable) setSparse(isComplex bool) {
	v.seal("a sparse matrix", useFull)
	v.Content, v.Complex = Numbers, isComplex
}

// setObject marks an instance of a MATLAB class.
func (v *Variable) setObject(class string) {
	v.Type = "text"
	if !slices.Contains([]string{"char", "string", "datetime", "duration", "categorical", "function_handle", "function_handle_workspace"}, class) {
		v.seal("a MATLAB object of class "+Printable(class), saveArray)
	}
}

// loadParts reads all the real parts from the given place on, and then any imaginary ones.
func (s *matSource) loadParts(to Sink, start int64, v *Variable) error {
	if err := s.seek(start); err != nil {
		return err
	}
	count := int(v.Len())
	for p := Real; p == Real || p == Imaginary && v.Complex; p++ {
		kind, size, data, err := s.open()
		if err != nil {
			return err
		}
		n, known := mat5Numbers[kind]
		if n.order = s.order; !known || size != count*n.size {
			return Malformed("%d bytes of MAT type %d do not make the %d values of the shape", size, kind, count)
		}
		if err := plain(p, n).stream(to, data, count); err != nil {
			return err
		}
	}
	if v.Nested {
		return nil // listing has been through to the checksum
	}
	return finish(s)
}
