package cli

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"
)

var errEmpty = errors.New("the list is empty")

// items splits a list at commas, semicolons and spaces, and drops any brackets around it.
func items(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;[]", r) })
}

// withoutInnerSpaces removes the spaces that do not separate two items: those around a colon, and before a unit.
var withoutInnerSpaces = strings.NewReplacer(
	" : ", ":", " :", ":", ": ", ":",
	" %", "%", " db", "db", " hz", "hz", " khz", "khz",
	" ns", "ns", " us", "us", " µs", "µs", " μs", "μs",
)

// Ranges returns a reader of lists. Each item is a number, or a range first:step:last or first:last.
// The function number reads each number in them.
func Ranges[T int | float64](number func(string) (T, error)) func(string) ([]T, error) {
	return rangesUpTo(1000, number)
}

// maxList is the limit on the values of a whole list. It is more than the fields of a capture's longest line.
const maxList = 1 << 20

// Places is [Ranges] for places among a board's outputs, of which there may be very many.
var Places = rangesUpTo(maxList, Count[int])

// rangesUpTo is [Ranges] with a limit on the values of each range.
func rangesUpTo[T int | float64](mostValues int, number func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) (values []T, err error) {
		singleSpaced := strings.Join(strings.Fields(strings.ToLower(text)), " ")
		for _, item := range items(withoutInnerSpaces.Replace(singleSpaced)) {
			more, err := readRange(item, min(mostValues, maxList-len(values)), number)
			if err != nil {
				return nil, err
			}
			values = append(values, more...)
		}
		if values == nil {
			return nil, errEmpty
		}
		return values, nil
	}
}

// readRange returns the values of one item of a list. A single number is a range from itself to itself.
func readRange[T int | float64](item string, mostValues int, number func(string) (T, error)) (values []T, err error) {
	var parts []float64
	for text := range strings.SplitSeq(item, ":") {
		v, err := number(text)
		if err != nil {
			return nil, err
		}
		parts = append(parts, float64(v))
	}
	first, last := parts[0], parts[len(parts)-1]
	step := 1.0
	switch {
	case len(parts) == 1 && math.Abs(first) < 1e-6:
		// Rounding to nine decimals would leave so small a number three digits at most.
		return []T{T(withoutNegativeZero(first))}, nil
	case len(parts) == 3:
		step = parts[1]
	case len(parts) > 3:
		return nil, fmt.Errorf("%q is not first:step:last", item)
	}
	count, err := countValues(first, step, last, mostValues)
	if err != nil {
		return nil, fmt.Errorf("%q %w", item, err)
	}
	for i := range count {
		values = append(values, T(roundToNineDecimals(first+float64(i)*step)))
	}
	return values, nil
}

// countValues returns the number of values from first to last. Its errors follow the text of the range.
func countValues(first, step, last float64, mostValues int) (int, error) {
	const slack = 1e-9 // It lets 0:0.1:0.3 reach its end, although 0.3/0.1 is just under 3.
	steps := (last - first) / step
	reachesLast := steps == 0 || steps > 1-slack
	switch {
	case !reachesLast || math.IsInf(steps, 0):
		return 0, errors.New("does not get from first to last; the order is first:step:last")
	case steps >= float64(mostValues):
		return 0, fmt.Errorf("has more than the limit of %d values", mostValues)
	}
	return int(steps+slack) + 1, nil
}

// roundToNineDecimals removes the rounding error of a range's steps, so that 3 times 0.1 is the 0.3 that one would type.
func roundToNineDecimals(v float64) float64 { return withoutNegativeZero(math.Round(v*1e9) / 1e9) }

// withoutNegativeZero turns -0, which would print with its sign, into 0.
func withoutNegativeZero(v float64) float64 { return v + 0 }
