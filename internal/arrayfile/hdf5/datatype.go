package hdf5

import (
	"cmp"
	"fmt"
	"slices"
)

// Class is a kind of element.
type Class int

// The classes that a reader of arrays must tell apart.
const (
	Unknown Class = iota // which may hold numbers, and is not read
	Unsigned
	Signed
	Float
	Boolean // an enumeration of two values in one byte, as h5py writes one
	Compound
	Reference // an Address
	Text      // of a fixed length
	Other     // which holds no numbers
)

// Type is the type of a dataset's elements.
type Type struct {
	Class     Class
	Name      string // of a class that is not read
	Size      int    // in bytes
	BigEndian bool
	Members   []Member // of a compound
}

// IsNumber reports whether an element is one integer or one float.
func (t Type) IsNumber() bool { return t.Class == Unsigned || t.Class == Signed || t.Class == Float }

// Member is a field of a compound.
type Member struct {
	Name   string
	Offset int
	Type   Type
}

// The classes of datatypes, as a file numbers them (IV.A.2.d).
const (
	fixedPointClass    = 0
	floatingPointClass = 1
	stringClass        = 3
	compoundClass      = 6
	referenceClass     = 7
	enumeratedClass    = 8
	variableClass      = 9
	arrayClass         = 10
	complexClass       = 11
)

// typeHeader is the fields with which every datatype starts.
type typeHeader struct {
	version, class int
	flags          int // whose meaning depends on the class
	size           int // of an element, in bytes
}

// numeric returns a type of the header's size and byte order.
func (h typeHeader) numeric(class Class) Type {
	const bigEndianFlag = 0x01
	return Type{Class: class, Size: h.size, BigEndian: h.flags&bigEndianFlag != 0}
}

// named returns a type of the header's size, with its name for messages.
func (h typeHeader) named(class Class, name string) Type {
	return Type{Class: class, Name: name, Size: h.size}
}

// members returns the number of a compound's fields, or of an enumeration's values.
func (h typeHeader) members() int { return h.flags & 0xffff }

// subclass returns what a reference refers to, or what a type of variable length holds.
func (h typeHeader) subclass() int { return h.flags & 0x0f }

// readType reads a datatype (IV.A.2.d). It is nested if it is a member of a compound.
func readType(m *cursor, nested bool) Type {
	const (
		objectReference, variableString = 0, 1 // subclasses
		largestComplex                  = 64   // bytes: two parts, with room for padding
	)
	versionAndClass := m.int(1)
	h := typeHeader{version: versionAndClass >> 4, class: versionAndClass & 0x0f}
	h.flags = m.int(3)
	h.size = m.int(4)
	switch {
	case h.class == fixedPointClass:
		return h.readInteger(m)
	case h.class == floatingPointClass:
		return h.readFloat(m)
	case h.class == compoundClass && !nested && h.size <= largestComplex:
		return h.readCompound(m)
	case h.class == compoundClass:
		return h.named(Unknown, "compounds")
	case h.class == referenceClass && h.subclass() == objectReference && h.size == m.file.addressSize:
		return h.named(Reference, "references")
	case h.class == stringClass:
		return h.named(Text, "text")
	case h.class == variableClass && h.subclass() == variableString:
		return h.named(Other, "text")
	case h.class == variableClass:
		return h.named(Unknown, "arrays of variable length")
	case h.class == enumeratedClass && h.members() == 2 && h.size == 1:
		return h.named(Boolean, "booleans")
	case h.class == enumeratedClass:
		return h.named(Other, "enumerated values")
	case h.class == arrayClass:
		return h.named(Unknown, "elements that are arrays")
	case h.class == complexClass:
		return h.named(Unknown, "the complex class of HDF5 2.0")
	}
	return h.named(Unknown, fmt.Sprintf("the datatype class %d", h.class))
}

// readInteger reads the rest of an integer type. Only one that fills 1, 2, 4 or 8 bytes is known.
func (h typeHeader) readInteger(m *cursor) Type {
	const signedFlag = 0x08
	offset := m.int(2) // in bits, as is the precision
	precision := m.int(2)
	switch {
	case offset != 0 || precision != 8*h.size || !slices.Contains([]int{1, 2, 4, 8}, h.size):
		return h.named(Unknown, fmt.Sprintf("integers of %d bits", precision))
	case h.flags&signedFlag != 0:
		return h.numeric(Signed)
	}
	return h.numeric(Unsigned)
}

// floatLayout is the places and the widths of a float's fields, in bits.
type floatLayout struct {
	offset, precision        int
	exponentAt, exponentBits int
	mantissaAt, mantissaBits int
	exponentBias             int
}

// ieeeLayouts has IEEE half, single and double precision, by their sizes in bytes.
var ieeeLayouts = map[int]floatLayout{
	2: {precision: 16, exponentAt: 10, exponentBits: 5, mantissaBits: 10, exponentBias: 15},
	4: {precision: 32, exponentAt: 23, exponentBits: 8, mantissaBits: 23, exponentBias: 127},
	8: {precision: 64, exponentAt: 52, exponentBits: 11, mantissaBits: 52, exponentBias: 1023},
}

// readFloat reads the rest of a float type. Only the ieeeLayouts are known.
func (h typeHeader) readFloat(m *cursor) Type {
	const vaxOrderFlag = 0x40
	var layout floatLayout
	layout.offset = m.int(2)
	layout.precision = m.int(2)
	layout.exponentAt = m.int(1)
	layout.exponentBits = m.int(1)
	layout.mantissaAt = m.int(1)
	layout.mantissaBits = m.int(1)
	layout.exponentBias = m.int(4)
	ieee, known := ieeeLayouts[h.size]
	if !known || layout != ieee || h.flags&vaxOrderFlag != 0 {
		return h.named(Unknown, fmt.Sprintf("floats of %d bytes that are not IEEE half, single or double", h.size))
	}
	return h.numeric(Float)
}

// readCompound reads the members of a compound. Only one of numbers is known.
func (h typeHeader) readCompound(m *cursor) Type {
	t := h.numeric(Compound)
	for range h.members() {
		member := h.readMember(m)
		if !member.Type.IsNumber() {
			return h.named(Unknown, "compounds of "+cmp.Or(member.Type.Name, "more than numbers"))
		}
		t.Members = append(t.Members, member)
	}
	return t
}

func (h typeHeader) readMember(m *cursor) (member Member) {
	if h.version >= 3 { // with no padding, and an offset no wider than it needs to be
		member.Name = m.name(1)
		member.Offset = m.int(bytesFor(h.size))
	} else {
		member.Name = m.name(8)
		member.Offset = m.int(4)
	}
	if h.version == 1 { // in which a member may be an array
		axes := m.int(1)
		m.skip(27) // the rest of that array's description
		if axes != 0 {
			return Member{Type: Type{Name: "arrays"}}
		}
	}
	member.Type = readType(m, true)
	if member.Offset+member.Type.Size > h.size {
		m.fail(damaged("a member lies outside its compound"))
	}
	return member
}
