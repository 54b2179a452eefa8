package hdf5

import (
	"math"
	"math/bits"
)

// leafTree is a version 1 B-tree, which has its content in its leaves (III.A.1).
type leafTree struct {
	file    *File
	keySize int
	seen    map[Address]bool
	visit   func(key *cursor, leaf Address) error
}

// eachLeaf visits the leaves of a version 1 B-tree in order, each with the key before it.
func (f *File) eachLeaf(root Address, keySize int, visit func(key *cursor, leaf Address) error) error {
	t := leafTree{file: f, keySize: keySize, seen: map[Address]bool{}, visit: visit}
	return t.visitNode(root, math.MaxInt)
}

// visitNode visits the leaves under a node, whose level must be lower than its parent's.
func (t *leafTree) visitNode(at Address, parentLevel int) error {
	f := t.file
	prefix := 8 + 2*f.addressSize // which ends with the addresses of the node's siblings
	head := f.cursorAt(at, prefix)
	head.expect("TREE")
	head.skip(1) // the kind of tree
	level := head.int(1)
	count := head.int(2)
	if t.seen[at] || level >= parentLevel {
		head.fail(errTreeLoop())
	}
	t.seen[at] = true
	if head.err != nil {
		return head.err
	}

	entries := f.cursorAt(at+Address(prefix), count*(t.keySize+f.addressSize))
	for range count {
		key := entries.part(t.keySize)
		child := entries.address()
		switch {
		case entries.err != nil:
			return entries.err
		case level > 0:
			entries.fail(t.visitNode(child, level))
		default:
			entries.fail(t.visit(key, child))
		}
	}
	return entries.err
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
	recordSize := c.int(2)
	depth := c.int(2)
	c.skip(2) // when nodes split and merge
	root := c.address()
	count := c.int(2)
	if c.err != nil || root == undefined {
		return c.err
	}

	t := recordTree{file: f, recordSize: recordSize, seen: map[Address]bool{}}
	possible := t.sizePointers(nodeSize, depth)
	if !possible {
		return damaged("a tree has nodes of %d bytes, records of %d and a depth of %d", nodeSize, recordSize, depth)
	}
	return t.visitNode(root, depth, count, visit)
}

// sizePointers finds the widths of the counts in the pointers, which are just enough for full
// nodes. It reports false if no tree can have such nodes and such a depth.
func (t *recordTree) sizePointers(nodeSize, depth int) bool {
	room := nodeSize - nodePrefix - checksumSize
	if t.recordSize == 0 || room < t.recordSize {
		return false
	}
	inSubtree := room / t.recordSize // the most records under a node; the first is a leaf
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

// visitNode visits the count records of a node, and then those of its children. A leaf has the depth 0.
func (t *recordTree) visitNode(at Address, depth, count int, visit func(record *cursor) error) error {
	if t.seen[at] {
		return errTreeLoop()
	}
	t.seen[at] = true
	signature := "BTLF"
	size := nodePrefix + count*t.recordSize
	if depth > 0 {
		signature = "BTIN"
		size += (count + 1) * t.pointerSize(depth)
	}
	node := t.file.checked(at, size, signature)
	node.skip(2) // the version and the kind of tree
	for i := 0; i < count && node.err == nil; i++ {
		record := node.part(t.recordSize)
		node.fail(visit(record))
	}
	if depth == 0 {
		return node.err
	}
	for i := 0; i <= count && node.err == nil; i++ {
		child := node.address()
		childCount := node.int(t.countSize)
		node.skip(t.totalSizes[depth-1])
		node.fail(t.visitNode(child, depth-1, childCount, visit))
	}
	return node.err
}
