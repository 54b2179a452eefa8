package hdf5

import "bytes"

// message is one item of an object's header.
type message struct {
	kind   int
	shared bool // Its body only says where the real one is.
	body   *cursor
}

// header reads the blocks of an object's header, of version 1 or 2 (IV.A.1).
type header struct {
	file      *File
	version   int
	orderSize int // of the counter that each message of version 2 may have
}

// messages returns all the messages of the header at an address, but for its continuations.
func (f *File) messages(at Address) (list []message, err error) {
	h := header{file: f}
	blocks := []*cursor{h.firstBlock(at)}
	seen := map[Address]bool{}
	for ; len(blocks) > 0; blocks = blocks[1:] {
		block := blocks[0]
		for m, ok := h.next(block); ok; m, ok = h.next(block) {
			if m.kind != continuationMessage {
				list = append(list, m)
				continue
			}
			next := m.body.address()
			size := m.body.count()
			if seen[next] {
				m.body.fail(damaged("an object's header points back into itself"))
			}
			if m.body.err != nil {
				return nil, m.body.err
			}
			seen[next] = true
			blocks = append(blocks, h.continuation(next, size))
		}
		if block.err != nil {
			return nil, block.err
		}
	}
	return list, nil
}

// firstBlock reads the prefix of the header, and returns the messages that follow it.
func (h *header) firstBlock(at Address) *cursor {
	const signature = "OHDR"
	start := h.file.at(at, len(signature)+2)
	if !bytes.HasPrefix(start.data, []byte(signature)) {
		return h.firstBlockOfVersion1(at)
	}
	const hasOrder, hasLimits, hasTimes = 0x04, 0x10, 0x20
	start.skip(len(signature))
	h.version = start.int(1)
	if h.version != 2 {
		start.fail(unsupported("an object header of version %d", h.version))
		return start
	}
	flags := start.int(1)
	prefix := len(start.whole)
	if flags&hasTimes != 0 {
		prefix += 16
	}
	if flags&hasLimits != 0 {
		prefix += 4
	}
	if flags&hasOrder != 0 {
		h.orderSize = 2
	}
	field := h.file.at(at+Address(prefix), 1<<(flags&3))
	size := field.int(len(field.data))
	if field.err != nil {
		return field
	}
	prefix += len(field.whole)
	block := h.file.checked(at, prefix+size, signature)
	block.skip(prefix - len(signature))
	return block
}

func (h *header) firstBlockOfVersion1(at Address) *cursor {
	const prefix = 16
	c := h.file.at(at, prefix)
	h.version = c.int(1)
	if h.version != 1 {
		c.fail(damaged("there is no object at %d", at))
	}
	c.skip(7) // the numbers of messages and of links to the object
	size := c.int(4)
	if c.err != nil {
		return c
	}
	return h.file.at(at+prefix, size)
}

// continuation returns the messages of a further block.
func (h *header) continuation(at Address, size int) *cursor {
	if h.version == 1 {
		return h.file.at(at, size)
	}
	return h.file.checked(at, size-checksumSize, "OCHK")
}

// next reads the next message of a block, if there is room for one.
func (h *header) next(block *cursor) (m message, ok bool) {
	const sharedFlag = 0x02
	kindSize, padding := 1, h.orderSize
	if h.version == 1 {
		kindSize, padding = 2, 3
	}
	if block.err != nil || len(block.data) < kindSize+3+padding {
		return m, false
	}
	m.kind = block.int(kindSize)
	size := block.int(2)
	m.shared = block.int(1)&sharedFlag != 0
	block.skip(padding)
	m.body = block.part(size)
	return m, block.err == nil
}
