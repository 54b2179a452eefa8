package capture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// ErrFormat reports a file that is damaged, or is of a kind that is not read. It is also chanfile.ErrFormat.
var ErrFormat = arrayfile.ErrFormat

// Option adjusts how [Open] reads a file.
type Option func(*options) error

type options struct {
	variable string
	columns  []int
}

const withColumns check.Name = "WithColumns"

// WithVariable names the array in a file that has several, as in package chanfile. Without it, or with an
// empty name, Open takes the only one that fits the network.
func WithVariable(name string) Option {
	return func(o *options) error {
		o.variable = name
		return nil
	}
}

// WithColumns gives each output's place among a text file's columns of logic levels, counted from 0. Without it,
// or with no places, the file must have just one such column for each output, in order. Errors write a run of places as first:last.
func WithColumns(places ...int) Option {
	return func(o *options) error {
		o.columns = append([]int(nil), places...)
		return nil
	}
}

// Open checks a whole file of the outputs of a network, and counts its rows. The file stays open, and
// must stay as it is, until [Recording.Close].
func Open(ctx context.Context, path string, net *comparator.Network, opts ...Option) (*Recording, error) {
	var o options
	if err := check.First(check.Present("ctx", ctx), checkNetwork(net), check.Apply(&o, opts)); err != nil {
		return nil, err
	}
	file, content, err := arrayfile.OpenRegular(path)
	if err != nil {
		return nil, err
	}
	r := &Recording{outputs: net.Outputs(), file: file}
	if err := r.open(ctx, path, content, net, o); err != nil {
		_ = file.Close() // only read from
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

// open reads the content of the file that has the given path.
func (r *Recording) open(ctx context.Context, path string, content *io.SectionReader, net *comparator.Network, o options) error {
	head := make([]byte, min(content.Size(), headSize))
	if _, err := content.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	form := formOf(path, head)
	switch {
	case content.Size() == 0:
		return arrayfile.Malformed("the file is empty")
	case form != text && o.columns != nil:
		return check.Value("%s is for a text file, and this is none", withColumns)
	case form != array && o.variable != "":
		return check.Value("this file has no variables, so none is named %q", o.variable)
	case form == text:
		return r.openText(ctx, content, o.columns)
	case form == packed:
		r.openPacked(content)
		return nil
	}
	err := r.openArray(content, o.variable, net)
	if errors.Is(err, ErrFormat) && !arrayfile.HasExtension(path) {
		err = fmt.Errorf("%w. Packed bits need a name that ends in .bin, and a logic analyser's own format must be exported as CSV", err)
	}
	return err
}

// form is a way in which captures are stored.
type form int

const (
	array form = iota
	text
	packed
)

// headSize is how much of a file's start tells its form.
const headSize = 4096

// formOf tells the form of a file. Packed bits can be any bytes, so they are known only by the file's name.
func formOf(path string, head []byte) form {
	extension := strings.ToLower(filepath.Ext(path))
	switch {
	case arrayfile.HasSignature(head), arrayfile.HasExtension(path):
		return array
	case slices.Contains([]string{".csv", ".tsv", ".txt"}, extension), looksLikeText(head):
		return text
	case slices.Contains([]string{".bin", ".raw", ".dat"}, extension):
		return packed
	}
	return array // whose reader names many other kinds of file
}

// looksLikeText reports whether the start of a file is mostly ASCII with no control codes, and has a 1 and
// a separator. Packed bits that start with an idle level may pass the first test, but not the second.
func looksLikeText(head []byte) bool {
	plain := check.PlainText(head)
	ascii := 0
	for _, b := range plain {
		if b < ' ' && b != '\n' && b != '\t' {
			return false
		}
		if b < 0x80 {
			ascii++
		}
	}
	mostlyASCII := 2*ascii > len(plain)
	hasLevels := bytes.Contains(plain, []byte("1")) && bytes.ContainsAny(plain, ",; \t")
	return mostlyASCII && hasLevels
}
