package schedule

import (
	"fmt"
	"runtime"
	"time"

	"github.com/onebit-mimo/onebit/sim/internal/ledger"
)

const reportEvery, saveEvery = 100 * time.Millisecond, time.Second

// ballastSize is held, unused, once a run has lasted ballastAfter. With the tiny heap
// of a small study, the collector would otherwise stop all the workers a hundred
// times a second. The larger heap costs some tens of milliseconds in new pages, which
// a shorter run would not win back.
const ballastSize, ballastAfter = 16 << 20, 500 * time.Millisecond

// watch reports and saves until the work has finished. If saving fails, it cancels the work.
// It returns the error of the last attempt to save.
func (r *run) watch(finished <-chan struct{}, cancel func(error)) (err error) {
	started, ticker := time.Now(), time.NewTicker(reportEvery)
	defer ticker.Stop()
	var (
		ballast []byte
		saved   int // turns
		due     time.Time
	)
	for last := false; !last; {
		select {
		case <-ticker.C:
			if ballast == nil && time.Since(started) >= ballastAfter {
				ballast = make([]byte, ballastSize)
			}
		case <-finished:
			last = true
		}
		began := time.Now()
		if r.Save != nil && (last || began.After(due)) {
			result, added := r.toSave(saved, last)
			if result != nil {
				err = r.save(result, cancel)
			}
			if result != nil && err == nil {
				saved = added
				due = time.Now().Add(max(saveEvery, 10*time.Since(began))) // A large file is saved less often.
			}
		}
		if r.Progress != nil {
			r.Progress(r.position())
		}
	}
	runtime.KeepAlive(ballast)
	return err
}

func (r *run) save(result *ledger.Result, cancel func(error)) error {
	if err := r.Save(result); err != nil {
		err = fmt.Errorf("saving the result: %w", err)
		cancel(err)
		return err
	}
	return nil
}

// toSave returns a copy of the result if it has more than the saved turns, and its number of
// turns. A study that fails at once leaves no file to stand in its correction's way.
func (r *run) toSave(saved int, last bool) (result *ledger.Result, added int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	added = r.added
	if r.queue != nil {
		added += r.queue.counted - r.queue.first
	}
	if !r.failedEarly && added > saved || last && r.Unsaved && r.Result.Complete() {
		return r.Result.Snapshot(), added
	}
	return nil, saved
}

// position returns the turns that are done, and the most that there will be.
func (r *run) position() (done, total int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for number := range r.Result.Cases {
		c := &r.Result.Cases[number]
		waves := 1
		if c.Floor() > 0 {
			waves = len(c.Levels)
		}
		done += r.reached[number]
		total += waves * c.Share()
	}
	if r.queue != nil {
		done += r.queue.counted
	}
	return done, total
}
