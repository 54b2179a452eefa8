package hdf5

import (
	"cmp"
	"fmt"
	"slices"
)

// maxChunk is the most bytes in a chunk.
const maxChunk = 1 << 30

// chunk is one block of a dataset.
type chunk struct {
	address Address
	stored  int   // bytes in the file
	skipped int   // a bit for each filter that it did not pass
	corner  []int // its first element
}

// chunks lists those that hold part of the dataset, and counts the elements in them.
func (d *Dataset) chunks() (list []chunk, written int, err error) {
	axes, stored := len(d.Shape), int64(0)
	err = d.file.walk(d.address, 8+8*(axes+1), func(key *cursor, address Address) error {
		c, inside := chunk{address: address, stored: key.int(4), skipped: key.int(4)}, 1
		for axis, n := range d.Shape {
			first := key.int(8)
			if first%d.chunk[axis] != 0 {
				key.fail(damaged("a chunk is out of place"))
			}
			c.corner, inside = append(c.corner, first), inside*max(0, min(d.chunk[axis], n-first))
		}
		stored += int64(c.stored)
		if stored > d.file.r.Size() || len(list) > 0 && slices.Compare(list[len(list)-1].corner, c.corner) >= 0 {
			key.fail(damaged("its chunks overlap"))
		}
		if inside > 0 { // a dataset that has shrunk may keep others
			list, written = append(list, c), written+inside
		}
		return key.err
	})
	return list, written, err
}

func (d *Dataset) scanChunks(elements int, use func(first int, run []byte)) error {
	if len(d.chunk) != len(d.Shape)+1 || len(d.Shape) == 0 || d.chunk[len(d.Shape)] != d.Type.Size || slices.Min(d.chunk) < 1 {
		return damaged("its chunks do not fit its shape")
	}
	size := 1
	for _, n := range d.chunk {
		if n > maxChunk/size {
			return fmt.Errorf("its chunks have more than the limit of %d GiB", maxChunk>>30)
		}
		size *= n
	}
	list, written, err := d.chunks()
	if err = cmp.Or(err, d.checkWritten(written, elements)); err != nil {
		return err
	}
	var u unpacker
	for _, c := range list {
		data, err := u.unpack(d, c, size)
		if err != nil {
			return err
		}
		d.scatter(c.corner, data, 0, 0, use)
	}
	return nil
}

// scatter passes on the rows of a chunk that lie inside the dataset. The data is
// the chunk's part at one place of the axes before the given one, and first counts
// those places.
func (d *Dataset) scatter(corner []int, data []byte, axis, first int, use func(first int, run []byte)) {
	count, step := min(d.chunk[axis], d.Shape[axis]-corner[axis]), len(data)/d.chunk[axis]
	first = first*d.Shape[axis] + corner[axis]
	if axis == len(d.Shape)-1 {
		use(first, data[:count*step])
		return
	}
	for i := range count {
		d.scatter(corner, data[i*step:][:step], axis+1, first+i, use)
	}
}
