// Package schedule runs the trials of a Monte Carlo study on several workers, and adds their
// values to a ledger in order. It reports progress and saves as it goes. It knows nothing of
// what a trial does.
package schedule

import (
	"context"
	"errors"
	"sync"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/ledger"
	"github.com/onebit-mimo/onebit/sim/internal/stats"
)

// Trial runs the trial with the given number. It returns a sample for each point of its
// case, of which only the wanted ones are read. A sample depends on nothing but the number
// and the point.
type Trial = func(ctx context.Context, number int, wanted []bool) ([]stats.Sample, error)

// Experiment is one case of a study, ready to run.
type Experiment interface {
	// NewWorker returns the trial function of one goroutine.
	NewWorker() Trial
	// Memory returns about how many bytes a worker takes at most.
	Memory() int64
}

// Job is a study to run.
type Job struct {
	Result  *ledger.Result // what is done so far, to which Run adds
	Prepare func(number int) (Experiment, error)

	Workers int   // the most trials that run at once
	Memory  int64 // the bytes that they may take together; one always runs

	Save     func(*ledger.Result) error // nil if there is nowhere to save
	Unsaved  bool                       // Save is due even if there is nothing to run
	Progress func(done, total int)      // nil if nobody asks
}

// run is one call of Run.
type run struct {
	Job

	mu          sync.Mutex // guards what follows, and the Result
	queue       *queue     // that is being worked on, or nil
	reached     []int      // the turns that each case has had, not counting the present queue's
	added       int        // the turns that this run has added, not counting the present queue's
	failedEarly bool       // a trial failed before every case had had one
}

// Run runs what the job's Result lacks. It calls Save and Progress on its own goroutine. If
// ctx ends or a trial fails, the Result keeps what is done, and that much is saved.
func Run(ctx context.Context, job Job) error {
	r := &run{Job: job, reached: make([]int, len(job.Result.Cases))}
	working, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)

	var workErr error
	finished := make(chan struct{})
	go func() {
		workErr = r.work(working)
		close(finished)
	}()
	saveErr := r.watch(finished, cancel)
	if r.Result.Complete() {
		return saveErr
	}
	err := check.First(ctx.Err(), workErr)
	if saveErr != nil && !errors.Is(err, saveErr) {
		return errors.Join(err, saveErr)
	}
	return err
}

// work runs the cases in turn. If there are several, each first gets a few trials, so that
// one that fails ends the study early.
func (r *run) work(ctx context.Context) error {
	if len(r.Result.Cases) > 1 {
		firstTurns := r.Workers
		if err := r.runCases(ctx, firstTurns); err != nil {
			r.mu.Lock()
			r.failedEarly = ctx.Err() == nil
			r.mu.Unlock()
			return err
		}
	}
	return r.runCases(ctx, ledger.MaxTrials)
}

// runCases runs every case as far as the given turn.
func (r *run) runCases(ctx context.Context, lastTurn int) error {
	for number := range r.Result.Cases {
		if err := r.runCase(ctx, number, lastTurn); err != nil {
			return err
		}
	}
	return nil
}

// runCase runs a case's points as far as the given turn. That takes one queue, or under a
// floor one for each level.
func (r *run) runCase(ctx context.Context, number, lastTurn int) error {
	c := &r.Result.Cases[number]
	if c.Complete() {
		return nil
	}
	experiment, err := r.Prepare(number)
	if err != nil {
		return err
	}
	fitting := max(1, r.Memory/max(1, experiment.Memory()))
	workers := int(min(int64(r.Workers), fitting))
	for wave := 0; ; wave++ { // Under a floor, each wave is one level of every curve.
		q := newQueue(c, &r.mu, lastTurn)
		if q.counted == q.end {
			return nil
		}
		r.mu.Lock()
		r.queue = q
		r.reached[number] = wave * c.Share()
		r.mu.Unlock()

		err := q.run(ctx, experiment, workers)

		r.mu.Lock()
		r.queue = nil
		r.reached[number] += q.counted
		r.added += q.counted - q.first
		r.mu.Unlock()
		if err != nil {
			return err
		}
	}
}
