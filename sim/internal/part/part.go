// Package part describes the design, the estimator and the detector of a receiver by what
// they can do. A link reads these descriptions, and never asks for a part's type.
//
// The library's own parts are described here in full. Of a user's part, only its methods
// are known.
package part

import (
	"reflect"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/limit"
)

// Front is a receiver's hardware, as the receiver takes it to be. With neither field set,
// it has perfect ADCs.
type Front struct {
	Network   *comparator.Network
	Quantizer *bussgang.Quantizer
}

// Memory returns the values that a part takes on a link of some size, or the error with
// which the part would refuse that size. It is nil for a part that has no limit, or that
// does not say.
type Memory func(limit.Size) (values int, err error)

// Of returns the part's memory on a link of the given size, or 0 if m is nil.
func (m Memory) Of(size limit.Size) (values int, err error) {
	if m == nil {
		return 0, nil
	}
	return m(size)
}

// As returns v as the interface A, if v has the methods of A and did not get them by
// embedding. A pointer to a value counts as that value.
//
// The library's types offer shortcuts, such as a batch method, and state facts about themselves. A
// user's type that embeds one of them may override its main method. The shortcuts and facts that it
// inherits would then be untrue, so they must not be used.
func As[A any](v any) (ability A, ok bool) {
	ability, ok = v.(A)
	if !ok {
		return ability, false
	}
	return ability, !embeds(reflect.TypeOf(v), reflect.TypeFor[A]())
}

// embeds reports whether a struct, or the struct that t points to, has an embedded field that
// implements the wanted interface.
func embeds(t, wanted reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return false
	}
	for i := range t.NumField() {
		field := t.Field(i)
		if !field.Anonymous {
			continue
		}
		if field.Type.Implements(wanted) || reflect.PointerTo(field.Type).Implements(wanted) {
			return true
		}
	}
	return false
}
