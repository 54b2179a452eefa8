package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// units has the suffixes that a number may end in. Each maps to the power of ten that turns it into the
// flag's own unit.
type units map[string]int

// read reads a number that may end in one of the units, in any letter case. The longest suffix that
// fits is taken, so that 30kHz is not read as 30k hertz.
func (u units) read(text string) (float64, error) {
	lower := strings.ToLower(strings.TrimSpace(text))
	longest := ""
	for suffix := range u {
		if strings.HasSuffix(lower, suffix) && len(suffix) > len(longest) {
			longest = suffix
		}
	}
	if longest == "" {
		return Number(text)
	}
	return timesPowerOfTen(strings.TrimSuffix(lower, longest), u[longest])
}

// timesPowerOfTen reads a number and shifts its decimal point. A multiplication would round, and 7%
// would then not be the same number as 0.07.
func timesPowerOfTen(text string, power int) (float64, error) {
	v, err := Number(text)
	if err != nil {
		return 0, err
	}
	digits := strconv.FormatFloat(v, 'f', -1, 64)
	return Number(fmt.Sprintf("%se%d", digits, power))
}

// Share reads a number, which may be a percentage.
func Share(text string) (float64, error) { return units{"%": -2}.read(text) }

// Hertz reads a frequency in hertz, such as 600, 600Hz or 0.6kHz.
func Hertz(text string) (float64, error) { return units{"hz": 0, "khz": 3, "mhz": 6}.read(text) }

// Metres reads a distance in metres, such as 500, 500m or 0.5km.
func Metres(text string) (float64, error) { return units{"m": 0, "km": 3}.read(text) }

// Gibibytes reads an amount of memory in GiB, such as 16 or 16GiB.
func Gibibytes(text string) (float64, error) { return units{"gib": 0, "gb": 0, "g": 0}.read(text) }

// DelaySpread reads a delay spread in ns, such as 300, 300ns or 0.3us.
func DelaySpread(text string) (float64, error) {
	// Microseconds may be written with a u, with the micro sign, or with the Greek letter.
	ns, err := units{"ns": 0, "us": 3, "µs": 3, "μs": 3, "ms": 6, "s": 9}.read(text)
	if ns < 0 {
		return 0, errors.New("want 0 ns or more")
	}
	return ns, err
}

// Spacing reads the spacing of tones in kHz, such as 30, 30kHz or 30000Hz.
func Spacing(text string) (float64, error) {
	const most = math.MaxFloat64 / 1e3 // A larger spacing would overflow in hertz.
	kHz, err := units{"hz": -3, "khz": 0, "mhz": 3}.read(text)
	if err == nil && (kHz <= 0 || kHz >= most) {
		return 0, errors.New("want a spacing above 0, in kHz")
	}
	return kHz, err
}

// Decibels reads a number, which may end in dB.
func Decibels(text string) (float64, error) {
	return Number(strings.TrimSuffix(strings.ToLower(text), "db"))
}

// PowerRatio reads a ratio of powers, which is in decibels if it ends in dB.
func PowerRatio(text string) (float64, error) {
	v, err := Decibels(text)
	if err == nil && strings.HasSuffix(strings.ToLower(text), "db") {
		v = math.Pow(10, v/10)
	}
	return v, err
}
