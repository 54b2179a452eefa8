package schedule

import (
	"fmt"
	"runtime"
	"time"

	"github.com/onebit-mimo/onebit/sim/internal/ledger"
)

const (
	reportEvery = 100 * time.Millisecond
	saveEvery   = time.Second
	// After a save, the next waits so many times as long as that one took. Saving a large file then
	// takes under a tenth of the time.
	pauseAfterSave = 10
)

// A run holds ballastSize bytes, unused, once it has lasted ballastAfter. With the tiny heap
// of a small study, the collector would otherwise stop all the workers a hundred
// times a second. The larger heap costs some tens of milliseconds in new pages, which
// a shorter run would not win back.
const (
	ballastSize  = 16 << 20
	ballastAfter = 500 * time.Millisecond
)

// watch reports and saves until the work has finished. If saving fails, it cancels the work.
// It returns that error, unless a later attempt succeeds.
func (r *run) watch(finished <-chan struct{}, cancel func(error)) error {
	started := time.Now()
	ticker := time.NewTicker(reportEvery)
	defer ticker.Stop()
	var ballast []byte
	saving := saver{run: r, cancel: cancel}
	for last := false; !last; {
		select {
		case <-ticker.C:
			if ballast == nil && time.Since(started) >= ballastAfter {
				ballast = make([]byte, ballastSize)
			}
		case <-finished:
			last = true
		}
		if r.Save != nil {
			saving.saveIfDue(last)
		}
		if r.Progress != nil {
			r.Progress(r.position())
		}
	}
	runtime.KeepAlive(ballast)
	return saving.err
}

// saver saves a run's result from time to time.
type saver struct {
	run    *run
	cancel func(error) // ends the work
	saved  int         // the turns of this run that are in the file
	due    time.Time
	err    error // of the first attempt that failed since one succeeded
}

// saveIfDue saves any new work, if it is time to or if this is the last chance.
func (s *saver) saveIfDue(last bool) {
	began := time.Now()
	if !last && !began.After(s.due) {
		return
	}
	result, added := s.run.toSave(s.saved, last)
	if result == nil {
		return
	}
	if err := s.run.Save(result); err != nil {
		if s.err == nil { // A second failure would only say the same again.
			s.err = fmt.Errorf("saving the result: %w", err)
			s.cancel(s.err)
		}
		return
	}
	s.err = nil
	s.saved = added
	pause := max(saveEvery, pauseAfterSave*time.Since(began))
	s.due = time.Now().Add(pause)
}

// toSave returns a copy of the result and the turns that this run has added to it, or nil if
// there is nothing to save.
//
// A study that fails in its first trials is not saved. Its settings must change, and the file
// would then be refused as another study's.
func (r *run) toSave(saved int, last bool) (result *ledger.Result, added int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	added = r.added
	if r.queue != nil {
		added += r.queue.counted - r.queue.first
	}
	hasNewWork := added > saved && !r.failedEarly
	grewWithoutWork := last && r.Unsaved && r.Result.Complete()
	if hasNewWork || grewWithoutWork {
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
