package check

import "errors"

// blamed is an error that a change to one field of a struct would mend.
type blamed struct {
	error
	field string
}

func (b blamed) Unwrap() error { return b.error }

// Blame marks an error as the fault of a field, without changing its text. A command can
// then name the flag that sets the field. It returns nil for nil.
func Blame(field string, err error) error {
	if err == nil {
		return nil
	}
	return blamed{error: err, field: field}
}

// Blamed returns the field that is most closely blamed for an error, or "" if none is.
func Blamed(err error) (field string) {
	for {
		b, found := errors.AsType[blamed](err)
		if !found {
			return field
		}
		field, err = b.field, b.error
	}
}
