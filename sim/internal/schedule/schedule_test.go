package schedule

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/sim/internal/ledger"
	"github.com/onebit-mimo/onebit/sim/internal/stats"
)

// The tests run on the clock of package synctest, on which a sleep takes no real time.

var errOwn = errors.New("own error")

// bench is an experiment whose trial n has the value n+1 at each point. Some trials take longer
// than others, so that they end out of order.
type bench struct {
	memory  int64
	before  func(number int) error // unless nil, it is called in each trial
	workers atomic.Int64
	samples atomic.Int64 // that were wanted
}

func (b *bench) Memory() int64 { return b.memory }

func (b *bench) NewWorker() Trial {
	b.workers.Add(1)
	return func(ctx context.Context, number int, wanted []bool) ([]stats.Sample, error) {
		time.Sleep(time.Duration(10+number*7%5*20) * time.Millisecond)
		if b.before != nil {
			if err := b.before(number); err != nil {
				return nil, err
			}
		}
		samples := make([]stats.Sample, len(wanted))
		for point := range samples {
			if wanted[point] {
				samples[point].Value = float64(number + 1)
				b.samples.Add(1)
			}
		}
		return samples, ctx.Err()
	}
}

// job returns the work of some cases, each of one curve.
func (b *bench) job(cases int, plan ledger.Plan, shard ledger.Shard) Job {
	result := new(ledger.Result)
	for range cases {
		c := ledger.Case{Plan: plan, Measure: ledger.Measure{Events: 1000}, Shard: shard, Curves: make([]ledger.Curve, 1)}
		c.Reset()
		result.Cases = append(result.Cases, c)
	}
	return Job{Result: result, Prepare: func(int) (Experiment, error) { return b, nil }, Workers: 1, Memory: 1000}
}

var whole = ledger.Shard{Count: 1}

func trials(n int) ledger.Plan { return ledger.Plan{Levels: []float64{0, 10}, Trials: n} }

// totals returns the sum of the values of each point of all the cases.
func totals(r *ledger.Result) (sums []float64) {
	for _, c := range r.Cases {
		for _, counts := range c.Points {
			sums = append(sums, counts.Total())
		}
	}
	return sums
}

// inBubble runs a named test on a clock of its own.
func inBubble(t *testing.T, name string, test func(*testing.T)) {
	t.Run(name, func(t *testing.T) { synctest.Test(t, test) })
}

// The values of the first n trials add up to n(n+1)/2.
func TestTrialsAreCountedInOrderOnAnyNumberOfWorkers(t *testing.T) {
	cases := map[string]struct {
		cases int
		stop  ledger.Stop
		shard ledger.Shard
		want  []float64
	}{
		"one case":                    {cases: 1, shard: whole, want: []float64{5050, 5050}},
		"two cases":                   {cases: 2, shard: whole, want: []float64{5050, 5050, 5050, 5050}},
		"the odd trials":              {cases: 1, shard: ledger.Shard{Index: 1, Count: 2}, want: []float64{2550, 2550}},
		"a stop in the 45th trial":    {cases: 1, shard: whole, stop: ledger.Stop{Errors: 1000}, want: []float64{1035, 1035}},
		"a floor that is reached":     {cases: 2, shard: whole, stop: ledger.Stop{Floor: 0.06}, want: []float64{5050, 0, 5050, 0}},
		"a floor that is not reached": {cases: 2, shard: whole, stop: ledger.Stop{Floor: 0.05}, want: []float64{5050, 5050, 5050, 5050}},
	}
	for name, c := range cases {
		inBubble(t, name, func(t *testing.T) {
			for _, workers := range []int{1, 2, 7} {
				plan := trials(100)
				plan.Stop = c.stop
				job := new(bench).job(c.cases, plan, c.shard)
				job.Workers = workers
				require.NoError(t, Run(t.Context(), job))
				assert.Equal(t, c.want, totals(job.Result), "%d workers", workers)
			}
		})
	}
}

func TestOnlyMissingSamplesAreWanted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := new(bench)
		job := b.job(1, trials(10), whole)
		for number := range 4 {
			job.Result.Cases[0].Add(1, stats.Sample{Value: float64(number + 1)})
		}
		require.NoError(t, Run(t.Context(), job))
		assert.Equal(t, []float64{55, 55}, totals(job.Result))
		assert.EqualValues(t, 10+6, b.samples.Load())
	})
}

func TestAsManyWorkersRunAsFit(t *testing.T) {
	cases := map[string]struct {
		each         int64 // of the job's 1000 bytes
		trials, want int
	}{
		"unknown memory":  {each: 0, trials: 10, want: 4},
		"room for all":    {each: 250, trials: 10, want: 4},
		"room for three":  {each: 251, trials: 10, want: 3},
		"room for none":   {each: 5000, trials: 10, want: 1},
		"only two trials": {each: 1, trials: 2, want: 2},
	}
	for name, c := range cases {
		inBubble(t, name, func(t *testing.T) {
			b := &bench{memory: c.each}
			job := b.job(1, trials(c.trials), whole)
			job.Workers = 4
			require.NoError(t, Run(t.Context(), job))
			assert.EqualValues(t, c.want, b.workers.Load())
		})
	}
}

func TestWorkersDoNotRunFarAheadOfASlowTrial(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := new(bench)
		var ahead int64
		b.before = func(number int) error {
			if number == 0 {
				time.Sleep(time.Minute)
				ahead = b.samples.Load() / 2
			}
			return nil
		}
		job := b.job(1, trials(300), whole)
		job.Workers = 2
		require.NoError(t, Run(t.Context(), job))
		assert.EqualValues(t, 2*64-1, ahead)
	})
}

func TestARunThatEndsEarlySavesItsWork(t *testing.T) {
	cases := map[string]struct {
		cases     int
		call      int // the call of a trial, counted from 1, in which the run ends
		interrupt bool
		saved     []float64
	}{
		"a failure":                    {cases: 1, call: 5, saved: []float64{10, 10}},
		"a failure in the first trial": {cases: 1, call: 1},
		"an interruption":              {cases: 1, call: 5, interrupt: true, saved: []float64{10, 10}},
		// The second case must change, and a file of this study would then be refused.
		"a failure of a case's first trial":       {cases: 2, call: 2},
		"an interruption of a case's first trial": {cases: 2, call: 2, interrupt: true, saved: []float64{1, 1, 0, 0}},
	}
	for name, c := range cases {
		inBubble(t, name, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			calls := 0
			b := &bench{before: func(int) error {
				calls++
				if calls < c.call {
					return nil
				}
				if c.interrupt {
					cancel()
				}
				return errOwn
			}}
			var saved []float64
			job := b.job(c.cases, trials(100), whole)
			job.Save = func(r *ledger.Result) error {
				saved = totals(r)
				return nil
			}
			want := errOwn
			if c.interrupt {
				want = context.Canceled
			}
			require.ErrorIs(t, Run(ctx, job), want)
			assert.Equal(t, c.saved, saved)
		})
	}
}

func TestARunSavesAndReportsAsItGoes(t *testing.T) {
	cases := map[string]struct {
		saving, pause time.Duration
	}{
		"a quick save": {saving: 0, pause: time.Second},
		"a slow save":  {saving: 300 * time.Millisecond, pause: 3 * time.Second},
	}
	for name, c := range cases {
		inBubble(t, name, func(t *testing.T) {
			var saves []time.Time
			var saved []float64
			var reports []int
			job := new(bench).job(1, trials(200), whole) // which takes ten seconds
			job.Save = func(r *ledger.Result) error {
				saves = append(saves, time.Now())
				saved = totals(r)
				time.Sleep(c.saving)
				return nil
			}
			job.Progress = func(done, total int) {
				assert.Equal(t, 200, total)
				reports = append(reports, done)
			}
			require.NoError(t, Run(t.Context(), job))
			assert.Equal(t, []float64{20100, 20100}, saved)
			require.Greater(t, len(saves), 3)
			assert.Equal(t, c.saving+c.pause+reportEvery, saves[2].Sub(saves[1]))
			assert.IsNonDecreasing(t, reports)
			assert.Greater(t, len(reports), 80)
			assert.Equal(t, 200, reports[len(reports)-1])
		})
	}
}

func TestAFailedSaveEndsTheRunAndKeepsItsWork(t *testing.T) {
	cases := map[string]struct {
		trials   int
		complete bool
	}{
		"at the end": {trials: 1, complete: true},
		"on the way": {trials: 1000},
	}
	for name, c := range cases {
		inBubble(t, name, func(t *testing.T) {
			job := new(bench).job(1, trials(c.trials), whole)
			job.Save = func(*ledger.Result) error { return errOwn }
			err := Run(t.Context(), job)
			require.ErrorIs(t, err, errOwn)
			assert.EqualError(t, err, "saving the result: own error")
			assert.Positive(t, totals(job.Result)[0])
			assert.Equal(t, c.complete, job.Result.Complete())
		})
	}
}

func TestAFinishedStudyIsSavedOnlyIfItsFileLacksIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		job := new(bench).job(1, trials(1), whole)
		require.NoError(t, Run(t.Context(), job))
		job.Save = func(*ledger.Result) error { return errOwn }
		assert.NoError(t, Run(t.Context(), job))
		job.Unsaved = true
		assert.ErrorIs(t, Run(t.Context(), job), errOwn)
	})
}
