package receiver

import (
	"context"
	"errors"
	"slices"

	"github.com/onebit-mimo/onebit/detect/capture"
	"github.com/onebit-mimo/onebit/detect/receiver/internal/framing"
	"github.com/onebit-mimo/onebit/internal/check"
)

// ErrNoPilots reports a recording in which nothing looks like the pilots.
var ErrNoPilots = framing.ErrNoPilots

// Found is the blocks that [Receiver.Find] has found in a recording.
type Found struct {
	receiver  *Receiver
	recording *capture.Recording
	blocks    framing.Blocks
	notes     []error
}

// Find returns the whole blocks of a recording, from the first that shows the pilots to the last. The recording may
// start early and end late. It is an error if there is no block.
func (r *Receiver) Find(ctx context.Context, recording *capture.Recording) (*Found, error) {
	if err := r.check(ctx); err != nil {
		return nil, err
	}
	rows, outputs := recording.Dims()
	if outputs == 0 {
		return nil, check.Unmade("the recording")
	}
	if outputs != r.net.Outputs() {
		return nil, check.Shape("the recording has %d outputs, want the network's %d", outputs, r.net.Outputs())
	}
	period := r.frame.Rows()
	found, err := r.locate(ctx, recording, r.start)
	switch {
	case errors.Is(err, ErrNoPilots):
		return nil, check.Text("%w in the capture's %d rows (%v). Check %s, that each slot has just one row, that the ADCs of all real parts come first, "+
			"and that the imaginary parts are not negated. If the pilots are too short or too weak to find, give %s", err, rows, recording, check.Name("Pilots"), withStart)
	case err != nil:
		return nil, err
	case found.Count == 0:
		return nil, check.Shape("the capture has %d rows, and no whole block of %d from row %d on; see %s", rows, period, found.First, check.Name("Vectors"))
	case len(r.channels) > 1 && len(r.channels) != found.Count:
		return nil, check.Shape("the capture has %s of %d rows, and %s has %d channels; want one for each block, or one for all",
			check.Counted(found.Count, "block"), period, withChannels, len(r.channels))
	}

	f := &Found{receiver: r, recording: recording, blocks: found, notes: slices.Concat(r.notes, recording.Notes())}
	noteSkipped := func(skipped int, where, ifWholeBlock string) {
		if skipped >= period {
			where += ifWholeBlock
		}
		if skipped > 0 {
			f.notes = append(f.notes, check.Text("skipped %s %s", check.Counted(skipped, "row"), where))
		}
	}
	if !r.has(withStart) {
		noteSkipped(found.First, "before the first block's pilots", "; if they hold blocks too, the recorder lost or added a row after those")
	}
	noteSkipped(rows-found.First-found.Count*period, "after the last block",
		", with no pilots where the next would start; if the signal goes on, the recorder lost or added a row, and the last block may be wrong from there on")
	return f, nil
}

// searches reports whether the blocks are found by their pilots, and not counted from a start.
func (r *Receiver) searches() bool { return r.pattern != nil && !r.has(withStart) }

// locate returns the blocks of a recording. Unless it searches, they follow one another from the given row on.
func (r *Receiver) locate(ctx context.Context, recording *capture.Recording, start int) (framing.Blocks, error) {
	rows, _ := recording.Dims()
	whole := framing.Blocks{First: start, Count: max(rows-start, 0) / r.frame.Rows(), LogOdds: func([]float64) float64 { return 0 }}
	switch {
	case whole.Count == 0 || r.pattern == nil:
		return whole, nil
	case r.searches():
		return framing.Find(ctx, recording, *r.pattern)
	}
	return framing.From(ctx, recording, *r.pattern, start)
}

// Len returns the number of blocks.
func (f *Found) Len() int { return check.OrZero(f).blocks.Count }

// Notes says what is doubtful about the frame and the recording, and which rows are skipped. The [Report] repeats them, before its own.
func (f *Found) Notes() []error { return slices.Clone(check.OrZero(f).notes) }

// Receive detects and decodes the blocks, and calls each on them in order, from the caller's goroutine. An error from
// each ends it, and is returned. Only a few blocks for each worker are in memory at a time. The recording must still be open.
func (f *Found) Receive(ctx context.Context, each func(Block) error) (Report, error) {
	if f.Len() == 0 {
		return Report{}, check.Value("the blocks are nil or a zero value, want those that Find returns")
	}
	if err := check.First(check.Present("ctx", ctx), check.Present("each", each)); err != nil {
		return Report{}, err
	}
	rec, err := f.receiver.newReception(ctx, f.notes)
	if err != nil {
		return Report{}, err
	}
	if err := rec.receive(f.recording, f.blocks, 0, each); err != nil {
		return Report{}, err
	}
	rows, _ := f.recording.Dims()
	return rec.report(rows)
}
