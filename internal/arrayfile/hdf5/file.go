// Package hdf5 reads the part of HDF5 that holds arrays of numbers, in the first format and in
// that of release 1.8. It reads groups of every kind, and datasets that are compact, contiguous
// or chunked, with gzip, lzf, shuffle and fletcher32. It verifies every checksum that it meets.
// Any other feature gets an error that names it.
//
// It follows the HDF Group's "HDF5 File Format Specification", whose
// sections the comments cite.
package hdf5

import (
	"fmt"
	"io"
	"slices"
)

// Signature is the bytes with which a superblock starts.
const Signature = "\x89HDF\r\n\x1a\n"

// Address is a place in the file, counted from its superblock.
type Address uint64

// undefined is the address of a structure that does not exist.
const undefined = ^Address(0)

// File is an open HDF5 file. It is not for concurrent use.
type File struct {
	Root Address // of the top group

	r                      *io.SectionReader // from the superblock on
	addressSize, countSize int
	// budget is the bytes of structure that may still be read. Structures that share
	// parts could otherwise make a small file take any time.
	budget int64
	// namedTypes holds the types that datasets share, by the addresses of their headers.
	namedTypes map[Address]Type
}

// UnsupportedError reports a feature that a valid file may use, and this package lacks.
type UnsupportedError struct{ Feature string }

func (e *UnsupportedError) Error() string { return "it uses " + e.Feature + ", which is not read" }

func unsupported(format string, args ...any) error {
	return &UnsupportedError{Feature: fmt.Sprintf(format, args...)}
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("the HDF5 file is truncated or damaged: "+format, args...)
}

// Find returns where the superblock is, or false if this is no HDF5 file. It may
// follow a user's block of 512 bytes, or of twice or four times that, and so on.
func Find(r *io.SectionReader) (at int64, found bool) {
	head := make([]byte, len(Signature))
	for ; at < r.Size(); at = max(512, 2*at) {
		n, _ := r.ReadAt(head, at) // A failed read leaves no signature.
		if string(head[:n]) == Signature {
			return at, true
		}
	}
	return 0, false
}

// Open reads the superblock that Find has found (II.A).
func Open(r *io.SectionReader, at int64) (*File, error) {
	f := &File{
		r:          io.NewSectionReader(r, at, r.Size()-at),
		budget:     1<<20 + 16*r.Size(), // Any multiple keeps the time linear in the file's size.
		namedTypes: map[Address]Type{},
	}
	c := f.cursorAt(0, 16)
	c.skip(len(Signature))
	version := c.int(1)
	if version <= 1 {
		c.skip(4) // the versions of other structures
	}
	f.addressSize = c.int(1)
	f.countSize = c.int(1)
	sizes := []int{2, 4, 8}
	switch {
	case c.err != nil:
		return nil, c.err
	case version > 3:
		return nil, unsupported("superblock version %d", version)
	case !slices.Contains(sizes, f.addressSize) || !slices.Contains(sizes, f.countSize):
		return nil, unsupported("addresses of %d bytes and lengths of %d", f.addressSize, f.countSize)
	}

	var (
		end Address
		err error
	)
	if version <= 1 {
		end, err = f.readSuperblock1(version)
	} else {
		end, err = f.readSuperblock2()
	}
	if err != nil {
		return nil, err
	}
	if end > Address(r.Size()) {
		return nil, damaged("it should have %d bytes, and has %d", end, r.Size())
	}
	return f, nil
}

var errDriver = unsupported("a driver that splits the data over several files")

// readSuperblock1 reads the addresses in a superblock of version 0 or 1, and returns where
// the file should end.
func (f *File) readSuperblock1(version int) (end Address, err error) {
	prefix := 24 + 4*version // the bytes before the addresses
	c := f.cursorAt(Address(prefix), 6*f.addressSize)
	c.skip(2 * f.addressSize) // the base, which is the superblock itself, and the free space
	end = c.address()
	if c.address() != undefined {
		c.fail(errDriver)
	}
	c.skip(f.addressSize) // the root's name
	f.Root = c.address()
	return end, c.err
}

// readSuperblock2 is readSuperblock1 for versions 2 and 3.
func (f *File) readSuperblock2() (end Address, err error) {
	c := f.checked(0, len(Signature)+4+4*f.addressSize, Signature)
	c.skip(4 + f.addressSize) // the version, the sizes, some flags and the base
	extension := c.address()
	end = c.address()
	f.Root = c.address()
	if c.err != nil || extension == undefined {
		return end, c.err
	}
	more, err := f.messages(extension)
	if slices.ContainsFunc(more, func(m message) bool { return m.kind == driverMessage }) {
		return end, errDriver
	}
	return end, err
}

// spend counts bytes of structure against the file's budget.
func (f *File) spend(n int) error {
	f.budget -= int64(n)
	if f.budget < 0 {
		return damaged("its structures point back into each other")
	}
	return nil
}

// section returns a reader of n bytes, all of which are in the file.
func (f *File) section(at Address, n int) (*io.SectionReader, error) {
	size := f.r.Size()
	if at > Address(size) || n < 0 || int64(n) > size-int64(at) {
		return nil, damaged("%d bytes at %d lie past its end", n, at)
	}
	return io.NewSectionReader(f.r, int64(at), int64(n)), nil
}

// cursorAt returns a cursor over n bytes of structure.
func (f *File) cursorAt(at Address, n int) *cursor {
	r, err := f.section(at, n)
	if err == nil {
		err = f.spend(n)
	}
	if err != nil {
		return &cursor{file: f, err: err}
	}
	data := make([]byte, n)
	_, err = io.ReadFull(r, data)
	return &cursor{file: f, whole: data, rest: data, err: err}
}
