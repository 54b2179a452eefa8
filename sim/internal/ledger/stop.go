package ledger

import (
	"math"

	"github.com/onebit-mimo/onebit/sim/internal/stats"
)

// Errors cluster, so a stop rule waits for leastTrials trials, and for values above zero in
// leastNonzero of them. The tests of the intervals' coverage hold with these.
const leastTrials, leastNonzero = 30, 10

// Stop is the rule that ends a point early, as sim.Stop describes it.
type Stop struct {
	Errors int64
	Width  float64
	Floor  float64
}

// endsPoints reports whether the rule can end a point early. A Floor only skips points.
func (s Stop) endsPoints() bool { return s.Errors != 0 || s.Width != 0 }

// noLooser reports whether a study under this rule runs all that it would under the other.
func (s Stop) noLooser(other Stop) bool {
	switch {
	case s.Floor > other.Floor:
		return false
	case !s.endsPoints():
		return true
	}
	noWider := other.Width == 0 || (s.Width != 0 && s.Width <= other.Width)
	return other.endsPoints() && s.Errors >= other.Errors && noWider
}

// Floor returns the error rate under which a point skips the higher levels of its curve, or
// 0 for none.
//
// A shard has no floor. The levels share their trials, so only the shards with bad trials
// would go on, and their pooled rate would be too high. [Merge] applies the floor instead.
func (c *Case) Floor() float64 {
	if c.Shard.Count > 1 {
		return 0
	}
	return c.Stop.Floor
}

// reached reports whether a point meets the shard's share of the stop rule.
func (c *Case) reached(t stats.Tally) bool {
	if !c.Stop.endsPoints() || t.Trials < leastTrials || t.Nonzero < leastNonzero {
		return false
	}
	shards := float64(c.Shard.Count)
	if t.Total()*shards < float64(c.Stop.Errors) {
		return false
	}
	if c.Stop.Width == 0 {
		return true
	}
	width := c.Stop.Width * math.Sqrt(shards)
	// An interval spans about four standard errors. If three are too wide, its quantiles need not be found.
	mean, stdErr := t.Moments()
	if 3*stdErr > width*mean {
		return false
	}
	summary := c.Summary(t, c.Events)
	return summary.High-summary.Low <= width*summary.Value
}
