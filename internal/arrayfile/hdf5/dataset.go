package hdf5

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
)

// Dataset is an array, stored by rows.
type Dataset struct {
	Shape []int
	Type  Type
	Fill  []byte // the value of elements that were never written, or nil if that is zero

	file        *File
	unsupported error
	compact     []byte
	address     Address // of contiguous data, or of the tree of chunks
	chunk       []int   // the shape of a chunk and then the size of an element; nil unless chunked
	filters     []filter
}

func (d *Dataset) lacks(format string, args ...any) {
	d.unsupported = cmp.Or(d.unsupported, unsupported(format, args...))
}

// readLayout reads where the data is (IV.A.2.i).
func (d *Dataset) readLayout(m *cursor) {
	const compact, contiguous, chunked, virtual = 0, 1, 2, 3
	var class, axes int
	switch version := m.int(1); version {
	case 1, 2:
		axes, class = m.int(1), m.int(1)
		m.skip(5)
	case 3, 4:
		class = m.int(1)
		switch {
		case class == virtual:
			d.lacks("a virtual dataset, whose parts lie elsewhere")
			return
		case class == chunked && version == 4:
			d.lacks("a chunk index of the 1.10 format, as from libver='latest'")
			return
		case class == chunked:
			axes = m.int(1)
		}
	default:
		d.lacks("a data layout of version %d", version)
		return
	}
	if class != compact {
		d.address = m.address()
	}
	var extents []int
	for range axes {
		extents = append(extents, m.int(4))
	}
	switch {
	case class == compact && axes > 0:
		d.compact = m.bytes(m.int(4))
	case class == compact:
		d.compact = m.bytes(m.int(2))
	case class == chunked && axes > 0:
		d.chunk = extents
	case class != contiguous:
		m.fail(damaged("a dataset has the layout class %d", class))
	}
}

// readFill reads the value of elements that were never written (IV.A.2.e and f).
func (d *Dataset) readFill(m *cursor, old bool) {
	defined := true
	if !old {
		if m.int(1) < 3 {
			m.skip(2)
			defined = m.int(1) != 0
		} else {
			defined = m.int(1)&0x20 != 0
		}
	}
	if defined && len(m.data) >= 4 {
		size := m.uint(4)
		fill := m.data[:min(size, uint64(len(m.data)))]
		d.Fill = nil
		if size != math.MaxUint32 && slices.ContainsFunc(fill, func(b byte) bool { return b != 0 }) {
			d.Fill = fill
		}
	}
}

// Scan passes the dataset's elements to use, in runs: whole elements that lie side
// by side, and the number of the first. Runs come in any order, and elements that
// were never written, which are zero, come in none. The caller has checked that the
// dataset's bytes can be counted in an int.
func (d *Dataset) Scan(use func(first int, run []byte)) error {
	elements := 1
	for _, n := range d.Shape {
		elements *= n
	}
	size := elements * d.Type.Size
	switch {
	case d.unsupported != nil || size == 0:
		return d.unsupported
	case d.compact != nil && len(d.compact) < size:
		return damaged("a dataset has %d bytes, and needs %d", len(d.compact), size)
	case d.compact != nil:
		use(0, d.compact[:size])
		return nil
	case d.address == undefined:
		return d.checkWritten(0, elements)
	case d.chunk != nil:
		return d.scanChunks(elements, use)
	}
	r, err := d.file.section(d.address, size)
	if err != nil {
		return err
	}
	buffer := make([]byte, min(size, max(1, (1<<16)/d.Type.Size)*d.Type.Size))
	for at := 0; at < size && err == nil; at += len(buffer) {
		run := buffer[:min(len(buffer), size-at)]
		if _, err = io.ReadFull(r, run); err == nil {
			use(at/d.Type.Size, run)
		}
	}
	return err
}

// checkWritten refuses a dataset whose unwritten part is not zeros, or is so large
// that a small file could claim any memory.
func (d *Dataset) checkWritten(written, elements int) error {
	switch {
	case written < elements && d.Fill != nil:
		return unsupported("a fill value other than zero, for elements that were never written")
	case elements > 1<<16+16*written:
		return fmt.Errorf("only %d of its %d elements were ever written", written, elements)
	}
	return nil
}

// References returns the elements of a dataset of that class, of which there may be so many.
func (d *Dataset) References(most int) ([]Address, error) {
	count := 1
	for _, n := range d.Shape {
		count *= min(n, most+1)
		if count > most {
			return nil, fmt.Errorf("it has more than the limit of %d elements", most)
		}
	}
	if err := d.file.spend(count * d.Type.Size); err != nil {
		return nil, err
	}
	addresses := make([]Address, count)
	err := d.Scan(func(first int, run []byte) {
		for c := (&cursor{file: d.file, data: run}); len(c.data) > 0; first++ {
			addresses[first] = c.address()
		}
	})
	return addresses, err
}

// Text returns the content of a dataset that is one short string.
func (d *Dataset) Text() (text string, err error) {
	const longest = 1 << 10
	if d.Type.Class != Text || d.Type.Size > longest || slices.ContainsFunc(d.Shape, func(n int) bool { return n != 1 }) {
		return "", nil
	}
	err = d.Scan(func(_ int, run []byte) { text = untilZero(run) })
	return text, err
}
