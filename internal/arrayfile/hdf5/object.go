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
			d.readSharedMessage(m)
		} else {
			o.readMessage(d, m.kind, m.body)
		}
		if m.body.err != nil {
			return nil, m.body.err
		}
	}
	return o, nil
}

// readMessage reads one message into the object, or into the dataset that it may turn out to be. A dataset's
// unsupported features are errors only when it is scanned, so that its shape can still be listed.
func (o *Object) readMessage(d *Dataset, kind int, m *cursor) {
	switch kind {
	case symbolTableMessage:
		o.IsGroup = true
		o.table = new(symbolTable)
		o.table.tree = m.address()
		o.table.heap = m.address()
	case linkInfoMessage:
		o.IsGroup = true
		o.denseLinks = readDenseStorage(m, 8)
	case linkMessage:
		o.links = append(o.links, readLink(m))
	case attributeMessage:
		o.readAttribute(m)
	case attributeInfoMessage:
		storage := readDenseStorage(m, 2)
		m.fail(o.readDenseAttributes(storage))
	case dataspaceMessage:
		d.Shape = readShape(m)
	case datatypeMessage:
		d.Type = readType(m, false)
	case layoutMessage:
		o.Dataset = d
		d.readLayout(m)
	case filtersMessage:
		d.readFilters(m)
	case fillMessage:
		d.readFill(m)
	case oldFillMessage:
		d.readFillValue(m)
	case externalMessage:
		d.markUnsupported("data in external files")
	}
}

const sharedMessages = "a table of shared messages"

// readSharedMessage reads a message that stands for one elsewhere (IV.A.2). Only a named type is
// followed, which is how netCDF stores complex numbers.
func (d *Dataset) readSharedMessage(m message) {
	const inTable = 1
	version := m.body.int(1)
	place := m.body.int(1)
	hasOwnHeader := version != 1 && (version != 3 || place != inTable)
	switch {
	case m.kind == attributeMessage: // It is passed over.
	case m.kind == dataspaceMessage, m.kind == datatypeMessage && !hasOwnHeader: // The dataset cannot even be listed.
		m.body.fail(unsupported(sharedMessages))
	case m.kind == datatypeMessage:
		var err error
		d.Type, err = d.file.namedType(m.body.address())
		m.body.fail(err)
	default:
		d.markUnsupported(sharedMessages)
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
			f.namedTypes[at] = readType(m.body, false)
			return f.namedTypes[at], m.body.err
		}
	}
	return Type{}, cmp.Or(err, damaged("there is no named type at %d", at))
}

// readDenseAttributes reads the attributes of an object that has many. It passes over huge
// ones, which never say what an array is.
func (o *Object) readDenseAttributes(s *denseStorage) error {
	return o.file.eachMessage(s, 0, func(m *cursor) error {
		if m == nil {
			return nil
		}
		o.readAttribute(m)
		return m.err
	})
}

// readAttribute reads an attribute (IV.A.2.m).
func (o *Object) readAttribute(m *cursor) {
	version := m.int(1)
	flags := m.int(1) // which are set if its type or its shape is shared, and are reserved in version 1
	shared := version != 1 && flags != 0
	nameSize := m.int(2)
	typeSize := m.int(2)
	spaceSize := m.int(2)
	alignment := 1
	switch version {
	case 1:
		alignment = 8
	case 3:
		m.skip(1) // the name's encoding
	}
	name := m.part(roundUp(nameSize, alignment)).name(1)
	datatype := m.part(roundUp(typeSize, alignment))
	m.skip(roundUp(spaceSize, alignment))

	var a Attribute
	t := readType(datatype, false)
	if !shared && datatype.err == nil && t.Size <= len(m.rest) {
		a = Attribute{Type: t, First: m.rest[:t.Size]}
	}
	o.Attributes[name] = a
}

// readShape reads a dataspace (IV.A.2.b). One with no elements at all has the shape 0.
func readShape(m *cursor) (shape []int) {
	const null = 2
	version := m.int(1)
	axes := m.int(1)
	m.skip(1) // flags
	if version == 1 {
		m.skip(5) // reserved
	} else {
		kind := m.int(1)
		if kind == null {
			return []int{0}
		}
	}
	for range axes {
		shape = append(shape, m.count())
	}
	return shape
}
