package arrayfile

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

func (c *Catalog) listMAT4(r *io.SectionReader, order binary.ByteOrder) error {
	for at := int64(0); at < r.Size(); {
		rest := io.NewSectionReader(r, at, r.Size()-at)
		head, err := take(rest, mat4HeaderSize)
		if err != nil {
			return err
		}
		if mat4Order(head) != order {
			return Malformed("the MAT v4 file is damaged at byte %d", at)
		}
		field := func(i int) int { return int(order.Uint32(head[4*i:]) & 0x7fffffff) }
		name, err := take(rest, field(4))
		if err != nil {
			return err
		}
		v := &Variable{Name: strings.TrimRight(string(name), "\x00"), Shape: []int{field(1), field(2)}, Type: "text", MATLAB: true, ColumnMajor: true}
		n := mat4Numbers[field(0)%100/10]
		n.order = order
		at += int64(mat4HeaderSize + len(name))
		size := v.Len() * float64(n.size*(1+field(3)))
		if size > float64(r.Size()-at) {
			return Malformed("the file is truncated: a variable claims %.0f bytes, and %d remain", size, r.Size()-at)
		}
		switch field(0) % 10 {
		case 0:
			v.setNumbers(n, field(3) == 1)
			v.Load = func(to Sink) (err error) {
				for p := Real; p <= Part(field(3)) && err == nil; p++ {
					err = plain(p, n).stream(to, rest, int(v.Len()))
				}
				return err
			}
		case 2:
			v.seal("a sparse matrix", useFull)
		}
		if err := c.addTree(v.Name, v); err != nil {
			return err
		}
		at += int64(size)
	}
	return nil
}
