// Package describe holds the settings of a study: the texts by which a result file knows it,
// and the numbers that label its points. The texts are stored, so they must never change.
package describe

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
)

// Part identifies a part of any type, by a text that is the same in every
// process. Fields at their zero value are left out, so a type may gain fields.
func Part(part any) string {
	text := describer{}.value(reflect.ValueOf(part))
	if len(text) > 200 {
		text = fmt.Sprintf("%.60s… %.8x", text, sha256.Sum256([]byte(text)))
	}
	return strings.ToValidUTF8(text, "?")
}

// describer holds the pointers on the way down to a value, to stop at a cycle.
type describer struct{ above []uintptr }

func (d describer) value(v reflect.Value) string {
	const maxDepth = 32
	switch kind := v.Kind(); {
	case !v.IsValid() || (kind == reflect.Pointer || kind == reflect.Interface) && v.IsNil():
		return "nil"
	case kind == reflect.Interface:
		return d.value(v.Elem())
	case kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map:
		if len(d.above) == maxDepth || slices.Contains(d.above, v.Pointer()) {
			return "…"
		}
		d.above = append(slices.Clip(d.above), v.Pointer())
	}
	if v.Kind() == reflect.Pointer {
		v = reflect.NewAt(v.Type().Elem(), v.UnsafePointer()) // readable, even from an unexported field
	}
	if v.CanInterface() {
		if text, ok := describeKnown(v.Interface()); ok {
			return text
		}
	}
	var items []string
	switch v.Kind() {
	case reflect.Pointer:
		return d.value(v.Elem())
	case reflect.Struct:
		return v.Type().String() + "{" + strings.Join(d.fields(v), " ") + "}"
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			items = append(items, d.value(v.Index(i)))
		}
	case reflect.Map:
		for entry := v.MapRange(); entry.Next(); {
			items = append(items, d.value(entry.Key())+":"+d.value(entry.Value()))
		}
		slices.Sort(items)
	case reflect.Func, reflect.Chan, reflect.UnsafePointer:
		return v.Type().String()
	default:
		if v.Type().PkgPath() != "" {
			return fmt.Sprintf("%v(%v)", v.Type(), v)
		}
		return fmt.Sprint(v)
	}
	return "[" + strings.Join(items, " ") + "]"
}

// fields describes a struct. One with a lock or an atomic changes as it is
// used, so only its exported fields are settings.
func (d describer) fields(v reflect.Value) (items []string) {
	shared := func(t reflect.Type) bool {
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		return t.PkgPath() == "sync" || t.PkgPath() == "sync/atomic"
	}
	stateful := false
	for f := range v.Type().Fields() {
		stateful = stateful || shared(f.Type)
	}
	for f, value := range v.Fields() {
		if !shared(f.Type) && (f.IsExported() || !stateful) && !value.IsZero() {
			items = append(items, f.Name+":"+d.value(value))
		}
	}
	return items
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
		return fmt.Sprintf("%s(%v)", strings.TrimPrefix(fmt.Sprintf("%T", p), "*"), p), true
	}
	return "", false
}

// digest hashes numbers without their last bits, in which processors may differ.
func digest(each func(add func(...float64))) string {
	h, word := sha256.New(), make([]byte, 8)
	each(func(values ...float64) {
		for _, v := range values {
			const dropped = 20
			binary.LittleEndian.PutUint64(word, (math.Float64bits(v+0)+1<<(dropped-1))>>dropped)
			h.Write(word)
		}
	})
	return fmt.Sprintf("%.8x", h.Sum(nil))
}

// Matrices returns a digest of the channels.
func Matrices(matrices []*channel.Matrix) string {
	return digest(func(add func(...float64)) {
		for _, m := range matrices {
			if m.Complex() == nil {
				continue
			}
			for _, v := range m.Complex().RawCMatrix().Data {
				add(real(v), imag(v))
			}
		}
	})
}

// Pilots returns a digest of a block of pilots.
func Pilots(pilots *mat.CDense) string {
	raw := pilots.RawCMatrix()
	scale := cmplxs.Norm(raw.Data, math.Inf(1)) // added so that a rounded zero reads as zero
	return digest(func(add func(...float64)) {
		for _, v := range raw.Data {
			add(real(v)+2*scale, imag(v)+2*scale)
		}
	})
}

func describeCovariance(covariance *channel.Covariance) string {
	if covariance.Matrix() == nil {
		return "none"
	}
	r := (*realform.Covariance)(covariance)
	if c, ok := r.White(); ok {
		return fmt.Sprint(c, "·I")
	}
	return "a covariance with digest " + digest(func(add func(...float64)) {
		for i := range min(r.SymmetricDim(), check.MaxDense) { // a larger one is refused in use
			for j := range i + 1 {
				add(r.At(i, j))
			}
		}
	})
}

// Profile identifies the powers of some taps.
func Profile(powers []float64) string {
	return fmt.Sprint(len(powers), " taps with digest ", digest(func(add func(...float64)) { add(powers...) }))
}
