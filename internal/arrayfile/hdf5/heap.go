package hdf5

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"
)

// denseStorage is where an object keeps its links, or its attributes, once it has more than
// a few: in a fractal heap, with a tree of their identifiers.
type denseStorage struct{ heap, index Address }

// readDenseStorage reads a link info or attribute info message (IV.A.2.c and v). They differ
// only in the size of a counter.
func readDenseStorage(m *cursor, counterSize int) *denseStorage {
	const counted = 1
	m.skip(1) // the version
	if m.int(1)&counted != 0 {
		m.skip(counterSize)
	}
	heap := m.address()
	index := m.address()
	if heap == undefined {
		return nil
	}
	return &denseStorage{heap: heap, index: index}
}

// eachMessage visits the stored messages. In a record of the index, the identifier of a
// message stands after so many bytes. A message that is too large for the heap's blocks is nil.
func (f *File) eachMessage(s *denseStorage, idOffset int, visit func(m *cursor) error) error {
	if s == nil {
		return nil
	}
	h, err := f.readHeap(s.heap)
	if err != nil {
		return err
	}
	return f.eachRecord(s.index, func(record *cursor) error {
		record.skip(idOffset)
		id := record.part(h.idSize)
		m, err := h.object(id)
		if err != nil {
			return err
		}
		return visit(m)
	})
}

// heap is a fractal heap (III.G). Its space is a table of blocks with a fixed number in each
// row. The first two rows have blocks of one size, and that doubles with each further row.
// Blocks above a certain size are indirect: each is such a table again.
type heap struct {
	file       *File
	idSize     int
	offsetSize int // of a place in the heap's space
	checksums  bool
	width      int // of the table
	firstSize  int // of the blocks in its first row
	mostDirect int // the size of the largest direct block
	blocks     []heapBlock
}

// heapBlock is a direct block, and where it starts in the heap's space.
type heapBlock struct {
	offset int
	data   []byte
}

// readHeap reads all the blocks of a heap.
func (f *File) readHeap(at Address) (*heap, error) {
	h := &heap{file: f}
	root, rows, err := h.readHeader(at)
	switch {
	case err != nil:
		return nil, err
	case root == undefined:
		return h, nil
	case rows == 0:
		return h, h.readDirect(root, 0, h.firstSize)
	}
	return h, h.readIndirect(root, 0, rows)
}

// readHeader sets the heap's sizes. It returns the address of the root block, and its rows if it is indirect.
func (h *heap) readHeader(at Address) (root Address, rows int, err error) {
	const signature, checksummedBlocks = "FRHP", 2
	f := h.file

	// A heap with filters has a longer header, and so its checksum lies elsewhere.
	head := f.cursorAt(at, 9)
	head.expect(signature)
	head.skip(3) // the version, and the size of an identifier
	filtersSize := head.int(2)
	if filtersSize != 0 {
		return 0, 0, unsupported("a compressed heap of links")
	}

	c := f.checked(at, 22+12*f.countSize+3*f.addressSize, signature)
	c.skip(1) // the version
	h.idSize = c.int(2)
	c.skip(2) // the size of the filters
	flags := c.int(1)
	h.checksums = flags&checksummedBlocks != 0
	c.skip(4 + 10*f.countSize + 2*f.addressSize) // what only a writer needs
	h.width = c.int(2)
	h.firstSize = c.count()
	h.mostDirect = c.count()
	spaceBits := c.int(2)
	h.offsetSize = (spaceBits + 7) / 8
	c.skip(2) // the rows that the table first had
	root = c.address()
	rows = c.int(2)

	// The whole table spans width·firstSize·2^(rows-1) bytes, which must fit in an int.
	const mostBits = 62
	tableBits := bits.Len(uint(h.width)) + bits.Len(uint(h.firstSize)) + rows
	if h.width == 0 || h.firstSize == 0 || h.mostDirect < h.firstSize || h.offsetSize > 8 || tableBits > mostBits {
		c.fail(damaged("a heap has an impossible table"))
	}
	return root, rows, c.err
}

// blockPrefix returns the bytes with which any block starts: its signature, a version, the
// heap's address and its own offset.
func (h *heap) blockPrefix() int { return 5 + h.file.addressSize + h.offsetSize }

// checkOffset reads the rest of a block's prefix. A block that is reached twice has the wrong offset once.
func (h *heap) checkOffset(block *cursor, offset int) {
	block.skip(1 + h.file.addressSize)
	stored := block.int(h.offsetSize)
	if stored != offset {
		block.fail(damaged("a block of a heap is out of place"))
	}
}

// readDirect adds the direct block that starts at the given offset of the heap's space.
func (h *heap) readDirect(at Address, offset, size int) error {
	c := h.file.cursorAt(at, size)
	c.expect("FHDB")
	h.checkOffset(c, offset)
	if h.checksums {
		// The checksum is of the whole block, with zeros in its own place.
		field := c.bytes(checksumSize)
		if c.err != nil {
			return c.err
		}
		stored := binary.LittleEndian.Uint32(field)
		clear(field)
		if stored != lookup3(c.whole) {
			return errChecksum(at)
		}
	}
	h.blocks = append(h.blocks, heapBlock{offset: offset, data: c.whole})
	return c.err
}

// readIndirect adds the direct blocks under a table of so many rows, which starts at the given offset.
func (h *heap) readIndirect(at Address, offset, rows int) error {
	c := h.file.checked(at, h.blockPrefix()+rows*h.width*h.file.addressSize, "FHIB")
	h.checkOffset(c, offset)
	for row := range rows {
		size := h.firstSize << max(row-1, 0)
		for i := 0; i < h.width && c.err == nil; i++ {
			child := c.address()
			switch {
			case child == undefined: // The block was never needed.
			case size <= h.mostDirect:
				c.fail(h.readDirect(child, offset, size))
			default:
				childRows := bits.Len(uint(size / (h.width * h.firstSize))) // which span just that size
				c.fail(h.readIndirect(child, offset, childRows))
			}
			offset += size
		}
	}
	return c.err
}

// object returns the object with the given identifier, or nil for a huge one.
func (h *heap) object(id *cursor) (*cursor, error) {
	const managed, huge, tiny = 0, 1, 2
	head := id.int(1)
	kind := head >> 4
	switch {
	case id.err != nil:
		return nil, id.err
	case kind == huge:
		return nil, nil
	case kind == tiny: // It lies in its identifier.
		size := head&0x0f + 1
		object := id.part(size)
		return object, object.err
	case kind != managed:
		return nil, damaged("an object of a heap is of the kind %d", kind)
	}
	offset := id.int(h.offsetSize)
	size := id.int(min(len(id.rest), 4))
	i := h.blockAt(offset)
	if i < 0 {
		return nil, damaged("an object lies outside its heap")
	}
	block := &cursor{file: h.file, rest: h.blocks[i].data, err: id.err}
	block.fail(h.file.spend(size))
	block.skip(offset - h.blocks[i].offset)
	object := block.part(size)
	return object, object.err
}

// blockAt returns the index of the last block that starts at or before an offset, or -1.
func (h *heap) blockAt(offset int) int {
	i, startsThere := slices.BinarySearchFunc(h.blocks, offset, func(b heapBlock, offset int) int {
		return cmp.Compare(b.offset, offset)
	})
	if startsThere {
		return i
	}
	return i - 1
}
