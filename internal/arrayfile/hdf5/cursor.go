package hdf5

import (
	"bytes"
	"math"
)

// cursor reads little-endian fields in turn. After an error they are all zero, so
// a structure needs one check of err, at its end.
type cursor struct {
	file  *File
	whole []byte // the structure
	data  []byte // the part of it that is left
	err   error
}

func (c *cursor) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *cursor) bytes(n int) []byte {
	if n < 0 || n > len(c.data) {
		c.fail(damaged("a structure ends too soon"))
	}
	if c.err != nil {
		return nil
	}
	field := c.data[:n]
	c.data = c.data[n:]
	return field
}

func (c *cursor) skip(n int) { c.bytes(n) }

// part returns a cursor over the next n bytes.
func (c *cursor) part(n int) *cursor {
	data := c.bytes(n)
	return &cursor{file: c.file, whole: data, data: data, err: c.err}
}

func (c *cursor) uint(size int) (v uint64) {
	for i, b := range c.bytes(size) {
		v |= uint64(b) << (8 * i)
	}
	return v
}

// int reads a number that counts something.
func (c *cursor) int(size int) int {
	v := c.uint(size)
	if v > math.MaxInt/2 {
		c.fail(damaged("it has the impossible size %d", v))
		return 0
	}
	return int(v)
}

func (c *cursor) count() int { return c.int(c.file.countSize) }

func (c *cursor) address() Address {
	size := c.file.addressSize
	if v := c.uint(size); v != math.MaxUint64>>(64-8*size) {
		return Address(v)
	}
	return undefined
}

// name reads text that ends with a zero, and is padded to a multiple of so many bytes.
func (c *cursor) name(multiple int) string {
	text := untilZero(c.data)
	c.skip(roundUp(len(text)+1, multiple))
	return text
}

func untilZero(data []byte) string {
	text, _, _ := bytes.Cut(data, []byte{0})
	return string(text)
}

// expect reads a structure's signature.
func (c *cursor) expect(signature string) {
	if string(c.bytes(len(signature))) != signature {
		c.fail(damaged("a structure lacks its signature %s", signature))
	}
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }
