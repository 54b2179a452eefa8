package arrayfile

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"io"

	"github.com/onebit-mimo/onebit/internal/check"
)

const (
	tagSize                = 8
	miMatrix, miCompressed = 14, 15
)

// matSource is an outermost element of a MAT file, decompressed if need be.
type matSource struct {
	*matReader
	element    *io.SectionReader
	order      binary.ByteOrder
	compressed bool
}

// matReader is the one place in a file that is being read. A compressed element can
// only be read forwards, and arrays are loaded in their order, so each pass is one.
type matReader struct {
	source   *matSource
	buffer   bufio.Reader
	inflater io.ReadCloser
	position int64
	passed   int64 // bytes decompressed only to be skipped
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
	if s.source != s || to < s.position || !s.compressed && to-s.position > int64(s.buffer.Buffered()) {
		if err := s.restart(to); err != nil {
			return err
		}
	}
	gap := to - s.position
	if s.passed += gap; s.passed > MaxStoredBytes {
		return check.Errorf(check.ErrTooLarge, "the file's structs and cells decompress to more than the limit of %d GiB", MaxStoredBytes>>30)
	}
	if gap == 0 {
		return nil
	}
	if got, err := io.CopyN(io.Discard, s, gap); err != nil {
		return shortRead(err, int(got), int(gap))
	}
	return nil
}

// restart reads from the given place, or from the start if the element is compressed.
func (s *matSource) restart(from int64) (err error) {
	if s.source, s.position = s, from; s.compressed {
		s.position, from = 0, tagSize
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

// open reads the next tag. It returns the element's type and size, and a reader of its data.
func (s *matSource) open() (kind uint32, size int, data io.Reader, err error) {
	if err := s.seek((s.position + tagSize - 1) &^ (tagSize - 1)); err != nil {
		return 0, 0, nil, err
	}
	tag, err := take(s, tagSize)
	if err != nil {
		return 0, 0, nil, err
	}
	kind = s.order.Uint32(tag)
	if small := int(kind >> 16); small > 0 && small <= 4 { // the data is inside the tag
		return kind & 0xffff, small, bytes.NewReader(tag[4:]), nil
	}
	return kind, int(s.order.Uint32(tag[4:])), s, nil
}

// next returns the data of an element of at most limit bytes.
func (s *matSource) next(limit int) ([]byte, error) {
	_, size, r, err := s.open()
	if err != nil {
		return nil, err
	}
	if size > limit {
		return nil, Malformed("a MAT element claims %d bytes, where at most %d fit", size, limit)
	}
	return take(r, size)
}

// enter reads the tag of a matrix, and returns where the matrix ends.
func (s *matSource) enter() (end int64, err error) {
	kind, size, _, err := s.open()
	if err == nil && kind != miMatrix {
		err = Malformed("the MAT file has an element of type %d where a variable should be", kind)
	}
	return s.position + int64(size), err
}
