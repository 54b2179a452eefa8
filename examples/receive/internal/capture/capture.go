// Package capture reads the outputs of a board, as people save them. docs/receive.md lists the forms and
// their limits.
package capture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/examples/receive/internal/arrays"
	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// Options says how to read a capture.
type Options struct {
	Source arrays.Source
	Net    *comparator.Network
	// Columns lists, for each output, its place among a text file's columns of logic levels. If it is
	// nil, the file must have one such column for each output.
	Columns []int
}

// Capture is a recording, with one row of outputs for each slot.
type Capture struct {
	Slots int
	Form  string   // how it was stored, for people to read
	Notes []string // what was guessed or left out

	outputs int
	scan    scanner
}

// scanner sets z to each slot's outputs in turn, as +1 and -1, and calls visit. An error from visit ends it.
type scanner func(z []float64, visit func() error) error

func (c *Capture) note(format string, args ...any) {
	c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
}

// Open checks a whole capture and counts its slots. Text and packed bits are not held in memory, so
// the content must stay readable.
func Open(ctx context.Context, content *io.SectionReader, o Options) (*Capture, error) {
	head := make([]byte, min(content.Size(), headSize))
	if _, err := content.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	form := formOf(o.Source.Path, head)
	switch {
	case content.Size() == 0:
		return nil, errors.New("the file is empty")
	case form != text && o.Columns != nil:
		return nil, errors.New("-columns is for a text file, and this is none")
	case form != array && o.Source.Variable != "":
		return nil, fmt.Errorf("this file has no variables, so none is named %q", o.Source.Variable)
	}

	c := &Capture{outputs: o.Net.Outputs()}
	var err error
	switch form {
	case text:
		err = c.openText(ctx, content, o.Columns)
	case packed:
		c.openPacked(content)
	case array:
		err = c.openArray(content, o)
	}
	if form == array && errors.Is(err, arrayfile.ErrFormat) && !cli.IsChannelFile(o.Source.Path) {
		err = fmt.Errorf("%w. Packed bits need a name that ends in .bin, and a logic analyser's own format must be exported as CSV", err)
	}
	return c, err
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
	extension := cli.Extension(path)
	switch {
	case arrayfile.HasSignature(head), cli.IsChannelFile(path):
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

// ErrStop is what a visitor returns to end [Capture.Runs] early, with no error.
var ErrStop = errors.New("stop")

// Runs calls visit on successive runs of the given length in slots, from the first slot up to but not
// including the end slot. Each run is in new memory, and the last may be shorter.
func (c *Capture) Runs(ctx context.Context, first, end, length int, visit func(z []float64) error) error {
	if first >= end {
		return nil
	}
	var run []float64
	slot := -1
	z := make([]float64, c.outputs)
	err := c.scan(z, func() error {
		slot++
		if slot < first {
			return ctx.Err()
		}
		if run == nil {
			run = make([]float64, 0, min(length, end-slot)*c.outputs)
		}
		run = append(run, z...)
		if len(run) < cap(run) {
			return ctx.Err()
		}
		err := visit(run)
		run = nil
		if err == nil && slot+1 == end {
			return ErrStop
		}
		return err
	})
	switch {
	case errors.Is(err, ErrStop):
		return nil
	case err == nil:
		return errors.New("the capture has become shorter while it was read")
	}
	return err
}

// signOf returns the output that a logic level stands for.
func signOf(high bool) float64 {
	if high {
		return 1
	}
	return -1
}
