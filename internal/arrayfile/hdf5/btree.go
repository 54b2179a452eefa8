package hdf5

import (
	"math"
	"math/bits"
)

// walk visits the leaves of a version 1 B-tree in order, each with the key before
// it (III.A.1).
func (f *File) walk(root Address, keySize int, visit func(key *cursor, child Address) error) error {
	seen := map[Address]bool{}
	var descend func(at Address, above int) error
	descend = func(at Address, above int) error {
		prefix := 8 + 2*f.addressSize
		head := f.at(at, prefix)
		head.expect("TREE")
		head.skip(1) // the kind of tree
		level := head.int(1)
		count := head.int(2)
		if seen[at] || level >= above {
			head.fail(errTreeLoop())
		}
		seen[at] = true
		if head.err != nil {
			return head.err
		}
		entries := f.at(at+Address(prefix), count*(keySize+f.addressSize))
		for range count {
			key := entries.part(keySize)
			child := entries.address()
			switch {
			case entries.err != nil:
				return entries.err
			case level > 0:
				entries.fail(descend(child, level))
			default:
				entries.fail(visit(key, child))
			}
		}
		return entries.err
	}
	return descend(root, math.MaxInt)
}

func errTreeLoop() error { return damaged("a tree points back into itself") }

// recordTree is a version 2 B-tree, whose every node holds records (III.A.2).
type recordTree struct {
	file       *File
	recordSize int
	// A pointer to a child has the child's address, its number of records in countSize bytes,
	// and the number in its whole subtree in totalSizes[depth of the child] bytes.
	countSize  int
	totalSizes []int
	seen       map[Address]bool
}

// nodePrefix is the signature, the version and the kind of tree, with which a node starts.
const nodePrefix = 6

// eachRecord visits the records of the version 2 B-tree with the given header, in no useful order.
func (f *File) eachRecord(header Address, visit func(record *cursor) error) error {
	c := f.checked(header, 18+f.addressSize+f.countSize, "BTHD")
	c.skip(2) // the version and the kind of tree
	nodeSize := c.int(4)
	t := recordTree{file: f, recordSize: c.int(2), seen: map[Address]bool{}}
	depth := c.int(2)
	c.skip(2) // when nodes split and merge
	root := c.address()
	count := c.int(2)
	switch {
	case c.err != nil:
		return c.err
	case root == undefined:
		return nil
	case !t.sizePointers(nodeSize, depth):
		return damaged("a tree has nodes of %d bytes, records of %d and a depth of %d", nodeSize, t.recordSize, depth)
	}
	return t.visitNode(root, depth, count, visit)
}

// sizePointers finds the widths of the counts in the pointers, which are just enough for full
// nodes. It reports false for a tree that cannot be.
func (t *recordTree) sizePointers(nodeSize, depth int) bool {
	room := nodeSize - nodePrefix - checksumSize
	if t.recordSize == 0 || room < t.recordSize {
		return false
	}
	inSubtree := room / t.recordSize // of a leaf, to begin with
	t.countSize = bytesFor(inSubtree)
	t.totalSizes = []int{0} // A leaf's count is its total.
	for level := 1; level <= depth; level++ {
		pointer := t.pointerSize(level)
		inNode := (room - pointer) / (t.recordSize + pointer)
		if inNode < 1 || inSubtree > math.MaxInt/2/(inNode+1) {
			return false
		}
		inSubtree = (inNode+1)*inSubtree + inNode
		t.totalSizes = append(t.totalSizes, bytesFor(inSubtree))
	}
	return true
}

// pointerSize returns the bytes of a pointer in a node of the given depth, which is no leaf.
func (t *recordTree) pointerSize(depth int) int {
	return t.file.addressSize + t.countSize + t.totalSizes[depth-1]
}

// bytesFor returns the fewest bytes that hold a positive number.
func bytesFor(n int) int { return (bits.Len(uint(n)) + 7) / 8 }

func (t *recordTree) visitNode(at Address, depth, count int, visit func(record *cursor) error) error {
	if t.seen[at] {
		return errTreeLoop()
	}
	t.seen[at] = true
	signature, size := "BTLF", nodePrefix+count*t.recordSize
	if depth > 0 {
		signature = "BTIN"
		size += (count + 1) * t.pointerSize(depth)
	}
	node := t.file.checked(at, size, signature)
	node.skip(2) // the version and the kind of tree
	for i := 0; i < count && node.err == nil; i++ {
		node.fail(visit(node.part(t.recordSize)))
	}
	for i := 0; depth > 0 && i <= count && node.err == nil; i++ {
		child := node.address()
		childCount := node.int(t.countSize)
		node.skip(t.totalSizes[depth-1])
		node.fail(t.visitNode(child, depth-1, childCount, visit))
	}
	return node.err
}
