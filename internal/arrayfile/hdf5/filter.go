package hdf5

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// filter is the number by which a file names a step in the storing of a chunk (IV.A.2.l).
type filter int

// These filters are read.
const (
	deflateFilter  filter = 1
	shuffleFilter  filter = 2
	fletcherFilter filter = 3
	lzfFilter      filter = 32000
)

// otherFilters names the usual filters that are not read, for messages.
var otherFilters = map[filter]string{
	4: "szip", 5: "n-bit", 6: "scale-offset", 307: "bzip2", 32001: "blosc", 32004: "lz4", 32015: "zstd",
}

// readFilters reads the filters of a dataset, in the order in which they were applied.
func (d *Dataset) readFilters(m *cursor) {
	version := m.int(1)
	count := m.int(1)
	if version == 1 {
		m.skip(6) // reserved
	}
	for range count {
		id := filter(m.int(2))
		nameSize := 0
		if version == 1 || id >= 256 { // Later versions do not name the HDF5 library's own filters.
			nameSize = m.int(2)
		}
		m.skip(2) // flags
		values := m.int(2)
		if version == 1 {
			values = roundUp(values, 2)
		}
		m.skip(nameSize + 4*values)
		switch {
		case !slices.Contains([]filter{deflateFilter, shuffleFilter, fletcherFilter, lzfFilter}, id):
			d.markUnsupported("the filter %s", cmp.Or(otherFilters[id], fmt.Sprint("numbered ", id)))
		case slices.Contains(d.filters, id):
			d.markUnsupported("one filter twice")
		}
		d.filters = append(d.filters, id)
	}
}

// unpacker undoes the filters, in memory that serves chunk after chunk. The memory grows
// with the bytes that really come, and not with what a header claims.
type unpacker struct {
	data, next bytes.Buffer // Each step reads data, and writes next.
	inflater   io.ReadCloser
}

// unpack returns the content of a chunk, which has so many bytes.
func (u *unpacker) unpack(d *Dataset, c chunk, size int) ([]byte, error) {
	r, err := d.file.section(c.address, c.storedSize)
	if err != nil {
		return nil, err
	}
	u.data.Reset()
	_, err = u.data.ReadFrom(r)
	most := size + checksumSize // which may have been added before the chunk was compressed
	for i := len(d.filters) - 1; i >= 0 && err == nil; i-- {
		if c.skippedFilters>>i&1 != 0 {
			continue
		}
		u.next.Reset()
		switch d.filters[i] {
		case deflateFilter:
			err = u.inflate(most)
		case shuffleFilter:
			u.unshuffle(d.Type.Size)
		case fletcherFilter:
			err = u.verify()
		case lzfFilter:
			err = u.expandLZF(most)
		}
		u.data, u.next = u.next, u.data
	}
	if err != nil {
		return nil, damaged("in a chunk: %v", err)
	}
	if u.data.Len() != size {
		return nil, damaged("a chunk does not have its %d bytes", size)
	}
	return u.data.Bytes(), nil
}

func (u *unpacker) inflate(most int) (err error) {
	if reusable, ok := u.inflater.(zlib.Resetter); ok {
		err = reusable.Reset(&u.data, nil)
	} else {
		u.inflater, err = zlib.NewReader(&u.data)
	}
	if err == nil {
		_, err = u.next.ReadFrom(io.LimitReader(u.inflater, int64(most)+1)) // to zlib's own checksum
	}
	return err
}

// unshuffle takes the first bytes of all elements, then the second and so on, back to elements.
func (u *unpacker) unshuffle(elementSize int) {
	shuffled := u.data.Bytes()
	u.next.Write(shuffled) // for the room, and any bytes left over
	plain := u.next.Bytes()
	count := len(shuffled) / elementSize
	for b := range elementSize {
		for i, v := range shuffled[b*count:][:count] {
			plain[i*elementSize+b] = v
		}
	}
}

// verify checks the Fletcher checksum at the end of the data, and removes it.
func (u *unpacker) verify() error {
	data := u.data.Bytes()
	end := len(data) - checksumSize
	if end < 0 || binary.LittleEndian.Uint32(data[end:]) != fletcher32(data[:end]) {
		return errors.New("its fletcher32 checksum is wrong")
	}
	u.next.Write(data[:end])
	return nil
}

// expandLZF decompresses Marc Lehmann's LZF, which h5py offers.
//
// The top three bits of a control byte are 0 before a run of literal bytes, whose length less
// 1 is in the other five. Otherwise they are the length less 2 of a copy of earlier output,
// and 7 means that the next byte adds to it. The other five bits and one more byte then say
// how far back the copy starts, less 1.
func (u *unpacker) expandLZF(most int) error {
	in := &cursor{rest: u.data.Bytes()}
	for len(in.rest) > 0 && in.err == nil && u.next.Len() <= most {
		control := in.int(1)
		length := control >> 5
		low := control & 31
		if length == 0 {
			literal := in.bytes(low + 1)
			u.next.Write(literal)
			continue
		}
		if length == 7 {
			length += in.int(1)
		}
		back := low<<8 + in.int(1) + 1
		if back > u.next.Len() {
			return errors.New("its lzf data refer to bytes before their start")
		}
		for range length + 2 { // A copy may overlap itself.
			output := u.next.Bytes()
			u.next.WriteByte(output[len(output)-back])
		}
	}
	if in.err != nil {
		return errors.New("its lzf data end too soon")
	}
	return nil
}
