package store

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Draft is the new content of a file, written piece by piece. Nothing at its path changes until Commit.
//
// The content waits in a hidden file beside the target. A second hidden file is locked for as long as
// the first is there. The lock ends with its process, which is how [Writable] knows the drafts of a killed run.
type Draft struct {
	path    string
	target  string       // the file that the path leads to, through any links
	hidden  *os.File     // nil if the path is a stream
	release func()       // of the lock; nil if none is held
	held    bytes.Buffer // the content for a stream, which waits in memory
}

// NewDraft returns an empty draft for the file at path, which it treats as [Write] does. The caller
// must call Discard, whether or not it commits the draft.
func NewDraft(path string) (*Draft, error) {
	d := &Draft{path: path}
	if isStream(path) {
		return d, nil
	}
	var err error
	d.target, err = follow(path)
	if err != nil {
		return nil, err
	}

	// The lock comes first, so that a live draft is never found with a lock that is free. A new name is in use
	// only if another run is just clearing it away. After any other error, the draft goes without a lock.
	folder, _ := filepath.Split(d.target)
	var name string
	for {
		name = folder + draftPrefix() + rand.Text()
		d.release, err = claim(name + lockSuffix)
		if !errors.Is(err, ErrInUse) {
			break
		}
	}

	mode := fs.FileMode(0o666)
	old, err := os.Stat(d.target)
	targetExists := err == nil
	if targetExists {
		mode = old.Mode().Perm()
	}
	d.hidden, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		d.Discard()
		return nil, d.failure(err)
	}
	if targetExists {
		_ = d.hidden.Chmod(mode) // This undoes the umask. It may fail on a file system without permissions.
	}
	return d, nil
}

// draftPrefix starts the names of this machine's drafts. Some cluster file systems keep each machine's locks to
// itself, so a free lock says nothing of a run on another machine.
func draftPrefix() string {
	host, _ := os.Hostname() // Machines without a name count as one.
	return fmt.Sprintf(".onebit-%08x-", crc32.ChecksumIEEE([]byte(host)))
}

// removeAbandoned removes the drafts that dead runs of this machine have left in a folder, which is
// empty or ends in a separator. Whatever it cannot judge or remove stays.
func removeAbandoned(folder string) {
	prefix := draftPrefix()
	entries, _ := os.ReadDir(folder + ".")
	for _, entry := range entries {
		draft, isLock := strings.CutSuffix(entry.Name(), lockSuffix)
		if !isLock || !strings.HasPrefix(draft, prefix) {
			continue
		}
		if release, err := claim(folder + entry.Name()); err == nil {
			_ = os.Remove(folder + draft)
			release()
		}
	}
}

// failure puts the path that the user knows in place of any hidden file's name. It returns nil for nil.
func (d *Draft) failure(err error) error {
	if err == nil {
		return nil
	}
	cause := cmp.Or(errors.Unwrap(err), err) // Package os wraps the system's error, to add the names.
	return fmt.Errorf("cannot write %s: %w", d.path, cause)
}

// Write implements io.Writer.
func (d *Draft) Write(data []byte) (int, error) {
	if d.hidden == nil {
		return d.held.Write(data)
	}
	n, err := d.hidden.Write(data)
	return n, d.failure(err)
}

// Commit puts each draft's content in its file's place. The steps that are likely to fail come first: the
// temporary files are flushed to the disk, and the streams are written. Only then is any file replaced.
func Commit(drafts ...*Draft) error {
	var files, streams []*Draft
	for _, d := range drafts {
		if d.hidden == nil {
			streams = append(streams, d)
		} else {
			files = append(files, d)
		}
	}
	for _, d := range files {
		if err := cmp.Or(d.hidden.Sync(), d.hidden.Close()); err != nil {
			return d.failure(err)
		}
	}
	for _, d := range streams {
		if err := appendTo(d.path, d.held.Bytes()); err != nil {
			return d.failure(err)
		}
	}
	for _, d := range files {
		if err := os.Rename(d.hidden.Name(), d.target); err != nil {
			return d.failure(err)
		}
	}
	return nil
}

// Discard removes whatever has not been committed.
func (d *Draft) Discard() {
	if d.hidden != nil { // After a Commit both calls fail, and do no harm.
		_ = d.hidden.Close()
		_ = os.Remove(d.hidden.Name())
	}
	if d.release != nil {
		d.release()
		d.release = nil
	}
}

// appendTo writes data to a stream.
func appendTo(path string, data []byte) error {
	if stream := standardStream(path); stream != nil {
		_, err := stream.Write(data)
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	return cmp.Or(err, f.Close())
}
