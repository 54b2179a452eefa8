package check

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Name is an argument, an option or a field, as the Go API calls it. Among the arguments of [Text],
// [Errorf], [Value] or [Shape] it is kept as data, so that [Reword] can put a command's word in its place.
// So is the name that is given to [AtLeast], [Within] and the like.
type Name string

// ForGo is a part of a message that only a Go program can use. [Reword] leaves it out.
type ForGo string

// Words holds a command's own word, such as a flag, for each Name that it sets.
type Words map[Name]string

// message is an error that can be formatted again in other words.
type message struct {
	error
	format string
	args   []any
}

func (m *message) Unwrap() error { return m.error }

// Text is [fmt.Errorf] for a message that holds Names. It makes an error of no kind, or a note
// or a piece of advice, which may be an argument of another message.
func Text(format string, args ...any) error {
	return &message{error: fmt.Errorf(format, args...), format: format, args: args}
}

// advice is a part of a message that is of no use without each of its Names.
type advice struct{ error }

// Advice is [Text] for an argument of another message. [Reword] leaves it out for a command that has no word for one of its Names.
func Advice(format string, args ...any) error { return advice{Text(format, args...)} }

// blamed is an error that a change to one argument would mend.
type blamed struct {
	error
	name Name
}

func (b blamed) Unwrap() error { return b.error }

// Blame marks an error as the fault of an argument, without changing its text. It returns nil for nil.
func Blame(name Name, err error) error {
	if err == nil {
		return nil
	}
	return blamed{error: err, name: name}
}

// Reword returns the text of an error, with a command's word for each Name that has one. All other
// text stays as it is. If the error blames arguments that it does not name, the text ends with "; see" and their words.
func Reword(err error, words Words) string {
	r := rewording{words: words}
	text := r.text(err)
	var unnamed []string
	for _, word := range r.blamed {
		if !slices.Contains(r.named, word) && !slices.Contains(unnamed, word) {
			unnamed = append(unnamed, word)
		}
	}
	if unnamed == nil {
		return text
	}
	return text + "; see " + strings.Join(unnamed, " and ")
}

// Reworded returns an error that wraps err, and has the text of [Reword]. It returns nil for nil.
func Reworded(err error, words Words) error {
	if err == nil {
		return nil
	}
	return reworded{error: err, text: Reword(err, words)}
}

type reworded struct {
	error
	text string
}

func (r reworded) Error() string { return r.text }
func (r reworded) Unwrap() error { return r.error }

// rewording collects the words that an error names and blames, those closest to the fault first.
type rewording struct {
	words         Words
	named, blamed []string
	unworded      int // the Names so far that have no word
}

// text rewords an error and all that it wraps.
func (r *rewording) text(err error) string {
	var wrapped []error
	switch e := err.(type) { //nolint:errorlint // This walks the tree itself.
	case *message:
		args := make([]any, len(e.args))
		for i, arg := range e.args {
			args[i] = r.argument(arg)
		}
		return fmt.Errorf(e.format, args...).Error()
	case reworded:
		return e.text
	case blamed:
		text := r.text(e.error)
		if word, found := r.words[e.name]; found {
			r.blamed = append(r.blamed, word)
		}
		return text
	case interface{ Unwrap() error }:
		wrapped = []error{e.Unwrap()}
	case interface{ Unwrap() []error }:
		wrapped = e.Unwrap()
	}
	// Any other wrapper has the texts of what it wraps inside its own, in order.
	done, rest := "", err.Error()
	for _, inner := range wrapped {
		if inner == nil {
			continue
		}
		if before, after, found := strings.Cut(rest, inner.Error()); found {
			done += before + r.text(inner)
			rest = after
		}
	}
	return done + rest
}

// argument rewords one argument of a message. A Name keeps any index, as in Powers[2].
func (r *rewording) argument(arg any) any {
	switch a := arg.(type) {
	case Name:
		name, _, _ := strings.Cut(string(a), "[")
		if word, found := r.words[Name(name)]; found {
			r.named = append(r.named, word)
			return word + string(a[len(name):])
		}
		r.unworded++
	case ForGo:
		return ""
	case advice:
		before := *r
		if text := r.text(a.error); r.unworded == before.unworded {
			return errors.New(text)
		}
		*r = before
		return errors.New("")
	case error:
		return errors.New(r.text(a))
	}
	return arg
}
