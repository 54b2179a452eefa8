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
// To find the pilots, and at first any inverted outputs, it holds back about 8192 rows, or two blocks if those are more. While
// blocks then follow one another, each is returned with its last row. Only one whose pilots are in doubt waits for the next few.
//
// Where the pilots stop, as after a gap or a lost row, the stream searches and holds back again. The [Report] counts the
// rows that it has passed over. Under [WithStart] there is no search, and blocks without pilots are returned as suspect.
type Stream struct {
	reception *reception
	held      []float64 // whole rows, which are in no block yet
	row       int       // the number of the first of them
	run       *run      // nil unless the held rows follow a block
	err       error     // which has ended the stream
}

// run judges whether blocks that follow one another still have pilots. It is Page's cumulative sum test
// (Biometrika 41, 1954), which lets several blocks of weak pilots decide what one cannot.
type run struct {
	logOdds func(z []float64) float64
	belief  float64 // the sum of those, kept between -framing.Decisive, which says no, and 0, which says yes
	lacking bool    // what it has last said
	pending int     // the held blocks that it has seen since
}

// Stream returns a stream whose first row has the number 0. It needs no closing. Once ctx ends, Feed and Flush fail.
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
	report, err := s.reception.report(s.row + s.rows())
	if report.SkippedRows >= s.reception.frame.Rows() {
		report.Notes = append(report.Notes, check.Text("%d of the %d rows so far are in no block", report.SkippedRows, s.row+s.rows()))
	}
	return report, err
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
		row, wasFollowing := s.row, s.run != nil
		if wasFollowing {
			s.err = s.follow(flush, keep)
		} else {
			s.err = s.search(flush, keep)
		}
		progressed = s.row > row || wasFollowing && s.run == nil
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

	// A search finds one run of blocks. Others may lie before it, and in any gap that it has.
	var found framing.Blocks
	for end := rows; end >= period; end = found.First {
		recording, err := capture.New(r.net, s.held[:end*r.net.Outputs()])
		if err != nil {
			return err
		}
		earlier, err := r.locate(r.ctx, recording, 0)
		if err != nil && !errors.Is(err, ErrNoPilots) {
			return err
		}
		if earlier.Count == 0 {
			break
		}
		found = earlier
	}
	switch {
	case found.Count == 0 && rows == window:
		s.drop(rows - period) // A block may start in the last period.
		return nil
	case found.Count == 0:
		return nil
	case r.blocks == 0 && found.First >= period && rows == window:
		s.drop(found.First) // The inverted outputs are then looked for in a whole window of blocks.
		return nil
	}

	s.drop(found.First)
	if r.searches() && found.Lacking != nil {
		if found.Lacking[0] == 0 { // The next search starts further on.
			s.drop(1)
		}
		return s.receive(found.Lacking[0], nil, each)
	}
	if rows-found.First-found.Count*period < period {
		s.run = &run{logOdds: found.LogOdds}
	}
	return s.receive(found.Count, found.Lacking, each)
}

// follow receives the whole blocks that follow the last one, as far as it is decided whether they have pilots. A
// flush takes any others to be like the last. If the receiver searches, the run ends at blocks without pilots.
func (s *Stream) follow(flush bool, each func(Block) error) error {
	r, run := s.reception, s.run
	size := r.frame.Rows() * r.net.Outputs()
	whole := len(s.held) / size
	var decided int
	var lacking []int
	for block := run.pending; block < whole; block++ {
		run.belief += run.logOdds(s.held[block*size:][:size])
		run.belief = max(-framing.Decisive, min(run.belief, 0))
		if run.belief > -framing.Decisive && run.belief < 0 {
			continue
		}
		run.lacking = run.belief < 0
		if run.lacking && r.searches() {
			s.run = nil
			return s.receive(decided, nil, each)
		}
		lacking = run.mark(lacking, decided, block+1)
		decided = block + 1
	}
	if flush {
		lacking = run.mark(lacking, decided, whole)
		decided = whole
	}
	run.pending = whole - decided
	return s.receive(decided, lacking, each)
}

// mark appends the blocks from first up to end, if the run lacks pilots.
func (r *run) mark(lacking []int, first, end int) []int {
	for block := first; r.lacking && block < end; block++ {
		lacking = append(lacking, block)
	}
	return lacking
}

// receive takes so many blocks from the start of the held rows. The listed ones lack pilots.
func (s *Stream) receive(count int, lacking []int, each func(Block) error) error {
	if count == 0 {
		return nil
	}
	r := s.reception
	rows := count * r.frame.Rows()
	recording, err := capture.New(r.net, s.held[:rows*r.net.Outputs()])
	if err != nil {
		return err
	}
	defer s.drop(rows)
	return r.receive(recording, framing.Blocks{Count: count, Lacking: lacking}, s.row, each)
}

// rows returns the number of rows that are held.
func (s *Stream) rows() int { return len(s.held) / s.reception.net.Outputs() }

// drop forgets the first so many of the held rows.
func (s *Stream) drop(rows int) {
	s.held = s.held[rows*s.reception.net.Outputs():]
	s.row += rows
}
