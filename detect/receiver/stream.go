package receiver

import (
	"context"
	"errors"

	"github.com/onebit-mimo/onebit/detect/capture"
	"github.com/onebit-mimo/onebit/detect/receiver/internal/framing"
	"github.com/onebit-mimo/onebit/internal/check"
)

// Stream receives rows as they come. Only one goroutine at a time may use it. Its memory does not grow with the
// rows that it has been fed, and its results do not depend on how they were cut into calls.
//
// At first it holds back about 8192 rows, or two blocks if those are more, to find the pilots and any inverted outputs.
// From then on, the call that completes a block returns it. A block that shows no pilots is passed over, and the search
// starts again. Under [WithStart] there is no search, and such a block is returned as suspect.
type Stream struct {
	reception *reception
	held      []float64 // whole rows, which are in no block yet
	row       int       // the number of the first of them

	// lacks reports whether a block shows no pilots. It is nil unless the held rows follow a block.
	lacks func(z []float64) bool
	err   error // which has ended the stream
}

// Stream returns a stream whose first row has the number 0. It needs no closing. Once ctx ends, its calls fail.
func (r *Receiver) Stream(ctx context.Context) (*Stream, error) {
	if err := r.check(ctx); err != nil {
		return nil, err
	}
	rec, err := r.newReception(ctx, r.notes)
	if err != nil {
		return nil, err
	}
	return &Stream{reception: rec}, nil
}

// Feed takes any number of rows of outputs, laid end to end, and returns the blocks that are ready.
//
// If it refuses z, the stream is as it was. Any other error comes with the blocks before it, and ends the stream.
func (s *Stream) Feed(z []float64) ([]Block, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	if err := check.Vectors("z", z, s.reception.net.Outputs()); err != nil {
		return nil, err
	}
	s.held = append(s.held, z...)
	return s.drain(false)
}

// Flush returns the whole blocks among the rows that are held back, without waiting for more. Call it after the last row.
// The stream may be fed further, but an early Flush leaves it fewer rows in which to find weak pilots and inverted outputs.
func (s *Stream) Flush() ([]Block, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	return s.drain(true)
}

// Report returns what the blocks so far have shown.
func (s *Stream) Report() (Report, error) {
	if check.OrZero(s).reception == nil {
		return Report{}, check.Unmade("the stream")
	}
	return s.reception.report()
}

func (s *Stream) check() error {
	if check.OrZero(s).reception == nil {
		return check.Unmade("the stream")
	}
	return check.First(s.err, s.reception.ctx.Err())
}

// drain receives blocks until the held rows give no more.
func (s *Stream) drain(flush bool) (blocks []Block, err error) {
	keep := func(b Block) error {
		blocks = append(blocks, b)
		return nil
	}
	for progressed := true; progressed && s.err == nil; {
		row, wasFollowing := s.row, s.lacks != nil
		if wasFollowing {
			s.err = s.follow(keep)
		} else {
			s.err = s.search(flush, keep)
		}
		progressed = s.row > row || wasFollowing && s.lacks == nil
	}
	return blocks, s.err
}

// search looks for blocks in the first window of the held rows. Unless it is flushing, it waits for a whole window.
func (s *Stream) search(flush bool, each func(Block) error) error {
	r := s.reception
	period := r.frame.Rows()
	if s.row < r.start {
		s.drop(min(r.start-s.row, s.rows()))
		return nil
	}
	window := period * max((wiringRows+period-1)/period, 2)
	rows := min(s.rows(), window)
	if rows < period || rows < window && !flush {
		return nil
	}
	recording, err := capture.New(r.net, s.held[:rows*r.net.Outputs()])
	if err != nil {
		return err
	}

	found, err := r.locate(r.ctx, recording, 0)
	switch {
	case err != nil && !errors.Is(err, ErrNoPilots):
		return err
	case found.Count == 0 && rows == window:
		s.drop(rows - period) // A block may start in the last period.
		return nil
	case found.Count == 0:
		return nil
	case found.First >= period && rows == window:
		s.drop(found.First) // The next window is then all blocks, if they go on.
		return nil
	}
	end := found.First + found.Count*period
	if rows-end < period {
		s.lacks = found.Lacks
	}
	defer s.drop(end)
	return r.receive(recording, found, s.row, each)
}

// follow receives the whole blocks that follow the last one. If the receiver searches, it ends at one without pilots.
func (s *Stream) follow(each func(Block) error) error {
	r := s.reception
	period := r.frame.Rows()
	size := period * r.net.Outputs()
	var next framing.Blocks
	for block := range len(s.held) / size {
		if s.lacks(s.held[block*size:][:size]) {
			if r.searches() {
				s.lacks = nil
				break
			}
			next.Lacking = append(next.Lacking, block)
		}
		next.Count++
	}
	if next.Count == 0 {
		return nil
	}
	recording, err := capture.New(r.net, s.held[:next.Count*size])
	if err != nil {
		return err
	}
	defer s.drop(next.Count * period)
	return r.receive(recording, next, s.row, each)
}

// rows returns the number of rows that are held.
func (s *Stream) rows() int { return len(s.held) / s.reception.net.Outputs() }

// drop forgets the first so many of the held rows.
func (s *Stream) drop(rows int) {
	s.held = s.held[rows*s.reception.net.Outputs():]
	s.row += rows
}
