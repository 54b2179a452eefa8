package check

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

// Blamed returns the fields that are blamed for an error or for any that it wraps. Those
// closest to the fault come first.
func Blamed(err error) (fields []string) {
	switch wrapper := err.(type) { //nolint:errorlint // This walks the tree itself.
	case blamed:
		return append(Blamed(wrapper.error), wrapper.field)
	case interface{ Unwrap() error }:
		return Blamed(wrapper.Unwrap())
	case interface{ Unwrap() []error }:
		for _, inner := range wrapper.Unwrap() {
			fields = append(fields, Blamed(inner)...)
		}
	}
	return fields
}
