package ledger

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/store"
)

const maxFileSize = 256 << 20 // bytes

// Interpreter completes a case that was read from a file, from the Settings that only its
// owner understands. It sets the Notes, and the Measure but for its Events. It returns an
// error if the Settings are damaged.
type Interpreter func(*Case) error

// Load reads a result file.
func Load(path string, interpret Interpreter) (*Result, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // only read from
	data, err := io.ReadAll(io.LimitReader(f, maxFileSize))
	if err != nil {
		return nil, err
	}
	r, err := decode(data, interpret)
	if err != nil {
		return nil, check.Errorf(ErrFormat, "%s: %v", path, err)
	}
	r.path = path
	return r, nil
}

// File is a result file, which need not exist, that this process has locked.
type File struct {
	path      string
	interpret Interpreter
	unlock    func()
}

// Open locks the file at path until it is closed.
func Open(path string, interpret Interpreter) (*File, error) {
	unlock, err := store.Lock(path)
	if err != nil {
		return nil, err
	}
	return &File{path: path, interpret: interpret, unlock: unlock}, nil
}

// Close releases the lock.
func (f *File) Close() { f.unlock() }

// Start is where a run begins.
type Start struct {
	Result  *Result
	Unsaved bool   // the file does not yet hold the study as it is
	Audit   *Audit // unless nil, it must pass before the Result is used
}

// Resume returns the wanted study with the counts that the file holds of it. Unless nothing
// is left to do, it also finds out whether the file can be written.
func (f *File) Resume(want *Result) (Start, error) {
	g, err := f.stored(want)
	if err != nil {
		return Start{}, err
	}
	if g == nil {
		return Start{Result: want, Unsaved: true}, store.Writable(f.path)
	}
	if g.old.pooledFromSomeShards() {
		return Start{}, check.Errorf(ErrMismatch, "%s has a point that only some of its shards ran, and that may be too high; "+
			"it still opens, but run the shards again, and merge them into a new file", f.path)
	}
	start := Start{Result: g.grown, Unsaved: g.larger}
	if g.larger {
		if g.old.origin == merged {
			return Start{}, errMerged(f.path)
		}
		start.Audit = g.audit()
		start.Result.origin = oneRun
	}
	if !start.Unsaved && start.Result.Complete() {
		return start, nil
	}
	return start, store.Writable(f.path)
}

// Save writes the result, atomically. It replaces only counts that the result has too.
func (f *File) Save(r *Result) error {
	if err := f.checkNothingIsLost(r); err != nil {
		return err
	}
	data, err := r.encode()
	if err != nil {
		return err
	}
	if err := check.Limit("the size of the result file", len(data), maxFileSize); err != nil {
		return err
	}
	return store.Write(f.path, data)
}

// checkNothingIsLost refuses to replace a file of another study, or one with more trials of any point.
func (f *File) checkNothingIsLost(r *Result) error {
	g, err := f.stored(r)
	if err != nil || g == nil {
		return err
	}
	for i, c := range g.grown.Cases {
		for point, stored := range c.Points {
			own := r.Cases[i].Points[point]
			if stored.Trials > own.Trials {
				return check.Errorf(ErrMismatch, "%s already holds %d channels, and this result only %d", f.path, stored.Trials, own.Trials)
			}
		}
	}
	return nil
}

// stored returns what the file holds of the wanted study and shard, or nil if there is no
// such file or it is empty.
func (f *File) stored(want *Result) (*growth, error) {
	info, err := os.Stat(f.path)
	isEmpty := err == nil && info.Size() == 0
	if isEmpty || errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	old, err := Load(f.path, f.interpret)
	if err != nil {
		return nil, err
	}
	g, err := grow(old, want)
	if err != nil {
		return nil, check.Errorf(ErrMismatch, "%s is from other settings: %v", f.path, err)
	}
	if old.shard() != want.shard() {
		return nil, check.Errorf(ErrMismatch, "%s holds %v, not %v", f.path, old.shard(), want.shard())
	}
	return g, nil
}
