package chanfile

import (
	"encoding/binary"
	"io"
	"strings"
)

// A Level 4 MAT file is a series of matrices. Each has five 32-bit numbers
// (type, rows, columns, complex, length of name), the name and the values. The
// decimal digits of the type are byte order, zero, precision and kind of matrix.
const mat4HeaderSize = 20

var mat4Numbers = [...]number{
	{kind: floating, size: 8}, {kind: floating, size: 4}, {kind: signed, size: 4},
	{kind: signed, size: 2}, {kind: unsigned, size: 2}, {kind: unsigned, size: 1},
}

// mat4Order returns nil unless head starts a Level 4 matrix.
func mat4Order(head []byte) binary.ByteOrder {
	for digit, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(head) < mat4HeaderSize {
			break
		}
		rest, name := int64(order.Uint32(head))-1000*int64(digit), order.Uint32(head[16:])
		if rest >= 0 && rest/10 < int64(len(mat4Numbers)) && order.Uint32(head[12:]) <= 1 && name > 0 && name <= maxName {
			return order
		}
	}
	return nil
}

func listMAT4(r *io.SectionReader, order binary.ByteOrder) ([]variable, error) {
	var variables []variable
	for at := int64(0); at < r.Size(); {
		rest := io.NewSectionReader(r, at, r.Size()-at)
		head, err := take(rest, mat4HeaderSize)
		if err != nil {
			return nil, err
		}
		if mat4Order(head) != order {
			return nil, malformed("the MAT v4 file is damaged at byte %d", at)
		}
		field := func(i int) int { return int(order.Uint32(head[4*i:]) & 0x7fffffff) }
		name, err := take(rest, field(4))
		v := variable{name: strings.TrimRight(string(name), "\x00"), shape: []int{field(1), field(2)}, complex: field(3) == 1, columnMajor: true}
		part := mat4Numbers[field(0)%100/10]
		part.order = order
		at += int64(mat4HeaderSize + len(name))
		size := float64(field(1)) * float64(field(2)) * float64(part.size*(1+field(3)))
		if err == nil && size > float64(r.Size()-at) {
			err = malformed("the file is truncated: a variable claims %.0f bytes, and %d remain", size, r.Size()-at)
		}
		if field(0)%10 == 0 { // neither text nor sparse
			v.load = func(n int) (func(int) complex128, error) {
				return loadParts(field(3) == 1, func() (number, []byte, error) {
					data, err := take(rest, n*part.size)
					return part, data, err
				})
			}
		}
		if variables, err = collect(variables, v, err); err != nil {
			return nil, err
		}
		at += int64(size)
	}
	return variables, nil
}
