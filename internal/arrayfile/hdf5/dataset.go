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
	unsupported error   // the first of its features that is not read
	compact     []byte  // the data, if they lie in the header
	address     Address // of contiguous data, or of the tree of chunks
	chunkShape  []int   // the shape of a chunk and then the size of an element; nil unless chunked
	filters     []filter
}

// markUnsupported records a feature that is not read, for Scan to report.
func (d *Dataset) markUnsupported(format string, args ...any) {
	d.unsupported = cmp.Or(d.unsupported, unsupported(format, args...))
}

// readLayout reads where the data is (IV.A.2.i).
func (d *Dataset) readLayout(m *cursor) {
	const compact, contiguous, chunked, virtual = 0, 1, 2, 3
	var class, axes int
	switch version := m.int(1); version {
	case 1, 2:
		axes = m.int(1)
		class = m.int(1)
		m.skip(5) // reserved
	case 3, 4:
		class = m.int(1)
		switch {
		case class == virtual:
			d.markUnsupported("a virtual dataset, whose parts lie elsewhere")
			return
		case class == chunked && version == 4:
			d.markUnsupported("a chunk index of the 1.10 format, as from libver='latest'")
			return
		case class == chunked:
			axes = m.int(1)
		}
	default:
		d.markUnsupported("a data layout of version %d", version)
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
	case class == compact && axes > 0: // Only versions 1 and 2 give the axes of compact data.
		d.compact = m.sizedBytes(4)
	case class == compact:
		d.compact = m.sizedBytes(2)
	case class == chunked && axes > 0:
		d.chunkShape = extents
	case class != contiguous:
		m.fail(damaged("a dataset has the layout class %d", class))
	}
}

// readFill reads the value of elements that were never written, if there is one (IV.A.2.f).
func (d *Dataset) readFill(m *cursor) {
	const definedFlag = 0x20
	var defined bool
	version := m.int(1)
	if version < 3 {
		m.skip(2) // when space is allocated, and when it is filled
		defined = m.int(1) != 0
	} else {
		flags := m.int(1)
		defined = flags&definedFlag != 0
	}
	if defined {
		d.readFillValue(m)
	}
}

// readFillValue reads the size of a fill value and its bytes. The old fill message has no more than that (IV.A.2.e).
func (d *Dataset) readFillValue(m *cursor) {
	const noValue = math.MaxUint32 // as a size
	if len(m.rest) < 4 {
		return
	}
	size := m.uint(4)
	fill := m.rest[:min(size, uint64(len(m.rest)))]
	nonzero := slices.ContainsFunc(fill, func(b byte) bool { return b != 0 })
	d.Fill = nil
	if size != noValue && nonzero {
		d.Fill = fill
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
	case d.chunkShape != nil:
		return d.scanChunks(elements, use)
	}
	return d.scanContiguous(size, use)
}

// scanContiguous is Scan for a dataset whose size bytes lie in one piece.
func (d *Dataset) scanContiguous(size int, use func(first int, run []byte)) error {
	const bufferSize = 1 << 16
	r, err := d.file.section(d.address, size)
	if err != nil {
		return err
	}
	elementsPerRun := max(1, bufferSize/d.Type.Size)
	buffer := make([]byte, min(size, elementsPerRun*d.Type.Size))
	for at := 0; at < size; at += len(buffer) {
		run := buffer[:min(len(buffer), size-at)]
		if _, err := io.ReadFull(r, run); err != nil {
			return err
		}
		use(at/d.Type.Size, run)
	}
	return nil
}

// checkWritten refuses a dataset whose unwritten part is not zeros, or is so large
// that a small file could claim any memory.
func (d *Dataset) checkWritten(written, elements int) error {
	const alwaysAllowed, perWritten = 1 << 16, 16 // elements
	switch {
	case written < elements && d.Fill != nil:
		return unsupported("a fill value other than zero, for elements that were never written")
	case elements > alwaysAllowed+perWritten*written:
		return fmt.Errorf("only %d of its %d elements were ever written", written, elements)
	}
	return nil
}

// References returns the addresses in a dataset of the class Reference. It refuses more than most.
func (d *Dataset) References(most int) ([]Address, error) {
	count := 1
	for _, n := range d.Shape {
		count *= min(n, most+1) // which keeps the product from overflowing
		if count > most {
			return nil, fmt.Errorf("it has more than the limit of %d elements", most)
		}
	}
	if err := d.file.spend(count * d.Type.Size); err != nil {
		return nil, err
	}
	addresses := make([]Address, count)
	err := d.Scan(func(first int, run []byte) {
		c := &cursor{file: d.file, rest: run}
		for i := first; len(c.rest) > 0; i++ {
			addresses[i] = c.address()
		}
	})
	return addresses, err
}

// Text returns the content of a dataset that is one short string, and "" for any other.
func (d *Dataset) Text() (text string, err error) {
	const longest = 1 << 10
	single := !slices.ContainsFunc(d.Shape, func(n int) bool { return n != 1 })
	if d.Type.Class != Text || d.Type.Size > longest || !single {
		return "", nil
	}
	err = d.Scan(func(_ int, run []byte) { text = untilZero(run) })
	return text, err
}
