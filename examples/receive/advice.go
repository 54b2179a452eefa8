package main

import (
	"io"
	"strings"
)

// The readers of files give their advice in the flags of sweep. This program names a variable as
// FILE:NAME, and draws no groups of users.
var ownAdvice = strings.NewReplacer(
	"-variable", "FILE:NAME",
	", and -groups draws them at random", "",
	"; -groups draws only from the others", "",
	"-tones and -groups", "-tones",
)

// withOwnAdvice passes on notes after ownAdvice has rewritten them. Each write must be a whole note.
type withOwnAdvice struct{ notes io.Writer }

func (w withOwnAdvice) Write(note []byte) (int, error) {
	if _, err := ownAdvice.WriteString(w.notes, string(note)); err != nil {
		return 0, err
	}
	return len(note), nil
}
