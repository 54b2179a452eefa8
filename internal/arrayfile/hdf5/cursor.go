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
	rest  []byte // the part of it that is left
	err   error
}

// fail keeps the cursor's first error. It ignores nil.
func (c *cursor) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *cursor) bytes(n int) []byte {
	if n < 0 || n > len(c.rest) {
		c.fail(damaged("a structure ends too soon"))
	}
	if c.err != nil {
		return nil
	}
	field := c.rest[:n]
	c.rest = c.rest[n:]
	return field
}

func (c *cursor) skip(n int) { c.bytes(n) }

// sizedBytes reads a length of the given width, and then so many bytes.
func (c *cursor) sizedBytes(width int) []byte {
	n := c.int(width)
	return c.bytes(n)
}

// part returns a cursor over the next n bytes.
func (c *cursor) part(n int) *cursor {
	data := c.bytes(n)
	return &cursor{file: c.file, whole: data, rest: data, err: c.err}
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

// count reads a length, whose width the superblock gives.
func (c *cursor) count() int { return c.int(c.file.countSize) }

// address reads an address. One whose bits are all set is undefined, whatever its width.
func (c *cursor) address() Address {
	size := c.file.addressSize
	allSet := uint64(math.MaxUint64) >> (64 - 8*size)
	v := c.uint(size)
	if v == allSet {
		return undefined
	}
	return Address(v)
}

// name reads text that ends with a zero, and is padded to a multiple of so many bytes.
func (c *cursor) name(multiple int) string {
	text := untilZero(c.rest)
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
