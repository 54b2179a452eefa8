package sim

import (
	"runtime"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/ledger"
)

// Option adjusts how a study is run.
type Option func(*options) error

type options struct {
	workers  int
	memory   int64
	shard    ledger.Shard
	path     string
	progress func(done, total int)
}

func defaultOptions() options {
	return options{workers: runtime.GOMAXPROCS(0), memory: 2 << 30, shard: ledger.Shard{Count: 1}}
}

// WithWorkers sets the number of channels that run at once, at most 4096. The
// default is the number of cores. Fewer run if they would not fit in [WithMemory].
func WithWorkers(n int) Option {
	return func(o *options) error {
		o.workers = n
		return check.Count("workers", n, 4096)
	}
}

// WithMemory sets the bytes that the designs, estimators and detectors of all workers may
// take together. The default is 2 GiB. A case whose parts are large runs on fewer workers,
// but always on one. Parts of your own are not counted.
func WithMemory(bytes int64) Option {
	return func(o *options) error {
		o.memory = bytes
		return check.Positive("the memory in bytes", float64(bytes))
	}
}

// WithShard runs part i of n, counted from 0: realizations i, i+n, i+2n and so
// on. [Merge] joins the parts.
func WithShard(i, n int) Option {
	return func(o *options) error {
		o.shard = ledger.Shard{Index: i, Count: n}
		return o.shard.Validate()
	}
}

// WithFile saves the result at path as the run goes, about once a second, and resumes from
// that file if it exists. The study may have grown since, by more Channels, SNRs or Receivers,
// more values in its Grid, or a stricter Stop. Only what is missing then runs, and the result
// equals a fresh run's.
//
// A file from any other settings is an [ErrMismatch], and is left as it is. One that another
// run is using is an [ErrInUse], on any file system that has locks.
func WithFile(path string) Option {
	return func(o *options) error {
		if path == "" {
			return check.Value("the path of the result file is empty")
		}
		o.path = path
		return nil
	}
}

// WithProgress has Run call report, on Run's own goroutine, about ten times a
// second and at the end. It is given the channels done and the most that will run,
// over all cases of a Grid, and over all SNRs under a Floor.
func WithProgress(report func(done, total int)) Option {
	return func(o *options) error {
		o.progress = report
		return check.Present("report", report)
	}
}
