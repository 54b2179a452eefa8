package schedule

import (
	"context"
	"fmt"
	"sync"

	"github.com/onebit-mimo/onebit/sim/internal/ledger"
	"github.com/onebit-mimo/onebit/sim/internal/stats"
)

// queue hands out trials for the running points of one case, and counts their samples in
// order. A stop rule therefore sees the same counts with any number of workers.
//
// A turn is a trial's place among those of the shard.
type queue struct {
	first, end int // the turns at which the queue starts and ends

	moved   sync.Cond // signals that counted has moved on, or that the queue has closed; its lock guards the rest
	counts  *ledger.Case
	running []bool                 // by point
	left    int                    // the number of running points
	next    int                    // the turn to hand out
	counted int                    // the turns before this one are in the counts
	early   map[int][]stats.Sample // by turn: samples that wait for those of an earlier turn
	closed  bool
}

// newQueue returns a queue that runs a case's points as far as the given turn.
func newQueue(c *ledger.Case, lock sync.Locker, lastTurn int) *queue {
	q := &queue{
		end:     min(lastTurn, c.Share()),
		moved:   sync.Cond{L: lock},
		counts:  c,
		running: make([]bool, len(c.Points)),
		early:   map[int][]stats.Sample{},
	}
	q.first = q.end
	for point, state := range c.States() {
		if state == ledger.Running {
			q.running[point] = true
			q.left++
			q.first = min(q.first, c.Points[point].Trials)
		}
	}
	q.next = q.first
	q.counted = q.first
	return q
}

// run has so many workers empty the queue.
func (q *queue) run(ctx context.Context, experiment Experiment, workers int) error {
	working, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	lead := q.lead(workers)
	var all sync.WaitGroup
	for range min(workers, q.end-q.first) {
		all.Go(func() {
			if err := q.work(working, experiment.NewWorker(), lead); err != nil {
				cancel(err)
				q.close()
			}
		})
	}
	all.Wait()
	return context.Cause(working)
}

// lead returns how many turns the workers may be ahead of the counts. A long lead lets them
// pass a slow trial, but the samples that wait for it take memory.
func (q *queue) lead(workers int) int {
	const shortest, longest = 2, 64 // turns for each worker; no result depends on them
	const mostWaitingValues = 1 << 20
	valuesOfTurn := len(q.running) * (1 + q.counts.Parts)
	fitting := mostWaitingValues / valuesOfTurn
	return max(shortest*workers, min(longest*workers, fitting))
}

// work runs trials on one goroutine, until the queue has no more or one fails.
func (q *queue) work(ctx context.Context, trial Trial, lead int) error {
	wanted := make([]bool, len(q.running))
	for {
		turn, ok := q.take(wanted, lead)
		if !ok {
			return nil
		}
		number := q.counts.Shard.Trial(turn)
		samples, err := trial(ctx, number, wanted)
		if err != nil {
			return fmt.Errorf("channel %d: %w", number, err)
		}
		q.give(turn, samples)
	}
}

// take returns the next turn, once that is within the lead, and marks the points that need it.
func (q *queue) take(wanted []bool, lead int) (turn int, ok bool) {
	q.moved.L.Lock()
	defer q.moved.L.Unlock()
	for !q.closed && q.next-q.counted >= lead {
		q.moved.Wait()
	}
	if q.closed || q.next >= q.end || q.left == 0 {
		return 0, false
	}
	turn = q.next
	q.next++
	for point := range wanted {
		wanted[point] = q.running[point] && q.counts.Points[point].Trials <= turn
	}
	return turn, true
}

// give takes the samples of a turn, and counts all those whose turn has come.
func (q *queue) give(turn int, samples []stats.Sample) {
	q.moved.L.Lock()
	defer q.moved.L.Unlock()
	q.early[turn] = samples
	for q.early[q.counted] != nil {
		for point, sample := range q.early[q.counted] {
			due := q.running[point] && q.counts.Points[point].Trials == q.counted
			if !due {
				continue
			}
			done := q.counts.Add(point, sample)
			if done {
				q.running[point] = false
				q.left--
			}
		}
		delete(q.early, q.counted)
		q.counted++
	}
	q.moved.Broadcast()
}

// close ends the work of every worker after its trial.
func (q *queue) close() {
	q.moved.L.Lock()
	defer q.moved.L.Unlock()
	q.closed = true
	q.moved.Broadcast()
}
