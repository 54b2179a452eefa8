// Package check takes in what callers give: it validates arguments and decodes
// text. It holds the library's size limits and kinds of error, which package
// channel exports.
//
// A function that "requires" something returns nil if it holds, and otherwise an
// error that names the argument. Ranges are tested as !(low <= v && v <= high),
// so that a NaN fails too.
package check

import (
	"errors"
	"math"
	"reflect"
)

// The kinds of bad input.
var (
	ErrShape    = errors.New("wrong shape")
	ErrValue    = errors.New("invalid value")
	ErrTooLarge = errors.New("too large")
)

// The limits on sizes. Each is tested before the memory is allocated.
const (
	MaxAntennas = 1024
	MaxUsers    = 256
	MaxSlots    = 1024    // slots of pilots
	MaxOrder    = 10000   // the order of a dense system over outputs, which takes 800 MB
	MaxDense    = 4096    // the order of a dense covariance over channel entries
	MaxTable    = 1 << 28 // values in any other table, which take 2 GiB
)

// Errorf returns an error of the given kind.
func Errorf(kind error, format string, args ...any) error {
	return Text("%w: %w", kind, Text(format, args...))
}

// Shape returns an ErrShape.
func Shape(format string, args ...any) error { return Errorf(ErrShape, format, args...) }

// Value returns an ErrValue.
func Value(format string, args ...any) error { return Errorf(ErrValue, format, args...) }

// First returns the first of the errors that is not nil. All of its arguments are evaluated, so
// no check in a call may rely on an earlier one.
func First(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// Limit requires n ≤ limit.
func Limit(name string, n, limit int) error {
	if n > limit {
		return Errorf(ErrTooLarge, "%s is %d, and the limit is %d", Name(name), n, limit)
	}
	return nil
}

// Table requires that a table with the given extents fits the limit.
func Table(name string, extents ...int) error {
	values := 1.0 // a float, so that the product cannot wrap round
	for _, n := range extents {
		values *= float64(n)
	}
	if values > MaxTable {
		const valuesPerGiB = 1 << 27
		return Errorf(ErrTooLarge, "%s needs %.1f GiB, and the limit is %d GiB", Name(name), values/valuesPerGiB, MaxTable/valuesPerGiB)
	}
	return nil
}

// AtLeast requires n ≥ least.
func AtLeast(name string, n, least int) error {
	if n < least {
		return Value("%s is %d, want at least %d", Name(name), n, least)
	}
	return nil
}

// Count requires 1 ≤ n ≤ limit.
func Count(name string, n, limit int) error { return First(AtLeast(name, n, 1), Limit(name, n, limit)) }

// Antennas requires a supported number of antennas.
func Antennas(antennas int) error { return Count("antennas", antennas, MaxAntennas) }

// Size requires a supported size of channel.
func Size(antennas, users int) error {
	return First(Antennas(antennas), Count("users", users, MaxUsers))
}

// Pairs returns Nr(2Nr-1), the number of comparators in a full network.
func Pairs(antennas int) int { return antennas * (2*antennas - 1) }

// Comparators requires a number of comparators that the antennas can feed.
func Comparators(antennas, comparators int) error {
	if err := First(Antennas(antennas), AtLeast("comparators", comparators, 0)); err != nil {
		return err
	}
	if comparators > Pairs(antennas) {
		return Value("%s is %d, want at most %d for %d antennas", Name("comparators"), comparators, Pairs(antennas), antennas)
	}
	return nil
}

// Network requires a network with as many antennas as the channel, which has want of them. A nil
// or zero network has none.
func Network(antennas, want int) error {
	switch antennas {
	case 0:
		return Unmade("the network")
	case want:
		return nil
	}
	return Shape("the network has %d antennas, want the channel's %d", antennas, want)
}

// Constellation requires a constellation from a constructor, given its bits a symbol. A nil or zero
// constellation has none.
func Constellation(bits int) error {
	if bits == 0 {
		return Unmade("the constellation")
	}
	return nil
}

// Positive requires a finite value above zero.
func Positive(name string, v float64) error {
	if !(v > 0) || math.IsInf(v, 0) {
		return Value("%s is %v, want a positive finite number", Name(name), v)
	}
	return nil
}

// SignalVar requires a power of symbols: positive, and at most MaxMagnitude.
func SignalVar(name string, v float64) error {
	return First(Positive(name, v), Within(name, v, 0, MaxMagnitude))
}

// NonNegative requires a finite value of zero or more.
func NonNegative(name string, v float64) error {
	if !(v >= 0) || math.IsInf(v, 0) {
		return Value("%s is %v, want a finite number of zero or more", Name(name), v)
	}
	return nil
}

// Within requires low ≤ v ≤ high.
func Within(name string, v, low, high float64) error {
	if !(v >= low && v <= high) {
		return Value("%s is %v, want a number from %v to %v", Name(name), v, low, high)
	}
	return nil
}

// FlipRate requires a probability under ½, at which an output still says something.
func FlipRate(name string, v float64) error {
	if !(v >= 0 && v < 0.5) {
		return Value("%s is %v, want a probability from 0 to under 0.5", Name(name), v)
	}
	return nil
}

// Present requires a value that is neither nil nor a nil pointer or function.
func Present(name string, v any) error {
	r := reflect.ValueOf(v)
	canBeNil := r.Kind() == reflect.Pointer || r.Kind() == reflect.Func
	if v == nil || (canBeNil && r.IsNil()) {
		return Value("%s is nil", Name(name))
	}
	return nil
}

// Unmade is the error for a nil or zero value of a type that has a constructor.
func Unmade(name string) error {
	return Value("%s is nil or a zero value, want one from its constructor", Name(name))
}

// OrZero returns p, or a pointer to a zero value if p is nil, so that a method
// has one kind of unmade receiver to refuse.
func OrZero[T any](p *T) *T {
	if p == nil {
		return new(T)
	}
	return p
}

// Apply applies functional options to their settings.
func Apply[T any, O ~func(*T) error](settings *T, opts []O) error {
	for i, opt := range opts {
		if opt == nil {
			return Value("option %d is nil", i)
		}
		if err := opt(settings); err != nil {
			return err
		}
	}
	return nil
}
