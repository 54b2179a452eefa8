package sim

import (
	"github.com/onebit-mimo/onebit/internal/check"
)

// Stop ends a point before the study's Channels, once it meets both Errors and Width. A field
// that is 0 asks for nothing. Errors cluster, so a point also needs 30 channels, and an error
// rate needs errors on 10 of them.
//
// Each of n shards aims for its share: Errors/n, and Width·√n. Their merged result is then
// valid, but not the one that a single run gives.
type Stop struct {
	Errors int64   // at least this many errors, of bits or blocks
	Width  float64 // a 95% interval no wider than this share of the value, such as 0.2

	// Floor skips the higher SNRs of a receiver, once one of its points has ended with an
	// error rate under the Floor. The SNRs then run one after another, from the lowest.
	//
	// Shards run every SNR, since the counts of one shard say too little. [Merge] then applies the Floor.
	Floor float64
}

func (s Stop) check(m Metric) error {
	switch {
	case s.Errors < 0:
		return check.Value("%s is %d, want zero or more", check.Name("Stop.Errors"), s.Errors)
	case (s.Errors > 0 || s.Floor > 0) && !m.countsErrors():
		return check.Value("%s or %s is set, but %v has no errors to count", check.Name("Stop.Errors"), check.Name("Stop.Floor"), m)
	}
	return check.First(check.NonNegative("Stop.Width", s.Width), check.Within("Stop.Floor", s.Floor, 0, 0.5))
}
