package arrays

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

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
func LoadLevels(v *arrayfile.Variable) (*Levels, error) {
	if v.Complex {
		return nil, fmt.Errorf("%v is complex, want 0 and 1", v)
	}
	if v.Len() > MaxLevels {
		return nil, check.Errorf(check.ErrTooLarge, "%v has more than the limit of %d values", v, int64(MaxLevels))
	}
	var (
		levels     Levels
		convention Convention
		wrongValue error
	)
	err := v.Load(func(_ arrayfile.Part, first int, values []float64) {
		for i := 0; i < len(values) && wrongValue == nil; i++ {
			var high bool
			high, wrongValue = convention.High(values[i])
			if high {
				levels.raise(first + i)
			}
		}
	})
	levels.Signed = convention.sawMinusOne
	return &levels, cmp.Or(wrongValue, err)
}
