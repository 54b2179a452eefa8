package sim

import (
	"context"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/ledger"
	"github.com/onebit-mimo/onebit/sim/internal/schedule"
)

// Run runs a study. It first refuses what [Check] does. If ctx ends or a channel fails, it
// returns what is done so far together with the error, and that much is in the file of [WithFile].
func Run(ctx context.Context, study Study, opts ...Option) (*Result, error) {
	r, err := start(ctx, study, opts)
	if err != nil {
		return nil, err
	}
	defer r.close()
	job := r.job(r.result.counts, r.experiment)
	job.Progress = r.progress
	if r.file != nil {
		job.Save = r.file.Save
		job.Unsaved = r.unsaved
	}
	err = schedule.Run(ctx, job)
	return r.result, err
}

// Check is [Run] without the work. It returns the error with which Run would refuse the
// study, or else what the file of [WithFile] already holds of it.
//
// It finds all that the library's own parts would refuse on any channel of the study's size.
// It does not call a design, estimator or detector of your own, so their errors come only in Run.
//
// Check does work in one case. If a file of format version 1 ended under a Stop and is to grow,
// one of its points is run again, which shows whether the file was merged from shards.
func Check(ctx context.Context, study Study, opts ...Option) (*Result, error) {
	r, err := start(ctx, study, opts)
	if err != nil {
		return nil, err
	}
	r.close()
	return r.result, nil
}

// run is a valid study with the counts from which it starts.
type run struct {
	options
	grid    *grid
	result  *Result
	file    *ledger.File // nil without WithFile
	unsaved bool         // the file does not yet have this study
}

// start is the validation behind both Check and Run. The caller closes the run.
func start(ctx context.Context, study Study, opts []Option) (r *run, err error) {
	if err := check.Present("ctx", ctx); err != nil {
		return nil, err
	}
	r = &run{options: defaultOptions()}
	if r.grid, err = newGrid(study); err != nil {
		return nil, err
	}
	if err := check.Apply(&r.options, opts); err != nil {
		return nil, err
	}
	if r.result, err = r.grid.emptyResult(r.shard); err != nil {
		return nil, err
	}
	if r.path == "" {
		return r, nil
	}
	if r.file, err = ledger.Open(r.path, interpret); err != nil {
		return nil, err
	}
	if err := r.resume(ctx); err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

func (r *run) close() {
	if r.file != nil {
		r.file.Close()
	}
}

// emptyResult validates every case, and returns their result before any work.
func (g *grid) emptyResult(shard ledger.Shard) (*Result, error) {
	r := &Result{counts: new(ledger.Result)}
	points := 0
	for number := range g.cases {
		prepared, err := g.prepare(number)
		if err != nil {
			return nil, err
		}
		counts := prepared.emptyCounts(shard)
		points += len(counts.Points) * (1 + counts.Parts)
		if points > maxPoints {
			return nil, check.Errorf(check.ErrTooLarge, "the study has more than the limit of %d points", maxPoints)
		}
		r.counts.Cases = append(r.counts.Cases, counts)
	}
	return r, nil
}

// resume takes up what the file holds.
func (r *run) resume(ctx context.Context) error {
	stored, err := r.file.Resume(r.result.counts)
	if err != nil {
		return err
	}
	r.result.counts = stored.Result
	r.unsaved = stored.Unsaved
	audit := stored.Audit
	if audit == nil {
		return nil
	}
	audited := func(int) (schedule.Experiment, error) { return r.experiment(audit.Case) }
	if err := schedule.Run(ctx, r.job(audit.Rerun, audited)); err != nil {
		return err
	}
	return audit.Verdict()
}

// job returns the work that completes some counts, with no saving and no reports.
func (r *run) job(counts *ledger.Result, prepare func(number int) (schedule.Experiment, error)) schedule.Job {
	return schedule.Job{Result: counts, Prepare: prepare, Workers: r.workers, Memory: r.memory}
}

// experiment returns the link of one case.
func (r *run) experiment(number int) (schedule.Experiment, error) {
	prepared, err := r.grid.prepare(number)
	if err != nil {
		return nil, err
	}
	return prepared.link, nil
}
