// Package store writes the files that users keep: a reader or a crash finds
// either the old content or the new, and two programs do not write one file.
package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path, keeping its permissions, and following links
// even if their target is yet to be made. A stream is appended to instead: a
// device, a pipe, or a file that the program has been given open, as by >>.
func Write(path string, data []byte) error {
	draft, err := NewDraft(path)
	if err != nil {
		return err
	}
	defer draft.Discard()
	if _, err := draft.Write(data); err != nil {
		return err
	}
	return Commit(draft)
}

// Writable finds out, before the work is done, whether Write could succeed.
func Writable(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder", path)
	}
	if isStream(path) {
		return nil
	}
	f, _, err := temporary(path)
	if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

// Replaces reports whether Write would replace any content at path.
func Replaces(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() > 0 && !isStream(path)
}

// temporary creates a hidden file beside the target of path, with the target's permissions.
func temporary(path string) (f *os.File, target string, err error) {
	target, err = follow(path)
	if err != nil {
		return nil, "", err
	}
	mode := fs.FileMode(0o666)
	old, statErr := os.Stat(target)
	targetExists := statErr == nil
	if targetExists {
		mode = old.Mode().Perm()
	}
	folder, _ := filepath.Split(target)
	f, err = os.OpenFile(folder+".onebit-"+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		// The user knows the path, and not the hidden file's name.
		return nil, "", fmt.Errorf("cannot write %s: %w", path, failure.Err)
	}
	if targetExists {
		_ = f.Chmod(mode) // This undoes the umask. It may fail on a file system without permissions.
	}
	return f, target, err
}
