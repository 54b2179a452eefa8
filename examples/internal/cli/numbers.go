package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Number reads a finite number, whose minus sign may be a typeset one.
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

// Ratio reads a share, which may be written like 3/4.
func Ratio(text string) (float64, error) {
	above, below, isFraction := strings.Cut(text, "/")
	if !isFraction {
		return Share(text)
	}
	numerator, errAbove := Number(above)
	denominator, errBelow := Number(below)
	if errAbove != nil || errBelow != nil || denominator == 0 {
		return 0, errors.New("want a ratio such as 3/4 or 0.75")
	}
	return numerator / denominator, nil
}

// Count reads a whole number, which may be written like 1e6.
func Count[T int | int64](text string) (T, error) {
	v, err := Number(text)
	antennas, users, isSize := strings.Cut(strings.ToLower(text), "x") // as in 16x4
	if err != nil && isSize {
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
