package ledger

import (
	"errors"
	"fmt"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
)

// ErrMismatch reports a result that belongs to another study or shard.
var ErrMismatch = errors.New("results do not match")

// Result is the counts of a study or of one of its shards, finished or not.
type Result struct {
	Cases  []Case
	origin origin
	path   string // that it was loaded from, for errors to name
}

// origin says how a result's counts came about. Under a stop rule, the counts of merged
// shards are not those of the first so many trials, and so cannot be continued.
type origin int

const (
	oneRun origin = iota
	merged
	unrecorded // as in a finished file of format version 1
)

// Complete reports whether every point has run to its end.
func (r *Result) Complete() bool {
	return !slices.ContainsFunc(r.Cases, func(c Case) bool { return !c.Complete() })
}

// Snapshot returns a copy that later work does not change.
func (r *Result) Snapshot() *Result {
	snapshot := *r
	snapshot.Cases = slices.Clone(r.Cases)
	for i := range snapshot.Cases {
		c := &snapshot.Cases[i]
		c.Curves = slices.Clone(c.Curves)
		c.Points = slices.Clone(c.Points)
	}
	return &snapshot
}

func (r *Result) shard() Shard { return r.Cases[0].Shard }

// name says which result this is, in an error.
func (r *Result) name() string {
	if r.path == "" {
		return r.shard().String()
	}
	return fmt.Sprintf("%v (%s)", r.shard(), r.path)
}

// Shard is one of Count parts of a study. It has the trials Index, Index+Count, and so on.
type Shard struct{ Index, Count int }

// Validate checks both fields.
func (s Shard) Validate() error {
	const most = 1 << 20
	if err := check.Count("the number of shards", s.Count, most); err != nil {
		return err
	}
	if s.Index < 0 || s.Index >= s.Count {
		return check.Value("the shard is %d, want 0 to %d", s.Index, s.Count-1)
	}
	return nil
}

// Trial returns the number, in the whole study, of the trial that the shard runs at a turn.
func (s Shard) Trial(turn int) int { return s.Index + turn*s.Count }

// String names the shard in an error.
func (s Shard) String() string {
	if s.Count == 1 {
		return "the unsharded result"
	}
	return fmt.Sprintf("shard %d/%d", s.Index, s.Count)
}
