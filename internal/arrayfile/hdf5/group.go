package hdf5

import (
	"cmp"
	"slices"
)

// LinkKind says what a link leads to.
type LinkKind int

// A hard link leads to an object, a soft one to a path, and an external one to another file.
const (
	Hard LinkKind = iota
	Soft
	External
)

// Link is a member of a group.
type Link struct {
	Name string
	Kind LinkKind
	To   Address // of a hard link
	Path string  // of a soft link, or the file of an external one
}

// symbolTable is where a group of the first format keeps its members.
type symbolTable struct{ tree, heap Address }

// Members returns the links of a group, in order of name.
func (o *Object) Members() (links []Link, err error) {
	if o.table != nil {
		return o.file.readSymbols(*o.table)
	}
	const hashSize = 4 // with which a record of the index starts
	links = slices.Clone(o.links)
	err = o.file.eachMessage(o.denseLinks, hashSize, func(m *cursor) error {
		if m == nil {
			return unsupported("a link whose name or path has thousands of bytes")
		}
		links = append(links, readLink(m))
		return m.err
	})
	slices.SortFunc(links, func(a, b Link) int { return cmp.Compare(a.Name, b.Name) })
	return links, err
}

// readLink reads a link message (IV.A.2.g).
func readLink(m *cursor) (link Link) {
	const hasOrder, hasKind, hasEncoding = 0x04, 0x08, 0x10
	const hard, soft, external = 0, 1, 64
	m.skip(1) // the version
	flags := m.int(1)
	kind := hard
	if flags&hasKind != 0 {
		kind = m.int(1)
	}
	if flags&hasOrder != 0 {
		m.skip(8) // the order of creation
	}
	if flags&hasEncoding != 0 {
		m.skip(1) // ASCII is a part of UTF-8, which is the only other one.
	}
	link.Name = string(m.sizedBytes(lengthWidth(flags)))
	switch kind {
	case hard:
		link.To = m.address()
	case soft:
		link.Kind = Soft
		link.Path = string(m.sizedBytes(2))
	case external:
		link.Kind = External
		m.skip(3) // a length and a version
		link.Path = m.name(1)
	default:
		m.fail(unsupported("a link of the user-defined kind %d", kind))
	}
	return link
}

// readLocalHeap returns the content of a local heap (III.D).
func (f *File) readLocalHeap(at Address) (*cursor, error) {
	c := f.cursorAt(at, 8+2*f.countSize+f.addressSize)
	c.expect("HEAP")
	c.skip(4) // the version
	size := c.count()
	c.skip(f.countSize) // the free space
	content := f.cursorAt(c.address(), size)
	return content, cmp.Or(c.err, content.err)
}

// readSymbols returns the entries of the symbol nodes under a tree (III.B, III.C). Their names
// are in a local heap.
func (f *File) readSymbols(table symbolTable) (links []Link, err error) {
	const prefix = 8 // of a node
	entrySize := 2*f.addressSize + 24
	names, err := f.readLocalHeap(table.heap)
	if err != nil {
		return nil, err
	}
	err = f.eachLeaf(table.tree, f.countSize, func(_ *cursor, node Address) error {
		head := f.cursorAt(node, prefix)
		head.expect("SNOD")
		head.skip(2) // the version
		count := head.int(2)
		entries := f.cursorAt(node+prefix, count*entrySize)
		for i := 0; i < count && entries.err == nil; i++ {
			links = append(links, readSymbol(entries, names))
		}
		return cmp.Or(head.err, entries.err)
	})
	return links, err
}

// readSymbol reads the next entry of a symbol node.
func readSymbol(entries, names *cursor) (link Link) {
	const softLink = 2
	textAt := func(offset int) string {
		c := *names
		c.skip(offset)
		text := c.name(1)
		entries.fail(c.err)
		entries.fail(entries.file.spend(len(text)))
		return text
	}
	nameOffset := entries.int(entries.file.addressSize)
	link.Name = textAt(nameOffset)
	link.To = entries.address()
	kind := entries.int(4)
	entries.skip(4) // reserved
	scratch := entries.part(16)
	if kind == softLink {
		link.Kind = Soft
		link.Path = textAt(scratch.int(4))
	}
	return link
}
