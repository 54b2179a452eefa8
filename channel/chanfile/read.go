package chanfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
)

// ErrFormat reports a file that is damaged, or is of a kind that is not read.
var ErrFormat = errors.New("unreadable channel file")

func malformed(format string, args ...any) error { return check.Errorf(ErrFormat, format, args...) }

// File is the channels of a file, and how they were found in it.
type File struct {
	Matrices []*channel.Matrix
	Variable string // empty for a .npy file
	Shape    []int  // as stored
	Axes     []Axis // one for each element of Shape

	Depth int // the matrices of one channel: 1, or its tones or taps under WithWideband

	Blank  int // channels that were skipped, as they are all zeros
	Silent int // users that are all zeros, counted over the other channels

	// Notes says what was guessed or left out. Show them to whoever chose the file.
	Notes []string
}

func (f *File) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); text != "" {
		f.Notes = append(f.Notes, text)
	}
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
	return fromPath(path, func(r io.ReaderAt, size int64) (File, error) { return Decode(r, size, opts...) })
}

// List returns the variables in the file at path, with the fields of its structs and
// the elements of its cells. Like elements of one cell or struct array are one variable.
func List(path string) ([]Variable, error) {
	return fromPath(path, func(r io.ReaderAt, size int64) (list []Variable, err error) {
		c, err := open(io.NewSectionReader(r, 0, size))
		if err != nil {
			return nil, err
		}
		for _, v := range c.outline() {
			list = append(list, v.Variable)
		}
		return list, nil
	})
}

func fromPath[T any](path string, read func(r io.ReaderAt, size int64) (T, error)) (result T, err error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() { // opening a pipe would wait
		return result, malformed("%s is not a regular file", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return result, err
	}
	defer func() { _ = f.Close() }() // only read from
	info, err := f.Stat()
	if err != nil {
		return result, err
	}
	if result, err = read(f, info.Size()); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return result, err
}

// Decode is [Read] for a file's content, of the given size in bytes.
func Decode(r io.ReaderAt, size int64, opts ...Option) (File, error) {
	var o options
	if err := check.First(check.Apply(&o, opts), check.Present("r", r)); err != nil {
		return File{}, err
	}
	c, err := open(io.NewSectionReader(r, 0, max(size, 0)))
	if err != nil {
		return File{}, err
	}
	var (
		file File
		v    *variable
	)
	if o.variable != "" {
		v, err = c.named(o.variable)
	} else {
		v, file.Notes, err = c.choose()
	}
	if err != nil {
		return File{}, err
	}
	if err := file.read(v, &o); err != nil {
		return File{}, err
	}
	return file, nil
}

// read checks the limits, and only then reads the data.
func (f *File) read(v *variable, o *options) error {
	axes, slowest, err := axesOf(v, o.axes)
	if err != nil {
		return err
	}
	f.Variable, f.Shape, f.Axes = v.Name, v.Shape, axes
	if wide := slices.DeleteFunc(slices.Clone(axes), func(a Axis) bool { return !a.wideband() }); o.wideband && len(wide) != 1 {
		return check.Shape("the axes are %v, and wideband channels need just one of tones or taps; see -axes", axes)
	}
	keep := o.users
	if o.groups > 0 {
		keep = 0
	}
	l, err := newLayout(v, axes, slowest, keep, o.wideband)
	if err == nil {
		err = l.checkLimits(o)
	}
	var a *array
	if err == nil {
		a, err = l.load(v)
	}
	if err == nil {
		f.Depth = l.depth.length
		err = f.fill(a, o)
	}
	if err == nil && o.normalize {
		err = f.normalize()
	}
	if err != nil {
		return fmt.Errorf("read as %v: %w", f, err)
	}
	if o.axes == nil {
		f.note("%s", axesNote(v, axes, l))
	}
	if o.axes != nil && v.octave && !v.nested {
		f.note("-axes is taken in Octave's order; -variable %s/value has them as they are stored, in reverse", printable(v.Name))
	}
	f.noteUsers(&l, o)
	return nil
}
