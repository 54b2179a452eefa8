package sim

import (
	"fmt"
	"maps"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/store"
	"github.com/onebit-mimo/onebit/sim/internal/ledger"
)

// ErrMismatch reports a result that belongs to another study or shard.
var ErrMismatch = ledger.ErrMismatch

// ErrInUse reports a result file that another run is writing.
var ErrInUse = store.ErrInUse

// ErrFormat reports a result file that is damaged, or is no result file.
var ErrFormat = ledger.ErrFormat

// Result is the counts of a study or of one of its shards, finished or not.
type Result struct {
	counts *ledger.Result
}

func (r *Result) valid() error {
	if r == nil || r.counts == nil {
		return check.Unmade("the result")
	}
	return nil
}

// Points returns the points that have at least one channel and are not skipped: by case,
// by receiver and then by SNR, in the study's order. Under PerUser, the points of the
// single users follow each point of all users.
func (r *Result) Points() (points []Point) {
	for row := range r.rows() {
		points = append(points, row.Point)
	}
	return points
}

// Complete reports whether every point has run to its end.
func (r *Result) Complete() bool { return r.valid() == nil && r.counts.Complete() }

// Settings describes the study, as text for people to read. Of a study with a Grid, it has
// the settings that all cases share.
func (r *Result) Settings() map[string]string {
	if r.valid() != nil {
		return nil
	}
	first := &r.counts.Cases[0]
	shared := captioned(first.Texts(), first)
	for _, c := range r.counts.Cases[1:] {
		texts := captioned(c.Texts(), &c)
		maps.DeleteFunc(shared, func(key, text string) bool { return texts[key] != text })
	}
	return shared
}

// Merge joins the shards of one study, given in any order. A shard that is
// missing, repeated, unfinished or from another study is an [ErrMismatch] that
// names it.
func Merge(shards ...*Result) (*Result, error) {
	var counts []*ledger.Result
	for i, shard := range shards {
		if shard.valid() != nil {
			return nil, check.Unmade(fmt.Sprintf("shards[%d]", i))
		}
		counts = append(counts, shard.counts)
	}
	whole, err := ledger.Merge(counts)
	if err != nil {
		return nil, err
	}
	return &Result{counts: whole}, nil
}

// Load reads a result file.
func Load(path string) (*Result, error) {
	counts, err := ledger.Load(path, interpret)
	if err != nil {
		return nil, err
	}
	return &Result{counts: counts}, nil
}

// Save writes the result as JSON, atomically. It replaces only a file of the same shard of
// the same study, or of a smaller study that could grow into it. It never replaces one that
// holds more work, or that a run is using.
func (r *Result) Save(path string) error {
	if err := r.valid(); err != nil {
		return err
	}
	file, err := ledger.Open(path, interpret)
	if err != nil {
		return err
	}
	defer file.Close()
	return file.Save(r.counts)
}
