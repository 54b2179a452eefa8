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
	orderSize int              // of the counter that each message of version 2 may have
	seen      map[Address]bool // the continuation blocks so far
}

// messages returns all the messages of the header at an address, but for its continuations.
func (f *File) messages(at Address) (list []message, err error) {
	h := header{file: f, seen: map[Address]bool{}}
	blocks := []*cursor{h.firstBlock(at)}
	for i := 0; i < len(blocks); i++ { // A block may add further ones.
		for _, m := range h.readMessages(blocks[i]) {
			if m.kind != continuationMessage {
				list = append(list, m)
				continue
			}
			block, err := h.continuation(m.body)
			if err != nil {
				return nil, err
			}
			blocks = append(blocks, block)
		}
		if blocks[i].err != nil {
			return nil, blocks[i].err
		}
	}
	return list, nil
}

// lengthWidth returns the bytes of the length in a header or a link. The lowest two bits of its flags give them.
func lengthWidth(flags int) int { return 1 << (flags & 3) }

// firstBlock reads the prefix of the header, and returns the messages that follow it.
func (h *header) firstBlock(at Address) *cursor {
	const signature = "OHDR"
	start := h.file.cursorAt(at, len(signature)+2)
	if !bytes.HasPrefix(start.rest, []byte(signature)) {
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
	width := lengthWidth(flags)
	field := h.file.cursorAt(at+Address(prefix), width)
	size := field.int(width)
	if field.err != nil {
		return field
	}
	prefix += width
	block := h.file.checked(at, prefix+size, signature)
	block.skip(prefix - len(signature))
	return block
}

func (h *header) firstBlockOfVersion1(at Address) *cursor {
	const prefix = 16
	c := h.file.cursorAt(at, prefix)
	h.version = c.int(1)
	if h.version != 1 {
		c.fail(damaged("there is no object at %d", at))
	}
	c.skip(7) // the numbers of messages and of links to the object
	size := c.int(4)
	if c.err != nil {
		return c
	}
	return h.file.cursorAt(at+prefix, size)
}

// continuation reads a continuation message, and returns the block of messages that it points to.
func (h *header) continuation(m *cursor) (*cursor, error) {
	at := m.address()
	size := m.count()
	if h.seen[at] {
		m.fail(damaged("an object's header points back into itself"))
	}
	if m.err != nil {
		return nil, m.err
	}
	h.seen[at] = true
	if h.version == 1 {
		return h.file.cursorAt(at, size), nil
	}
	return h.file.checked(at, size-checksumSize, "OCHK"), nil
}

// readMessages reads the messages of a block, until there is no room for another or the block has an error.
func (h *header) readMessages(block *cursor) (list []message) {
	const sharedFlag = 0x02
	kindSize, padding := 1, h.orderSize
	if h.version == 1 {
		kindSize, padding = 2, 3
	}
	prefix := kindSize + 3 + padding // with the size and the flags
	for len(block.rest) >= prefix {
		kind := block.int(kindSize)
		size := block.int(2)
		flags := block.int(1)
		block.skip(padding)
		body := block.part(size)
		if block.err != nil {
			break
		}
		list = append(list, message{kind: kind, shared: flags&sharedFlag != 0, body: body})
	}
	return list
}
