package hdf5

import (
	"fmt"
	"slices"
)

// maxChunk is the most bytes in a chunk.
const maxChunk = 1 << 30

// chunk is one block of a dataset.
type chunk struct {
	address        Address
	storedSize     int   // in bytes, after the filters
	skippedFilters int   // a bit for each filter that it did not pass
	corner         []int // the place of its first element along each axis
}

// scanChunks is Scan for a chunked dataset of so many elements.
func (d *Dataset) scanChunks(elements int, use func(first int, run []byte)) error {
	size, err := d.chunkSize()
	if err != nil {
		return err
	}
	chunks, written, err := d.listChunks()
	if err != nil {
		return err
	}
	if err := d.checkWritten(written, elements); err != nil {
		return err
	}
	var u unpacker
	for _, c := range chunks {
		data, err := u.unpack(d, c, size)
		if err != nil {
			return err
		}
		d.scatter(c.corner, data, 0, 0, use)
	}
	return nil
}

// chunkSize checks the shape of the chunks, and returns the bytes of one before its filters.
func (d *Dataset) chunkSize() (int, error) {
	axes := len(d.Shape)
	if axes == 0 || len(d.chunkShape) != axes+1 || d.chunkShape[axes] != d.Type.Size || slices.Min(d.chunkShape) < 1 {
		return 0, damaged("its chunks do not fit its shape")
	}
	size := 1
	for _, n := range d.chunkShape {
		if n > maxChunk/size {
			return 0, fmt.Errorf("its chunks have more than the limit of %d GiB", maxChunk>>30)
		}
		size *= n
	}
	return size, nil
}

// listChunks returns the chunks that hold part of the dataset, and the number of its elements in them.
func (d *Dataset) listChunks() (chunks []chunk, written int, err error) {
	keySize := 8 + 8*len(d.chunkShape)
	var storedBytes int64
	err = d.file.eachLeaf(d.address, keySize, func(key *cursor, address Address) error {
		c := d.readChunkKey(key, address)
		storedBytes += int64(c.storedSize)
		inOrder := len(chunks) == 0 || slices.Compare(chunks[len(chunks)-1].corner, c.corner) < 0
		if !inOrder || storedBytes > d.file.r.Size() {
			key.fail(damaged("its chunks overlap"))
		}

		inside := 1
		for axis := range d.Shape {
			inside *= d.lengthInside(c.corner, axis)
		}
		if inside > 0 { // A dataset that has shrunk may keep chunks that lie outside it.
			chunks = append(chunks, c)
			written += inside
		}
		return key.err
	})
	return chunks, written, err
}

// readChunkKey reads what the tree says of the chunk at an address (III.A.1).
func (d *Dataset) readChunkKey(key *cursor, address Address) chunk {
	c := chunk{address: address}
	c.storedSize = key.int(4)
	c.skippedFilters = key.int(4)
	for axis := range d.Shape {
		first := key.int(8)
		if first%d.chunkShape[axis] != 0 {
			key.fail(damaged("a chunk is out of place"))
		}
		c.corner = append(c.corner, first)
	}
	return c
}

// lengthInside returns how much of the chunk with the given corner lies inside the dataset, along one axis.
func (d *Dataset) lengthInside(corner []int, axis int) int {
	return max(0, min(d.chunkShape[axis], d.Shape[axis]-corner[axis]))
}

// scatter passes on the rows of a chunk that lie inside the dataset, by recursion over the axes. The
// indices along the axes before the given one are fixed. The data is the chunk's part at those
// indices, and outer is their place in the dataset, counted by rows over those axes alone.
func (d *Dataset) scatter(corner []int, data []byte, axis, outer int, use func(first int, run []byte)) {
	length := d.lengthInside(corner, axis)
	step := len(data) / d.chunkShape[axis] // in bytes
	first := outer*d.Shape[axis] + corner[axis]
	if axis == len(d.Shape)-1 {
		use(first, data[:length*step])
		return
	}
	for i := range length {
		d.scatter(corner, data[i*step:][:step], axis+1, first+i, use)
	}
}
