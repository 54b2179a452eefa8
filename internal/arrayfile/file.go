// Package arrayfile lists and loads the arrays in files of NumPy, MATLAB, Octave and HDF5. It knows
// nothing of what an array means. Package chanfile documents the formats and their limits.
package arrayfile

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/onebit-mimo/onebit/internal/check"
)

// ErrFormat reports a file that is damaged, or is of a kind that is not read.
var ErrFormat = errors.New("unreadable file")

// WithVariable is how notes name the option that picks a variable.
const WithVariable check.Name = "WithVariable"

// Worded is a file's content as a command hands it to a public reader. The reader's notes are plain strings, so it
// must have the command's words while it writes them.
type Worded struct {
	io.ReaderAt
	Words check.Words
}

// Malformed returns an ErrFormat.
func Malformed(format string, args ...any) error { return check.Errorf(ErrFormat, format, args...) }

// OpenRegular opens a regular file, and returns it with a reader of its content.
func OpenRegular(path string) (*os.File, *io.SectionReader, error) {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() { // Opening a pipe would wait.
		return nil, nil, Malformed("%s is not a regular file", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	info, err = f.Stat()
	if err != nil {
		return nil, nil, errors.Join(err, f.Close())
	}
	return f, io.NewSectionReader(f, 0, info.Size()), nil
}

// FromPath calls read on the content of a regular file, and puts the path before its error.
func FromPath[T any](path string, read func(*io.SectionReader) (T, error)) (result T, err error) {
	f, content, err := OpenRegular(path)
	if err != nil {
		return result, err
	}
	defer func() { _ = f.Close() }() // only read from
	result, err = read(content)
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return result, err
}
