package ofdm

import (
	"embed"
	"fmt"
	"math"
	"strings"

	"github.com/onebit-mimo/onebit/internal/check"
)

// Shape is how power falls with delay. [NewProfile] samples a shape.
type Shape int

// Exponential falls as exp(-delay/spread), and ends 40 dB down. The others are the tapped delay
// lines (TDL) without a line of sight, from 3GPP TR 38.901, Tables 7.7.2-1 to 7.7.2-3.
const (
	Exponential Shape = iota
	TDLA
	TDLB
	TDLC
)

// String returns the shape's name, such as "tdl-a".
func (s Shape) String() string {
	return check.EnumName("ofdm.Shape", s, "exponential", "tdl-a", "tdl-b", "tdl-c")
}

// After its heading, each line of a table has a path's delay, in delay spreads, and its power in dB.
//
//go:embed tdl-*.csv
var tables embed.FS

// paths returns the delay and the power of each path. The spread and the delays are in samples.
func (s Shape) paths(spread float64) (delays, powers []float64) {
	if s == Exponential {
		return exponentialPaths(spread)
	}
	// The tables are built in and the tests read each one, so there is no error to handle.
	table, _ := tables.ReadFile(s.String() + ".csv")
	for _, line := range strings.Fields(string(table))[1:] {
		var delay, dB float64
		_, _ = fmt.Sscanf(line, "%g,%g", &delay, &dB)
		delays = append(delays, delay*spread)
		powers = append(powers, math.Pow(10, dB/10))
	}
	return delays, powers
}

// exponentialPaths has a path at each sample, with the power that arrives within half a sample of it.
func exponentialPaths(spread float64) (delays, powers []float64) {
	const negligible = 1e-4   // -40 dB
	spread = math.Abs(spread) // A spread of -0 would turn the sign of the exponent.
	remaining := 1.0
	for delay := 0.0; remaining > negligible; delay++ {
		later := math.Exp(-(delay + 0.5) / spread)
		delays = append(delays, delay)
		powers = append(powers, remaining-later)
		remaining = later
	}
	return delays, powers
}
