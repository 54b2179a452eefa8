package hdf5

import "cmp"

// Object is a group, a dataset, or something else, such as a named type.
type Object struct {
	Attributes map[string]Attribute
	Dataset    *Dataset // nil unless it is one
	IsGroup    bool

	// A group of the first format has a table. Any other has its links in its header, or in
	// dense storage.
	file       *File
	table      *symbolTable
	links      []Link
	denseLinks *denseStorage
}

// Attribute is a small value that is attached to an object.
type Attribute struct {
	Type  Type
	First []byte // its first element, or nil if it has none that is read
}

// Text returns the attribute if it is a fixed string, and otherwise "".
func (a Attribute) Text() string {
	if a.Type.Class != Text {
		return ""
	}
	return untilZero(a.First)
}

// The kinds of an object's messages (IV.A.2).
const (
	dataspaceMessage     = 0x01
	linkInfoMessage      = 0x02
	datatypeMessage      = 0x03
	oldFillMessage       = 0x04
	fillMessage          = 0x05
	linkMessage          = 0x06
	externalMessage      = 0x07
	layoutMessage        = 0x08
	filtersMessage       = 0x0b
	attributeMessage     = 0x0c
	continuationMessage  = 0x10
	symbolTableMessage   = 0x11
	driverMessage        = 0x14
	attributeInfoMessage = 0x15
)

// Object reads the object with the header at the given address.
func (f *File) Object(at Address) (*Object, error) {
	messages, err := f.messages(at)
	if err != nil {
		return nil, err
	}
	o := &Object{file: f, Attributes: map[string]Attribute{}}
	d := &Dataset{file: f}
	for _, m := range messages {
		if m.shared {
			d.takeShared(m)
		} else {
			o.take(d, m.kind, m.body)
		}
		if m.body.err != nil {
			return nil, m.body.err
		}
	}
	return o, nil
}

// take reads one message. What is unsupported about a dataset waits until it is
// read, so that its shape can still be listed.
func (o *Object) take(d *Dataset, kind int, m *cursor) {
	switch kind {
	case symbolTableMessage:
		o.IsGroup = true
		o.table = &symbolTable{tree: m.address(), heap: m.address()}
	case linkInfoMessage:
		o.IsGroup = true
		o.denseLinks = readDenseStorage(m, 8)
	case linkMessage:
		o.links = append(o.links, readLink(m))
	case attributeMessage:
		o.takeAttribute(m)
	case attributeInfoMessage:
		m.fail(o.takeDenseAttributes(readDenseStorage(m, 2)))
	case dataspaceMessage:
		d.Shape = readShape(m)
	case datatypeMessage:
		d.Type = readType(m, 0)
	case layoutMessage:
		o.Dataset = d
		d.readLayout(m)
	case filtersMessage:
		d.readFilters(m)
	case fillMessage, oldFillMessage:
		d.readFill(m, kind == oldFillMessage)
	case externalMessage:
		d.lacks("data in external files")
	}
}

const sharedMessages = "a table of shared messages"

// takeShared reads a message that stands for one elsewhere (IV.A.2). Only a named type is
// followed, which is how netCDF stores complex numbers.
func (d *Dataset) takeShared(m message) {
	const inTable = 1
	version := m.body.int(1)
	place := m.body.int(1)
	switch {
	case m.kind == attributeMessage:
	case m.kind == dataspaceMessage || m.kind == datatypeMessage && (version == 1 || version == 3 && place == inTable):
		m.body.fail(unsupported(sharedMessages))
	case m.kind == datatypeMessage:
		var err error
		d.Type, err = d.file.namedType(m.body.address())
		m.body.fail(err)
	default:
		d.lacks(sharedMessages)
	}
}

// namedType returns the type whose own header is at the given address.
func (f *File) namedType(at Address) (Type, error) {
	if t, known := f.namedTypes[at]; known {
		return t, nil
	}
	messages, err := f.messages(at)
	for _, m := range messages {
		if m.kind == datatypeMessage && !m.shared {
			f.namedTypes[at] = readType(m.body, 0)
			return f.namedTypes[at], m.body.err
		}
	}
	return Type{}, cmp.Or(err, damaged("there is no named type at %d", at))
}

// takeDenseAttributes reads the attributes of an object that has many. It passes over huge
// ones, which never say what an array is.
func (o *Object) takeDenseAttributes(s *denseStorage) error {
	return o.file.eachMessage(s, 0, func(m *cursor) error {
		if m == nil {
			return nil
		}
		o.takeAttribute(m)
		return m.err
	})
}

// takeAttribute reads an attribute (IV.A.2.m).
func (o *Object) takeAttribute(m *cursor) {
	version, shared := m.int(1), m.int(1) != 0
	nameSize := m.int(2)
	typeSize := m.int(2)
	spaceSize := m.int(2)
	multiple := 1
	switch version {
	case 1:
		multiple, shared = 8, false
	case 3:
		m.skip(1) // the name's encoding
	}
	name, datatype := m.part(roundUp(nameSize, multiple)).name(1), m.part(roundUp(typeSize, multiple))
	m.skip(roundUp(spaceSize, multiple))
	var a Attribute
	if t := readType(datatype, 0); !shared && datatype.err == nil && t.Size <= len(m.data) {
		a = Attribute{Type: t, First: m.data[:t.Size]}
	}
	o.Attributes[name] = a
}

// readShape reads a dataspace (IV.A.2.b). One with no elements at all has the shape 0.
func readShape(m *cursor) (shape []int) {
	const null = 2
	version, rank := m.int(1), m.int(1)
	m.skip(1)
	if version == 1 {
		m.skip(5)
	} else if m.int(1) == null {
		return []int{0}
	}
	for range rank {
		shape = append(shape, m.count())
	}
	return shape
}
