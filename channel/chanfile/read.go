package chanfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
)

// ErrFormat reports a file that is damaged, or is of a kind that is not read.
var ErrFormat = errors.New("unreadable channel file")

func malformed(format string, args ...any) error { return check.Errorf(ErrFormat, format, args...) }

const (
	maxValues       = 1 << 26
	maxRealizations = 1 << 22
	maxVariables    = 1 << 16
	maxAxes         = 64
	maxName         = 1 << 12
)

// File is the channels of a file, and how they were found in it.
type File struct {
	Matrices []*channel.Matrix
	Variable string // empty for a .npy file
	Shape    []int  // as stored
	Axes     []Axis // one for each element of Shape
}

// String describes the array, as in "H: 16 antennas x 4 users x 100 realizations".
func (f File) String() string {
	var parts []string
	for i := range min(len(f.Shape), len(f.Axes)) {
		parts = append(parts, fmt.Sprint(f.Shape[i], " ", f.Axes[i]))
	}
	if f.Variable == "" {
		return strings.Join(parts, " x ")
	}
	return printable(f.Variable) + ": " + strings.Join(parts, " x ")
}

// Read returns the channels in the file at path.
func Read(path string, opts ...Option) (File, error) {
	f, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	defer func() { _ = f.Close() }() // only read from
	info, err := f.Stat()
	if err != nil {
		return File{}, err
	}
	if !info.Mode().IsRegular() {
		return File{}, malformed("%s is not a regular file", path)
	}
	file, err := Decode(f, info.Size(), opts...)
	if err != nil {
		return File{}, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// Decode is [Read] for a file's content, of the given size in bytes.
func Decode(r io.ReaderAt, size int64, opts ...Option) (File, error) {
	var o options
	if err := check.Apply(&o, opts); err != nil {
		return File{}, err
	}
	if err := check.Present("r", r); err != nil {
		return File{}, err
	}
	variables, axes, err := list(io.NewSectionReader(r, 0, max(size, 0)))
	if err != nil {
		return File{}, err
	}
	v, err := choose(variables, o.variable)
	if err != nil {
		return File{}, err
	}
	if o.axes != nil {
		axes = o.axes
	}
	file := File{Variable: v.name, Shape: v.shape}
	if file.Axes, err = fitAxes(axes, v.shape); err != nil {
		return File{}, err
	}
	if file.Matrices, err = v.matrices(file.Axes); err != nil {
		return File{}, fmt.Errorf("read as %v: %w", file, err)
	}
	return file, nil
}

// list finds the file's format, its variables and its default axes.
func list(r *io.SectionReader) (variables []variable, axes []Axis, err error) {
	head := make([]byte, matHeaderSize)
	n, err := r.ReadAt(head, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	head = head[:n]
	numpy, matlab := []Axis{Realizations, Antennas, Users}, []Axis{Antennas, Users, Realizations}
	starts := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	switch {
	case n == 0:
		return nil, nil, malformed("the file is empty")
	case starts(npyMagic):
		v, err := npyVariable("", func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(r, 0, r.Size())), nil })
		return []variable{v}, numpy, err
	case starts("PK"):
		variables, err = listNPZ(r)
		return variables, numpy, err
	case starts("\x89HDF"), starts("MATLAB 7.3"):
		return nil, nil, errHDF5()
	case starts("# Created by Octave"):
		return nil, nil, malformed("this is Octave's text format; save the file with -v7")
	case mat4Order(head) != nil:
		variables, err = listMAT4(r, mat4Order(head))
	case mat5Order(head) != nil:
		variables, err = listMAT5(r, head)
	case starts("MATLAB"):
		err = malformed("the file is truncated or damaged in its MAT header")
	default:
		err = malformed("this is not a .npy, .npz or MAT file")
	}
	return variables, matlab, err
}

// choose returns the named variable, or else the only one that is most like a channel.
func choose(variables []variable, name string) (variable, error) {
	best := 1
	for _, v := range variables {
		best = max(best, v.likeness())
	}
	found := slices.DeleteFunc(slices.Clone(variables), func(v variable) bool {
		if name != "" {
			return v.name != name || v.likeness() == 0
		}
		return v.likeness() < best
	})
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return variable{}, malformed("several variables could be the channel, so name one: %s", describe(found))
	case name != "":
		return variable{}, malformed("no numeric array with 2 or 3 axes is named %q; the file has %s", name, describe(variables))
	}
	return variable{}, malformed("no numeric array has 2 or 3 axes; the file has %s", describe(variables))
}

// matrices checks the limits, and only then reads the data.
func (v variable) matrices(axes []Axis) ([]*channel.Matrix, error) {
	size, stride, values := [...]int{1, 1, 1}, [3]int{}, 1
	for i := range axes {
		if !v.columnMajor {
			i = len(axes) - 1 - i
		}
		if v.shape[i] > maxValues/values {
			return nil, check.Errorf(check.ErrTooLarge, "the array decodes to more than the limit of %d GiB", maxValues>>26)
		}
		size[axes[i]], stride[axes[i]] = v.shape[i], values
		values *= v.shape[i]
	}
	if err := check.First(check.Size(size[Antennas], size[Users]), check.Limit("realizations", size[Realizations], maxRealizations)); err != nil {
		return nil, err
	}
	value, err := v.load(values)
	if err != nil {
		return nil, err
	}
	matrices, h := make([]*channel.Matrix, size[Realizations]), mat.NewCDense(size[Antennas], size[Users], nil)
	for i := range matrices {
		for a := range size[Antennas] {
			for u := range size[Users] {
				h.Set(a, u, value(i*stride[Realizations]+a*stride[Antennas]+u*stride[Users]))
			}
		}
		if matrices[i], err = channel.New(h); err != nil {
			return nil, fmt.Errorf("realization %d: %w", i, err)
		}
	}
	return matrices, nil
}
