package store

import (
	"bytes"
	"errors"
	"os"
)

// Draft is the new content of a file, written piece by piece. Nothing at its path changes until Commit.
type Draft struct {
	path   string
	hidden *os.File     // beside the target, or nil if the path is a stream
	target string       // what the path leads to
	held   bytes.Buffer // the content for a stream
}

// NewDraft starts what Write does in one step. The draft needs a call of Discard.
func NewDraft(path string) (*Draft, error) {
	if isStream(path) {
		return &Draft{path: path}, nil
	}
	hidden, target, err := temporary(path)
	if err != nil {
		return nil, err
	}
	return &Draft{path: path, hidden: hidden, target: target}, nil
}

// Write implements io.Writer.
func (d *Draft) Write(data []byte) (int, error) {
	if d.hidden == nil {
		return d.held.Write(data)
	}
	return d.hidden.Write(data)
}

// Commit puts each draft's content in its file's place. What can fail comes first: the files go to the
// disk, and the streams are written. Only then is any file replaced.
func Commit(drafts ...*Draft) error {
	for _, d := range drafts {
		if d.hidden == nil {
			continue
		}
		if err := errors.Join(d.hidden.Sync(), d.hidden.Close()); err != nil {
			return err
		}
	}
	for _, d := range drafts {
		if d.hidden != nil {
			continue
		}
		if err := appendTo(d.path, d.held.Bytes()); err != nil {
			return err
		}
	}
	for _, d := range drafts {
		if d.hidden == nil {
			continue
		}
		if err := os.Rename(d.hidden.Name(), d.target); err != nil {
			return err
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
	return errors.Join(err, f.Close())
}
