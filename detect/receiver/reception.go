package receiver

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/detect/capture"
	"github.com/onebit-mimo/onebit/detect/receiver/internal/framing"
	"github.com/onebit-mimo/onebit/internal/model/pam"
)

// wiringRows is how many of the first blocks' rows show which outputs are inverted. In so many, the share of any
// pattern has a standard error under 0.6%.
const wiringRows = 8192

// reception is a receiver at work on one recording or stream. It keeps what the blocks have shown so far.
type reception struct {
	*Receiver
	ctx        context.Context
	detector   detector
	diagnosis  *detect.Diagnosis // nil on an ideal link, and before the first block
	firstNotes []error
	totals
}

// newReception starts a reception, whose report will begin with the given notes.
func (r *Receiver) newReception(ctx context.Context, notes []error) (rec *reception, err error) {
	rec = &reception{Receiver: r, ctx: ctx, firstNotes: notes, totals: newTotals(r.net.Antennas(), r.frame.Users)}
	rec.detector, err = r.newDetector(ctx)
	return rec, err
}

// job is one block on its way through a worker.
type job struct {
	number      int // of the blocks before it
	lacksPilots bool
	block       Block
	z           []float64 // first the block's rows, and then its outputs as the detector had them
	done        chan error
}

// receive takes the found blocks of a recording to each, in order. The recording's first row has the given number.
// An error ends the reception.
func (r *reception) receive(recording *capture.Recording, found framing.Blocks, firstRow int, each func(Block) error) error {
	period := r.frame.Rows()
	end := found.First + found.Count*period
	if r.diagnosis == nil && !r.has(withIdealLink) {
		for z, err := range recording.Runs(r.ctx, found.First, min(end, found.First+wiringRows), wiringRows) {
			if err == nil {
				r.diagnosis, err = detect.NewDiagnosis(r.net, z)
			}
			if err != nil {
				return err
			}
		}
	}

	// The workers take jobs from a channel, and finish them in any order. The queue keeps the recording's
	// order, and its length bounds the memory.
	var queue []*job
	mostQueued := 2 * r.workers
	jobs := make(chan *job, mostQueued)
	var workers sync.WaitGroup
	for range min(r.workers, found.Count) {
		workers.Go(func() {
			for j := range jobs {
				j.done <- r.work(j)
			}
		})
	}
	defer func() {
		close(jobs)
		for range jobs { // After an error, these need not start.
		}
		workers.Wait()
	}()

	queued := 0
	for rows, err := range recording.Runs(r.ctx, found.First, end, period) {
		if err != nil {
			return err
		}
		j := &job{number: r.blocks + len(queue), z: rows, done: make(chan error, 1)}
		j.block.Row = firstRow + found.First + queued*period
		_, j.lacksPilots = slices.BinarySearch(found.Lacking, queued)
		jobs <- j
		queue = append(queue, j)
		queued++

		for len(queue) == mostQueued || len(queue) > 0 && queued == found.Count {
			oldest := queue[0]
			queue = queue[1:]
			if err := <-oldest.done; err != nil {
				return fmt.Errorf("block %d: %w", oldest.number, err)
			}
			if err := r.add(oldest.block, oldest.z); err != nil {
				return err
			}
			if err := each(oldest.block); err != nil {
				return err
			}
		}
	}
	return nil
}

// work takes a job's block from its rows to its bits.
func (r *reception) work(j *job) error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	f, b := r.frame, &j.block
	outputs := r.net.Outputs()
	z := j.z[:0]
	for symbol := range slices.Chunk(j.z, f.symbolRows()*outputs) {
		z = append(z, symbol[f.Prefix*outputs:]...)
	}
	j.z = z
	if r.diagnosis != nil {
		if err := r.diagnosis.UndoInversions(z); err != nil {
			return err
		}
	}

	suspect := j.lacksPilots || r.frozen(z)
	pass := func(llr, priors []float64) (err error) {
		b.Taps, b.Findings, err = r.detector(j.number, llr, z, priors)
		b.Findings.Suspect = b.Findings.Suspect || suspect
		return err
	}
	b.LLR = make([]float64, f.Users*f.UserBits())
	err := pass(b.LLR, nil)
	b.Bits = decide(b.LLR)
	if err == nil && f.Code != nil {
		turbo := Turbo{Code: f.Code, Users: f.Users, Constellation: f.Constellation, Passes: r.passes}
		b.Words, err = turbo.Decode(r.ctx, b.LLR, pass)
	}
	return err
}

// frozen reports whether a block's data rows stay the same for longer than chance allows, as when a board or
// its recorder has stopped. A receiver takes such rows for one vector sent again and again, and is sure of it.
func (r *Receiver) frozen(z []float64) bool {
	// A row of random data is taken to repeat the one before with a probability of 2^-bitsPerRow. Repeats
	// that add up to 40 bits then start by chance at about one row in 10¹².
	const tooUnlikely = 40
	f := r.frame
	bitsPerRow := min(f.Users*f.Constellation.Bits(), r.net.Antennas())
	outputs := r.net.Outputs()
	data := z[f.symbolsIn(f.Pilots)*f.Tones*outputs:]

	var previous []float64
	repeats := 0
	for row := range slices.Chunk(data, outputs) {
		if slices.Equal(row, previous) {
			repeats++
		} else {
			repeats = 0
		}
		if repeats*bitsPerRow >= tooUnlikely {
			return true
		}
		previous = row
	}
	return false
}

// decide returns the likelier value of each bit.
func decide(llr []float64) []byte {
	bits := make([]byte, len(llr))
	pam.Decide(bits, llr)
	return bits
}
