package arrayfile

import (
	"errors"
	"fmt"
	"math/cmplx"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
)

// The limits on an array that is loaded whole. Each is checked before its memory is allocated.
const (
	maxComplex = 1 << 26 // values of 16 bytes: 1 GiB
	maxLevels  = 1 << 32 // values of one bit: 512 MiB
)

// Axis is one axis of a stored array: its length, and the step between its elements.
type Axis struct{ Length, Stride int }

// Axes is some axes of a stored array, of which the last counts fastest.
type Axes []Axis

// AxesOf returns all the axes of a variable that is within the limits, in the order of its shape.
func AxesOf(v *Variable) Axes {
	axes := make(Axes, len(v.Shape))
	for i, stride := range v.Strides(v.Shape) {
		axes[i] = Axis{Length: v.Shape[i], Stride: stride}
	}
	return axes
}

// Len returns the number of elements along all the axes.
func (a Axes) Len() int {
	n := 1
	for _, axis := range a {
		n *= axis.Length
	}
	return n
}

// Place returns where the i-th element is stored.
func (a Axes) Place(i int) (place int) {
	for _, axis := range slices.Backward(a) {
		place += i % axis.Length * axis.Stride
		i /= axis.Length
	}
	return place
}

// LoadComplex loads a variable of finite numbers.
func LoadComplex(v *Variable) (*ComplexValues, error) {
	if v.Len() > maxComplex {
		return nil, check.Errorf(check.ErrTooLarge, "%v has more than the limit of %d complex values", v, maxComplex)
	}
	size := int(v.Len())
	values := NewComplexValues(size)
	if err := v.Load(values.Store); err != nil {
		return nil, err
	}
	for place := range size {
		value := values.At(place)
		if cmplx.IsNaN(value) || cmplx.Abs(value) > check.MaxMagnitude {
			return nil, check.Value("%v holds %v, want finite numbers up to %g", v, value, check.MaxMagnitude)
		}
	}
	return &values, nil
}

// Convention tells logic levels apart. A high level is 1, and a low one is 0 or -1, but not both in one file.
type Convention struct{ sawZero, sawMinusOne bool }

// High reports whether a value is the high level.
func (c *Convention) High(value float64) (bool, error) {
	switch value {
	case 1:
		return true, nil
	case 0:
		c.sawZero = true
	case -1:
		c.sawMinusOne = true
	default:
		return false, fmt.Errorf("%.6g is no logic level: want 0 and 1, or -1 and +1; compare voltages with their threshold first", value)
	}
	if c.sawZero && c.sawMinusOne {
		return false, errors.New("both 0 and -1 occur: want 0 and 1, or -1 and +1; the sign of 0 is +1")
	}
	return false, nil
}

// Levels is the logic levels of an array, in the order in which they were stored.
type Levels struct {
	Signed bool     // the low level is -1
	words  []uint64 // up to the last that has a high level
}

const wordSize = 64

// High reports whether one level is high.
func (l *Levels) High(place int) bool {
	word := place / wordSize
	return word < len(l.words) && l.words[word]>>(place%wordSize)&1 == 1
}

// raise makes one level high. The memory grows with the data that arrives, and not with what a header claims.
func (l *Levels) raise(place int) {
	word := place / wordSize
	if word >= len(l.words) {
		l.words = append(l.words, make([]uint64, word+1-len(l.words))...)
	}
	l.words[word] |= 1 << (place % wordSize)
}

// LoadLevels loads a variable of logic levels.
func LoadLevels(v *Variable) (*Levels, error) {
	if v.Complex {
		return nil, check.Value("%v is complex, want 0 and 1", v)
	}
	if v.Len() > maxLevels {
		return nil, check.Errorf(check.ErrTooLarge, "%v has more than the limit of %d values", v, int64(maxLevels))
	}
	var (
		levels     Levels
		convention Convention
		wrongValue error
	)
	err := v.Load(func(_ Part, first int, values []float64) {
		for i := 0; i < len(values) && wrongValue == nil; i++ {
			var high bool
			high, wrongValue = convention.High(values[i])
			if high {
				levels.raise(first + i)
			}
		}
	})
	levels.Signed = convention.sawMinusOne
	if wrongValue != nil {
		return nil, check.Value("%w", wrongValue)
	}
	return &levels, err
}
