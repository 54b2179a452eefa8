package hdf5

import (
	"cmp"
	"fmt"
	"math/bits"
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

// Member is a field of a compound.
type Member struct {
	Name   string
	Offset int
	Type   Type
}

// readType reads a datatype (IV.A.2.d).
func readType(m *cursor, depth int) Type {
	const fixedPoint, floatingPoint, text, compound, reference, enumerated, variable, array, complexNumber = 0, 1, 3, 6, 7, 8, 9, 10, 11
	head, bits := m.int(1), m.int(3)
	t := Type{Size: m.int(4), BigEndian: bits&1 != 0}
	named := func(class Class, name string) Type { return Type{Class: class, Name: name, Size: t.Size} }
	switch version, class := head>>4, head&15; {
	case class == fixedPoint:
		offset, precision := m.int(2), m.int(2)
		if offset != 0 || precision != 8*t.Size || !slices.Contains([]int{1, 2, 4, 8}, t.Size) {
			return named(Unknown, fmt.Sprintf("integers of %d bits", precision))
		}
		t.Class = Unsigned
		if bits&8 != 0 {
			t.Class = Signed
		}
	case class == floatingPoint:
		t.Class = Float
		if !isIEEE(m, t.Size) || bits&0x40 != 0 {
			return named(Unknown, fmt.Sprintf("floats of %d bytes that are not IEEE half, single or double", t.Size))
		}
	case class == compound && depth == 0 && t.Size <= 64: // a larger one is no complex number
		t.Class = Compound
		for range bits & 0xffff {
			member := readMember(m, version, t.Size)
			if c := member.Type.Class; c != Unsigned && c != Signed && c != Float {
				return named(Unknown, "compounds of "+cmp.Or(member.Type.Name, "more than numbers"))
			}
			t.Members = append(t.Members, member)
		}
	case class == compound:
		return named(Unknown, "compounds")
	case class == reference && bits&15 == 0 && t.Size == m.file.addressSize:
		return named(Reference, "references")
	case class == text:
		return named(Text, "text")
	case class == variable && bits&15 == 1:
		return named(Other, "text")
	case class == variable:
		return named(Unknown, "arrays of variable length")
	case class == enumerated && bits&0xffff == 2 && t.Size == 1:
		return named(Boolean, "booleans")
	case class == enumerated:
		return named(Other, "enumerated values")
	case class == array:
		return named(Unknown, "elements that are arrays")
	case class == complexNumber:
		return named(Unknown, "the complex class of HDF5 2.0")
	default:
		return named(Unknown, fmt.Sprintf("the datatype class %d", class))
	}
	return t
}

// isIEEE reads a float's layout, and compares it with the standard's for its size.
func isIEEE(m *cursor, size int) bool {
	exponent := map[int]int{2: 5, 4: 8, 8: 11}[size]
	mantissa := 8*size - 1 - exponent
	got := [...]int{m.int(2), m.int(2), m.int(1), m.int(1), m.int(1), m.int(1), m.int(4)}
	return exponent > 0 && got == [...]int{0, 8 * size, mantissa, exponent, 0, mantissa, 1<<(exponent-1) - 1}
}

func readMember(m *cursor, version, compoundSize int) (member Member) {
	if version >= 3 { // with no padding, and an offset no wider than it needs to be
		member.Name, member.Offset = m.name(1), m.int((bits.Len(uint(compoundSize))+7)/8)
	} else {
		member.Name, member.Offset = m.name(8), m.int(4)
	}
	if version == 1 {
		axes := m.int(1)
		m.skip(27)
		if axes != 0 {
			return Member{Type: Type{Name: "arrays"}}
		}
	}
	member.Type = readType(m, 1)
	if member.Offset+member.Type.Size > compoundSize {
		m.fail(damaged("a member lies outside its compound"))
	}
	return member
}
