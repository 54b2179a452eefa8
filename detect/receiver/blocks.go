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

// Blocks is the blocks that [Receiver.Find] has found in a recording.
type Blocks struct {
	receiver  *Receiver
	recording *capture.Recording
	found     framing.Blocks
	notes     []error
}

// Find returns the whole blocks of a recording, from the first that shows the pilots to the last. The recording may
// start early and end late. It is an error if there is no block.
func (r *Receiver) Find(ctx context.Context, recording *capture.Recording) (*Blocks, error) {
	if err := r.check(ctx); err != nil {
		return nil, err
	}
	rows, outputs := recording.Dims()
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

	b := &Blocks{receiver: r, recording: recording, found: found, notes: slices.Clone(r.notes)}
	noteSkipped := func(skipped int, where, ifWholeBlock string) {
		if skipped >= period {
			where += ifWholeBlock
		}
		if skipped > 0 {
			b.notes = append(b.notes, check.Text("skipped %s %s", check.Counted(skipped, "row"), where))
		}
	}
	if !r.has(withStart) {
		noteSkipped(found.First, "before the first block's pilots", "; if they hold blocks too, the recorder lost or added a row after those")
	}
	noteSkipped(rows-found.First-found.Count*period, "after the last block",
		", with no pilots where the next would start; if the signal goes on, the recorder lost or added a row, and the last block may be wrong from there on")
	return b, nil
}

// searches reports whether the blocks are found by their pilots, and not counted from a start.
func (r *Receiver) searches() bool { return r.pattern != nil && !r.has(withStart) }

// locate returns the blocks of a recording. Unless it searches, they follow one another from the given row on.
func (r *Receiver) locate(ctx context.Context, recording *capture.Recording, start int) (framing.Blocks, error) {
	rows, _ := recording.Dims()
	whole := framing.Blocks{First: start, Count: max(rows-start, 0) / r.frame.Rows(), Lacks: func([]float64) bool { return false }}
	switch {
	case whole.Count == 0 || r.pattern == nil:
		return whole, nil
	case r.searches():
		return framing.Find(ctx, recording, *r.pattern)
	}
	return framing.From(ctx, recording, *r.pattern, start)
}

// Len returns the number of blocks.
func (b *Blocks) Len() int { return check.OrZero(b).found.Count }

// Notes says what is doubtful about the frame, and which rows are skipped. The [Report] repeats them, before its own.
func (b *Blocks) Notes() []error { return slices.Clone(check.OrZero(b).notes) }

// Receive detects and decodes the blocks, and calls each on them in order, from the caller's goroutine. An error from
// each ends it, and is returned. Only a few blocks for each worker are in memory at a time. The recording must still be open.
func (b *Blocks) Receive(ctx context.Context, each func(Block) error) (Report, error) {
	b = check.OrZero(b)
	if err := check.First(b.receiver.check(ctx), check.Present("each", each)); err != nil {
		return Report{}, err
	}
	rec, err := b.receiver.newReception(ctx, b.notes)
	if err != nil {
		return Report{}, err
	}
	if err := rec.receive(b.recording, b.found, 0, each); err != nil {
		return Report{}, err
	}
	return rec.report()
}
