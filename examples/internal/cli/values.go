package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

var errEmpty = errors.New("the list is empty")

func items(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;[]", r) })
}

// Number reads a finite number.
func Number(text string) (float64, error) {
	text = strings.NewReplacer("−", "-", "–", "-").Replace(strings.TrimSpace(text))
	v, err := strconv.ParseFloat(text, 64)
	switch {
	case err == nil && !math.IsNaN(v) && !math.IsInf(v, 0):
		return v, nil
	case strings.Count(text, ",") == 1:
		return 0, fmt.Errorf("%q is not a finite number; want one number, with a point for decimals, such as 0.8", text)
	}
	return 0, fmt.Errorf("%q is not a finite number", text)
}

// unit is a suffix that a number may have, and the power of ten that turns it into the flag's own unit.
type unit struct {
	suffix string
	power  int
}

// inUnits returns a reader of a number that may end in one of the units, in any letter case.
// A unit must come before any that is the end of it.
func inUnits(units ...unit) func(string) (float64, error) {
	return func(text string) (float64, error) {
		lower := strings.ToLower(strings.TrimSpace(text))
		for _, u := range units {
			if number, found := strings.CutSuffix(lower, u.suffix); found {
				return timesPowerOfTen(number, u.power)
			}
		}
		return Number(text)
	}
}

// timesPowerOfTen reads a number and shifts its decimal point. Unlike a multiplication, that
// gives 7% as just what 0.07 gives.
func timesPowerOfTen(text string, power int) (float64, error) {
	v, err := Number(text)
	if err != nil {
		return 0, err
	}
	return Number(fmt.Sprintf("%se%d", strconv.FormatFloat(v, 'f', -1, 64), power))
}

// These read a number in the unit that they are named for, or with a suffix for another.
var (
	// Share reads a number, which may be a percentage.
	Share = inUnits(unit{"%", -2})
	// Nanoseconds reads a time, such as 300, 300ns or 0.3us.
	Nanoseconds = inUnits(unit{"ns", 0}, unit{"us", 3}, unit{"µs", 3}, unit{"μs", 3}, unit{"ms", 6}, unit{"s", 9})
	kilohertz   = inUnits(unit{"khz", 0}, unit{"mhz", 3}, unit{"hz", -3})
	// Hertz reads a frequency, such as 600, 600Hz or 0.6kHz.
	Hertz = inUnits(unit{"khz", 3}, unit{"mhz", 6}, unit{"hz", 0})
	// Metres reads a distance, such as 500, 500m or 0.5km.
	Metres = inUnits(unit{"km", 3}, unit{"m", 0})
	// Gibibytes reads an amount of memory, such as 16 or 16GiB.
	Gibibytes = inUnits(unit{"gib", 0}, unit{"gb", 0}, unit{"g", 0})
)

// PowerRatio reads a ratio of powers, which is in decibels if it ends in dB.
func PowerRatio(text string) (float64, error) {
	v, err := Decibels(text)
	if err == nil && strings.HasSuffix(strings.ToLower(text), "db") {
		v = math.Pow(10, v/10)
	}
	return v, err
}

// Ratio reads a share, which may be written like 3/4.
func Ratio(text string) (float64, error) {
	above, below, isFraction := strings.Cut(text, "/")
	if !isFraction {
		return Share(text)
	}
	a, errAbove := Number(above)
	b, errBelow := Number(below)
	if errAbove != nil || errBelow != nil || b == 0 {
		return 0, errors.New("want a ratio such as 3/4 or 0.75")
	}
	return a / b, nil
}

// Decibels reads a number, which may end in dB.
func Decibels(text string) (float64, error) {
	return Number(strings.TrimSuffix(strings.ToLower(text), "db"))
}

// Count reads a whole number, which may be written like 1e6.
func Count[T int | int64](text string) (T, error) {
	v, err := Number(text)
	if antennas, users, isShape := strings.Cut(strings.ToLower(text), "x"); isShape && err != nil {
		return 0, fmt.Errorf("want a whole number; a size is given as -antennas %s -users %s", antennas, users)
	}
	if err != nil || v != float64(T(v)) {
		return 0, errors.New("want a whole number")
	}
	return T(v), nil
}

// Seed reads a whole number of up to 64 bits.
func Seed(text string) (uint64, error) {
	v, err := strconv.ParseUint(strings.TrimSpace(text), 0, 64)
	if err != nil {
		return 0, errors.New("want a whole number from 0 to 2⁶⁴-1")
	}
	return v, nil
}

// Ranges returns a reader of lists of numbers, and of ranges first:step:last or first:last.
func Ranges[T int | float64](number func(string) (T, error)) func(string) ([]T, error) {
	tight := strings.NewReplacer(" : ", ":", " :", ":", ": ", ":", " %", "%", " db", "db", " hz", "hz", " khz", "khz", " ns", "ns", " us", "us", " µs", "µs", " μs", "μs")
	return func(text string) (values []T, err error) {
		for _, item := range items(tight.Replace(strings.Join(strings.Fields(strings.ToLower(text)), " "))) {
			var ends []float64
			for part := range strings.SplitSeq(item, ":") {
				v, err := number(part)
				if err != nil {
					return nil, err
				}
				ends = append(ends, float64(v))
			}
			span, err := expand(item, ends)
			if err != nil {
				return nil, err
			}
			for _, v := range span {
				values = append(values, T(v))
			}
		}
		if values == nil {
			return nil, errEmpty
		}
		return values, nil
	}
}

func expand(item string, ends []float64) (values []float64, err error) {
	const most = 1000
	first, step, last := ends[0], 1.0, ends[len(ends)-1]
	if len(ends) == 3 {
		step = ends[1]
	}
	steps := (last - first) / step
	switch {
	case len(ends) > 3:
		return nil, fmt.Errorf("%q is not first:step:last", item)
	case !(steps > 1-1e-9 || steps == 0) || math.IsInf(steps, 0):
		return nil, fmt.Errorf("%q does not get from first to last; the order is first:step:last", item)
	case steps >= most:
		return nil, fmt.Errorf("%q has more than the limit of %d values", item, most)
	case len(ends) == 1 && math.Abs(first) < 1e-6:
		return []float64{first + 0}, nil // which the rounding below would change
	}
	for i := range int(steps+1e-9) + 1 {
		values = append(values, math.Round((first+float64(i)*step)*1e9)/1e9+0)
	}
	return values, nil
}

// Spacing reads the spacing of tones in kHz, such as 30, 30kHz or 30000Hz.
func Spacing(text string) (float64, error) {
	kHz, err := kilohertz(text)
	if err == nil && !(kHz > 0 && kHz < math.MaxFloat64/1e3) {
		return 0, errors.New("want a spacing above 0, in kHz")
	}
	return kHz, err
}
