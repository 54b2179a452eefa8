package store

import (
	"bytes"
	"errors"
	"os"
)

// Draft is the new content of a file, written piece by piece. Nothing at its path changes until Commit.
type Draft struct {
	path   string
	target string       // the file that the path leads to, through any links
	hidden *os.File     // the temporary file beside the target, or nil if the path is a stream
	held   bytes.Buffer // the content for a stream, which waits in memory
}

// NewDraft returns an empty draft for the file at path, which it treats as [Write] does. The caller
// must call Discard, whether or not it commits the draft.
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
		if err := errors.Join(d.hidden.Sync(), d.hidden.Close()); err != nil {
			return err
		}
	}
	for _, d := range streams {
		if err := appendTo(d.path, d.held.Bytes()); err != nil {
			return err
		}
	}
	for _, d := range files {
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
