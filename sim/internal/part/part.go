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

// Of asks m, unless it is nil.
func (m Memory) Of(size limit.Size) (values int, err error) {
	if m == nil {
		return 0, nil
	}
	return m(size)
}

// As returns v as the interface A, if v has the methods of A and did not get them by
// embedding. A pointer to a value counts as that value.
//
// It is for shortcuts and for facts that the library's types state of themselves. A user's
// type that embeds one of those may override its main method, and they would then be untrue.
func As[A any](v any) (ability A, ok bool) {
	ability, ok = v.(A)
	if !ok {
		return ability, false
	}
	t, wanted := reflect.TypeOf(v), reflect.TypeFor[A]()
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		field := t.Field(i)
		if field.Anonymous && (field.Type.Implements(wanted) || reflect.PointerTo(field.Type).Implements(wanted)) {
			return ability, false
		}
	}
	return ability, true
}
