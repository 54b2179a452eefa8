// Package describe identifies the parts, channels and pilots of a study, by the texts that a result
// file knows them by. The texts are stored, so they must never change.
package describe

import (
	"crypto/sha256"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
)

// Part identifies a part of any type, by a text that is the same in every
// process. Fields at their zero value are left out, so a type may gain fields.
func Part(part any) string {
	const longest = 200 // A longer text gives way to its start and its hash.
	text := describer{}.value(reflect.ValueOf(part))
	if len(text) > longest {
		text = fmt.Sprintf("%.60s… %.8x", text, sha256.Sum256([]byte(text)))
	}
	return strings.ToValidUTF8(text, "?")
}

// describer holds the pointers on the way down to a value, to stop at a cycle.
type describer struct{ above []uintptr }

// value describes a value of any kind. It follows pointers, as far as a cycle or a great depth.
func (d describer) value(v reflect.Value) string {
	const maxDepth = 32
	kind := v.Kind()
	mayBeNil := kind == reflect.Pointer || kind == reflect.Interface
	switch {
	case !v.IsValid() || (mayBeNil && v.IsNil()):
		return "nil"
	case kind == reflect.Interface:
		return d.value(v.Elem())
	case kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map:
		if len(d.above) == maxDepth || slices.Contains(d.above, v.Pointer()) {
			return "…"
		}
		d.above = append(slices.Clip(d.above), v.Pointer())
	}
	if kind == reflect.Pointer {
		// This copy of the pointer can be read even if it came from an unexported field.
		v = reflect.NewAt(v.Type().Elem(), v.UnsafePointer())
	}
	if v.CanInterface() {
		if text, ok := describeKnown(v.Interface()); ok {
			return text
		}
	}
	return d.contents(v)
}

// contents describes a value by what it holds.
func (d describer) contents(v reflect.Value) string {
	switch v.Kind() {
	case reflect.Pointer:
		return d.value(v.Elem())
	case reflect.Struct:
		return v.Type().String() + "{" + strings.Join(d.fields(v), " ") + "}"
	case reflect.Slice, reflect.Array:
		var items []string
		for i := range v.Len() {
			items = append(items, d.value(v.Index(i)))
		}
		return "[" + strings.Join(items, " ") + "]"
	case reflect.Map:
		var items []string
		for entry := v.MapRange(); entry.Next(); {
			items = append(items, d.value(entry.Key())+":"+d.value(entry.Value()))
		}
		slices.Sort(items)
		return "[" + strings.Join(items, " ") + "]"
	case reflect.Func, reflect.Chan, reflect.UnsafePointer:
		return v.Type().String()
	}
	isBuiltIn := v.Type().PkgPath() == ""
	if isBuiltIn {
		return fmt.Sprint(v)
	}
	return fmt.Sprintf("%v(%v)", v.Type(), v)
}

// fields describes the fields of a struct that are set. A struct with a lock or an atomic changes
// as it is used, so only its exported fields are settings.
func (d describer) fields(v reflect.Value) (items []string) {
	hasState := false
	for f := range v.Type().Fields() {
		hasState = hasState || synchronizes(f.Type)
	}
	for f, value := range v.Fields() {
		isState := synchronizes(f.Type) || (hasState && !f.IsExported())
		if !isState && !value.IsZero() {
			items = append(items, f.Name+":"+d.value(value))
		}
	}
	return items
}

// synchronizes reports whether a type is a lock or an atomic, or a pointer to one.
func synchronizes(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.PkgPath() == "sync" || t.PkgPath() == "sync/atomic"
}

// describeKnown describes the types whose insides may change between releases.
func describeKnown(part any) (text string, ok bool) {
	switch p := part.(type) {
	case *channel.Covariance:
		return describeCovariance(p), true
	case *channel.Matrix:
		return "matrix " + Matrices([]*channel.Matrix{p}), true
	case *comparator.Network:
		text = fmt.Sprint("network ", p.Antennas(), p.Pairs())
		if i := p.Impairment(); i != (comparator.Impairment{}) {
			text += fmt.Sprint(" assuming ", i.InputVar, i.FlipRate)
		}
		return text, true
	case *bussgang.Quantizer:
		return fmt.Sprint("quantizer ", p.Thresholds()), true
	case fmt.Stringer:
		typeName := strings.TrimPrefix(fmt.Sprintf("%T", p), "*")
		return fmt.Sprintf("%s(%v)", typeName, p), true
	}
	return "", false
}
