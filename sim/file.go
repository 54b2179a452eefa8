package sim

import (
	"github.com/onebit-mimo/onebit/internal/store"
	"github.com/onebit-mimo/onebit/sim/internal/ledger"
)

// ErrInUse reports a result file that another run is writing.
var ErrInUse = store.ErrInUse

// ErrFormat reports a result file that is damaged, or is no result file.
var ErrFormat = ledger.ErrFormat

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
