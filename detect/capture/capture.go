// Package capture reads the outputs of a board, as recorders and simulators save them.
//
// [Open] gives a file as a [Recording], which package receiver takes to bits. A recording has a row for each slot, or
// under OFDM for each sample. A row is the outputs of a [comparator.Network], each +1 or -1: the ADCs of the real parts,
// the ADCs of the imaginary parts, and then the comparators. A file may hold
//
//   - an array of logic levels, from NumPy, MATLAB or HDF5;
//   - such an array of the antennas' complex samples, which are put through the network;
//   - text with a line for each row, as a logic analyser exports it;
//   - packed bits with the lowest first and whole bytes for each row, under a name that ends in .bin, .raw or .dat.
//
// Text and packed bits are streamed, and arrays are held in memory. docs/receive.md has the details and the limits.
package capture

import (
	"context"
	"errors"
	"iter"
	"os"
	"slices"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// Recording is rows of outputs, which can be read any number of times. It may be shared between goroutines.
type Recording struct {
	rows, outputs int
	form          string
	notes         []error
	scan          scanner
	file          *os.File // nil for rows in memory
}

// scanner sets z to each row's outputs in turn, and calls visit. An error from visit ends it.
type scanner func(z []float64, visit func() error) error

// errStop is what a visitor returns to end a scan early.
var errStop = errors.New("stop")

// New returns a recording of the outputs z of a network, whose rows are laid end to end.
func New(net *comparator.Network, z []float64) (*Recording, error) {
	if err := checkNetwork(net); err != nil {
		return nil, err
	}
	outputs := net.Outputs()
	if err := check.Vectors("z", z, outputs); err != nil {
		return nil, err
	}
	held := slices.Clone(z)
	scan := func(z []float64, visit func() error) error {
		for row := range slices.Chunk(held, outputs) {
			copy(z, row)
			if err := visit(); err != nil {
				return err
			}
		}
		return nil
	}
	return &Recording{rows: len(z) / outputs, outputs: outputs, form: "rows in memory", scan: scan}, nil
}

func checkNetwork(net *comparator.Network) error {
	if net.Antennas() == 0 {
		return check.Unmade("net")
	}
	return nil
}

// Dims returns the number of rows, and of the outputs in each.
func (r *Recording) Dims() (rows, outputs int) {
	r = check.OrZero(r)
	return r.rows, r.outputs
}

// String says how the recording was stored, for people to read.
func (r *Recording) String() string { return check.OrZero(r).form }

// Notes says what was guessed or left out in reading the file. None of them is a reason to stop.
func (r *Recording) Notes() []error { return slices.Clone(check.OrZero(r).notes) }

func (r *Recording) note(format string, args ...any) {
	r.notes = append(r.notes, check.Text(format, args...))
}

// Runs gives the rows from first up to but not including end, so many at a time and laid end to end. Each run is in
// new memory, and the last may be shorter. An error comes last, with no rows. Each call reads from the start of the recording.
func (r *Recording) Runs(ctx context.Context, first, end, length int) iter.Seq2[[]float64, error] {
	r = check.OrZero(r)
	return func(yield func([]float64, error) bool) {
		err := check.First(check.Present("ctx", ctx), check.AtLeast("length", length, 1))
		if first < 0 || first > end || end > r.rows {
			err = check.Value("first is %d and end is %d, want them in order from 0 to %d", first, end, r.rows)
		}
		if err == nil && first < end {
			err = r.runs(ctx, first, end, length, yield)
		}
		if err != nil && !errors.Is(err, errStop) {
			yield(nil, err)
		}
	}
}

// runs is Runs for valid arguments, and at least one row. It ends with errStop if all has gone well.
func (r *Recording) runs(ctx context.Context, first, end, length int, yield func([]float64, error) bool) error {
	var run []float64
	row := -1
	z := make([]float64, r.outputs)
	err := r.scan(z, func() error {
		row++
		if err := ctx.Err(); err != nil || row < first {
			return err
		}
		if run == nil {
			run = make([]float64, 0, min(length, end-row)*r.outputs)
		}
		run = append(run, z...)
		if len(run) < cap(run) {
			return nil
		}
		if !yield(run, nil) || row+1 == end {
			return errStop
		}
		run = nil
		return nil
	})
	if err == nil {
		return arrayfile.Malformed("the capture has become shorter while it was read")
	}
	return err
}

// Close closes the recording's file, if it has one.
func (r *Recording) Close() error {
	if r == nil || r.file == nil {
		return nil
	}
	return r.file.Close()
}

// signOf returns the output that a logic level stands for.
func signOf(high bool) float64 {
	if high {
		return 1
	}
	return -1
}
