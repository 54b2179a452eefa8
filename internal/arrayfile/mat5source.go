package arrayfile

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"io"

	"github.com/onebit-mimo/onebit/internal/check"
)

// An element starts with a tag, which has its type and its size, and is padded to a multiple of tagSize.
const tagSize = 8

// These are the types of element that hold other elements.
const (
	miMatrix     = 14
	miCompressed = 15
)

// matSource is an outermost element of a MAT file, decompressed if need be.
type matSource struct {
	*matReader
	element    *io.SectionReader
	order      binary.ByteOrder
	compressed bool
}

// matReader is the one place in a file that is being read, which all its sources share. A compressed element
// can only be read forwards. Its arrays are loaded in their order, so that loading them all decompresses it once.
type matReader struct {
	source   *matSource // the one that is being read
	buffer   bufio.Reader
	inflater io.ReadCloser
	position int64 // in the source, after any decompression
	skipped  int64 // bytes decompressed only to be skipped
}

// Read implements io.Reader.
func (s *matSource) Read(p []byte) (n int, err error) {
	if s.compressed {
		n, err = s.inflater.Read(p)
	} else {
		n, err = s.buffer.Read(p)
	}
	s.position += int64(n)
	return n, err
}

// seek moves to a place in the element.
func (s *matSource) seek(to int64) error {
	if !s.readsOnTo(to) {
		if err := s.restart(to); err != nil {
			return err
		}
	}
	gap := to - s.position
	s.skipped += gap
	if s.skipped > MaxStoredBytes {
		return check.Errorf(check.ErrTooLarge, "the file's structs and cells decompress to more than the limit of %d GiB", MaxStoredBytes>>30)
	}
	if gap == 0 {
		return nil
	}
	if got, err := io.CopyN(io.Discard, s, gap); err != nil {
		return errShortRead(err, int(got), int(gap))
	}
	return nil
}

// readsOnTo reports whether the best way to a place is to read on, and not to restart.
func (s *matSource) readsOnTo(to int64) bool {
	if s.source != s || to < s.position {
		return false
	}
	return s.compressed || to-s.position <= int64(s.buffer.Buffered())
}

// restart reads from the given place, or from the start if the element is compressed.
func (s *matSource) restart(from int64) (err error) {
	s.source = s
	s.position = from
	if s.compressed {
		s.position = 0
		from = tagSize // The compressed stream follows the element's own tag.
	}
	if from > s.element.Size() {
		return Malformed("the file is truncated: a variable claims %d bytes, and has %d", from, s.element.Size())
	}
	s.buffer.Reset(io.NewSectionReader(s.element, from, s.element.Size()-from))
	if !s.compressed {
		return nil
	}
	if reusable, ok := s.inflater.(zlib.Resetter); ok {
		err = reusable.Reset(&s.buffer, nil)
	} else {
		s.inflater, err = zlib.NewReader(&s.buffer)
	}
	if err != nil {
		s.source = nil
		return Malformed("a compressed variable is damaged: %v", err)
	}
	return nil
}

// readTag reads the next tag. It returns the element's type and size, and a reader of its data.
func (s *matSource) readTag() (kind uint32, size int, data io.Reader, err error) {
	padding := (tagSize - s.position%tagSize) % tagSize
	if err := s.seek(s.position + padding); err != nil {
		return 0, 0, nil, err
	}
	tag, err := readBytes(s, tagSize)
	if err != nil {
		return 0, 0, nil, err
	}
	kind = s.order.Uint32(tag)

	// An element of up to four bytes may have its size in the upper half of its type, and its data inside the tag.
	smallSize := int(kind >> 16)
	if smallSize > 0 && smallSize <= 4 {
		return kind & 0xffff, smallSize, bytes.NewReader(tag[4:]), nil
	}
	return kind, int(s.order.Uint32(tag[4:])), s, nil
}

// readElement returns the data of the next element, which may have at most limit bytes.
func (s *matSource) readElement(limit int) ([]byte, error) {
	_, size, r, err := s.readTag()
	if err != nil {
		return nil, err
	}
	if size > limit {
		return nil, Malformed("a MAT element claims %d bytes, where at most %d fit", size, limit)
	}
	return readBytes(r, size)
}

// enterMatrix reads the tag of a matrix, and returns where the matrix ends.
func (s *matSource) enterMatrix() (end int64, err error) {
	kind, size, _, err := s.readTag()
	if err != nil {
		return 0, err
	}
	if kind != miMatrix {
		return 0, Malformed("the MAT file has an element of type %d where a variable should be", kind)
	}
	return s.position + int64(size), nil
}
