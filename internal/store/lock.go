package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// ErrInUse reports a file that someone else has locked.
var ErrInUse = errors.New("the file is in use")

// Lock claims the file at path until release is called or the process ends. Since Write
// replaces the file itself, the operating system's lock is on a hidden file beside it.
// If no lock can be had, as on a file system without locks, Lock succeeds and the work goes on
// unguarded. A stream is never locked. Like [Writable], it clears the folder of the drafts of killed runs.
func Lock(path string) (release func(), err error) {
	target, err := follow(path)
	if err != nil || isStream(path) {
		return func() {}, err
	}
	folder, name := filepath.Split(target)
	removeAbandoned(folder)
	release, err = claim(folder + "." + name + lockSuffix)
	switch {
	case errors.Is(err, ErrInUse):
		return nil, fmt.Errorf("%s: %w by another run", path, err)
	case err != nil:
		return func() {}, nil //nolint:nilerr // The work goes on unguarded.
	}
	return release, nil
}

// lockSuffix ends the name of each hidden file that is there only to be locked.
const lockSuffix = ".lock"

// claim makes a hidden file and locks it, until release removes it. The error is ErrInUse if someone else holds it.
func claim(lockPath string) (release func(), err error) {
	for {
		lock := flock.New(lockPath, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		locked, err := tryLock(lock)
		switch {
		case errors.Is(err, fs.ErrPermission):
			return nil, err // The hidden file may be another user's, so it is not removed.
		case err != nil:
			_ = os.Remove(lockPath)
			return nil, err
		case !locked:
			return nil, ErrInUse
		case isCurrent(lock):
			return func() { unlock(lock) }, nil
		}
		// The last holder removed the hidden file after it was opened here, so try again with a new one.
		_ = lock.Unlock()
	}
}

// tryLock is a variable so that a test can stand in for the file system.
var tryLock = (*flock.Flock).TryLock

// isCurrent reports whether the locked file is still the one at its path.
func isCurrent(lock *flock.Flock) bool {
	held, err := lock.Stat()
	if err != nil {
		return true // Without a way to compare the files, trust the lock.
	}
	atPath, err := os.Stat(lock.Path())
	return err == nil && os.SameFile(held, atPath)
}

// unlock removes the hidden file and releases its lock. It removes the file first, so that it never
// removes one that someone else has locked. Windows refuses to remove an open file, so there the
// removal comes second, and succeeds only if nobody else has opened it. A hidden file that stays
// behind locks nothing.
func unlock(lock *flock.Flock) {
	err := os.Remove(lock.Path())
	_ = lock.Unlock()
	if err != nil {
		_ = os.Remove(lock.Path())
	}
}
