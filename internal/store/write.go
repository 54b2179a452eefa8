// Package store writes the files that users keep: a reader or a crash finds
// either the old content or the new, and two programs do not write one file.
package store

import (
	"fmt"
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

// Writable finds out, before the work is done, whether Write could succeed. First it clears
// the file's folder of the drafts of runs that were killed, which may be what fills the disk.
func Writable(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder", path)
	}
	if isStream(path) {
		return nil
	}
	target, _ := follow(path) // NewDraft reports a circle of links.
	folder, _ := filepath.Split(target)
	removeAbandoned(folder)
	draft, err := NewDraft(path)
	if err == nil {
		draft.Discard()
	}
	return err
}

// Replaces reports whether Write would replace any content at path.
func Replaces(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() > 0 && !isStream(path)
}
