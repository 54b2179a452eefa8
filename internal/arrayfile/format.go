package arrayfile

import (
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/internal/arrayfile/hdf5"
)

// foreign is what people give by mistake, by how it starts, with the remedy.
var foreign = []struct{ start, is string }{
	{"version https://git-lfs", "a Git LFS pointer, and not the file itself; fetch that with git lfs pull"},
	{"/annex/objects/", "a git-annex pointer, and not the file itself; fetch that with git annex get"},
	{"# Created by Octave", "Octave's text format; save the file with -v7"},
	{"CDF\x01", classicNetCDF}, {"CDF\x02", classicNetCDF}, {"CDF\x05", classicNetCDF},
	{"Octave-1-", "Octave's binary format; save the file with -v7"},
	{"\x80\x02", pickle}, {"\x80\x03", pickle}, {"\x80\x04", pickle}, {"\x80\x05", pickle},
	{"\x1f\x8b", "a gzip archive; unpack it first"},
	{"7z\xbc\xaf", "a 7-Zip archive; unpack it first"},
	{"Rar!", "a RAR archive; unpack it first"},
	{"<!DOCTYPE", webPage}, {"<!doctype", webPage}, {"<html", webPage},
	{"MATLAB 7.3", "a MAT v7.3 file that is truncated before its HDF5 data"},
	{"MATLAB", "a MAT file that is truncated or damaged in its header"},
}

const (
	pickle        = "a Python pickle, which could run code; load it in Python, and write the array with numpy.save"
	classicNetCDF = "a classic netCDF file, which is not HDF5; convert it with nccopy -k nc4"
	webPage       = "a web page; download the raw file instead"
)

// signatures are the first bytes of a .npy file, a zip archive, the MAT files that have a header, and HDF5.
var signatures = []string{npyMagic, "PK\x03\x04", "MATLAB 5.0 MAT", "MATLAB 7.3 MAT", hdf5.Signature}

// HasSignature reports whether the start of a file shows beyond doubt that it is in one of the formats.
// [Open] also reads files with no such sign, such as MAT v4.
func HasSignature(head []byte) bool {
	return slices.ContainsFunc(signatures, func(signature string) bool { return bytes.HasPrefix(head, []byte(signature)) })
}

// HasExtension reports whether a path is named like a file in one of the formats.
func HasExtension(path string) bool {
	return slices.Contains([]string{".mat", ".npy", ".npz", ".h5", ".hdf5", ".nc"}, strings.ToLower(filepath.Ext(path)))
}

// Open finds a file's format by its content, and lists its variables.
func Open(r *io.SectionReader) (*Catalog, error) {
	head := make([]byte, matHeaderSize)
	n, err := r.ReadAt(head, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	head = head[:n]

	c := new(Catalog)
	switch {
	case n == 0:
		err = Malformed("the file is empty")
	case bytes.HasPrefix(head, []byte(npyMagic)):
		err = c.listNPY(r)
	case bytes.HasPrefix(head, []byte("PK")):
		err = c.listNPZ(r)
	case mat4Order(head) != nil:
		err = c.listMAT4(r, mat4Order(head))
	case mat5Order(head) != nil:
		err = c.listMAT5(r, mat5Order(head))
	default:
		at, found := hdf5.Find(r)
		if !found {
			return nil, errForeign(head)
		}
		err = c.listHDF5(r, at, bytes.HasPrefix(head, []byte("MATLAB")))
	}
	if err != nil {
		return nil, err
	}
	c.close()
	return c, nil
}

// errForeign says what a file that is not read seems to be, from its first bytes.
func errForeign(head []byte) error {
	trimmed := bytes.TrimLeft(head, " \r\n")
	for _, f := range foreign {
		if bytes.HasPrefix(trimmed, []byte(f.start)) {
			return Malformed("this is %s", f.is)
		}
	}
	isBinary := bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' })
	if !isBinary {
		return Malformed("this is text, and not a .npy, .npz or MAT file, or HDF5; load it, and write the array with numpy.save or MATLAB's save")
	}
	return Malformed("this is not a .npy, .npz or MAT file, or HDF5")
}
