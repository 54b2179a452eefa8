package ledger

import (
	"cmp"
	"slices"

	"github.com/onebit-mimo/onebit/sim/internal/stats"
)

// The limits on the work of one point. Within them, counts are exact as floats.
const (
	MaxTrials = 1<<31 - 1
	MaxEvents = 1 << 53
)

// Case is the counts of one combination of settings.
type Case struct {
	Plan
	Measure
	Shard   Shard
	Heading Heading

	// Settings has a text for everything that the counts depend on, except for the Plan and
	// the Curves. Counts are combined only where these texts are equal.
	Settings map[string]string

	// Captions has texts that only name the case. They are stored, and never compared.
	Captions map[string]string

	// Notes has remarks that an error prints after the settings with the same keys, such as
	// their values in another unit. They are neither stored nor compared.
	Notes map[string]string

	Curves []Curve
	Points []Counts // by curve, and then by level

	// repeatsCorrected says that the stop rule did not count a repeated trial as a new one.
	// It is recorded only where that could matter.
	repeatsCorrected bool
}

// Plan is how much of a case is to run. A stored case may grow to a larger plan.
type Plan struct {
	Levels []float64
	Trials int // of each point, over all shards, unless Stop ends it sooner
	Stop   Stop
}

// Measure says what kind of value a trial gives.
type Measure struct {
	Events   int64   // among which a trial counts errors; 0 if its value is not a count
	Parts    int     // the equal shares of the events whose errors are also counted apart
	Distinct int     // the trials after which they repeat themselves; 0 if they never do
	Bias     float64 // the most by which the mean of the values may be too high
}

// Curve is one of the things that a case compares.
type Curve struct {
	Name     string
	Settings map[string]string // as for a Case; the Name is not among them

	// Most corrections add a setting. An amendment is one that cannot, since it changed the
	// numbers of only some of the curves that have the same settings.
	//
	// Amended marks counts that were made since the amendment. Amendment says what the amendment
	// was, and is empty unless it changed this curve's numbers. The counts of a curve with an
	// Amendment combine only with Amended counts.
	Amended   bool
	Amendment string
}

// Counts is the tally of one point, and those of its parts. Counts are never changed in
// place, so copies of a case can share them.
type Counts struct {
	stats.Tally
	Parts []stats.Tally `json:"users,omitempty"`
}

func (c Counts) plus(other Counts) Counts {
	sum := Counts{Tally: c.Plus(other.Tally)}
	for i, part := range c.Parts {
		sum.Parts = append(sum.Parts, part.Plus(other.Parts[i]))
	}
	return sum
}

// Reset gives the case a point with no trials for each curve and level.
func (c *Case) Reset() {
	c.repeatsCorrected = c.repeatsMatter()
	c.Points = slices.Repeat([]Counts{c.noCounts()}, len(c.Curves)*len(c.Levels))
}

// noCounts returns the counts of a point before its first trial.
func (c *Case) noCounts() Counts {
	empty := stats.NewTally()
	none := Counts{Tally: empty, Parts: slices.Repeat([]stats.Tally{empty}, c.Parts)}
	none.Done = c.Share() == 0 // A shard has nothing to run if there are more shards than trials.
	return none
}

// repeatsMatter reports whether a stop on width can meet a repeated trial.
func (c *Case) repeatsMatter() bool {
	return c.Stop.Width != 0 && c.Distinct > 1 && c.Trials > c.Distinct
}

// Share returns the number of trials that the case's shard has to run.
func (c *Case) Share() int {
	return (c.Trials - c.Shard.Index + c.Shard.Count - 1) / c.Shard.Count
}

// Add counts the next trial of a point, and reports whether the point has then run enough.
func (c *Case) Add(point int, sample stats.Sample) (done bool) {
	one := Counts{Tally: stats.TallyOf(sample.Value, sample.Size)}
	for _, part := range sample.Parts {
		one.Parts = append(one.Parts, stats.TallyOf(part, sample.Size))
	}
	sum := c.Points[point].plus(one)
	sum.Done = c.enough(sum.Tally)
	c.Points[point] = sum
	return sum.Done
}

// enough reports whether a point with the given counts needs no more trials.
func (c *Case) enough(t stats.Tally) bool { return t.Trials >= c.Share() || c.reached(t) }

// Short reports whether a point that has ended fell short of what the plan asks.
func (c *Case) Short(point int) bool {
	t := c.Points[point].Tally
	if c.Stop.endsPoints() {
		return !c.reached(t)
	}
	return t.Trials < c.Share()
}

// DistinctAmong returns how many of the first so many trials differ.
func (c *Case) DistinctAmong(trials int) int {
	if c.Distinct > 0 {
		return min(c.Distinct, trials)
	}
	return trials
}

// Summary returns the mean and the interval of a tally. For an error rate, each of its
// trials had the given number of events.
func (c *Case) Summary(t stats.Tally, events int64) stats.Summary {
	distinct := c.DistinctAmong(t.Trials)
	if c.Events > 0 {
		return t.ErrorRate(distinct, float64(events))
	}
	summary := t.Mean(distinct)
	summary.Low = max(0, summary.Low-c.Bias)
	return summary
}

// State is how far a point has come.
type State int

// A point is Waiting or Skipped only under a floor.
const (
	Running State = iota
	Waiting       // for the lower levels of its curve
	Ended
	Skipped
)

// States returns the state of each point.
func (c *Case) States() []State {
	rising := c.risingLevels()
	states := make([]State, len(c.Points))
	for curve := range c.Curves {
		imposed := Running // on this level by the lower ones
		for _, level := range rising {
			point := curve*len(c.Levels) + level
			if imposed != Running {
				states[point] = imposed
				continue
			}
			if c.Points[point].Done {
				states[point] = Ended
			} else {
				states[point] = Running
			}
			imposed = c.stateAbove(c.Points[point])
		}
	}
	return states
}

// risingLevels returns the numbers of the levels, from the lowest level to the highest.
func (c *Case) risingLevels() []int {
	rising := make([]int, len(c.Levels))
	for i := range rising {
		rising[i] = i
	}
	slices.SortFunc(rising, func(a, b int) int { return cmp.Compare(c.Levels[a], c.Levels[b]) })
	return rising
}

// stateAbove returns the state that a point with the given counts imposes on the higher levels
// of its curve, or Running if it leaves them free.
func (c *Case) stateAbove(counts Counts) State {
	switch {
	case c.Floor() == 0:
		return Running
	case !counts.Done:
		return Waiting
	case counts.Total() < c.Floor()*float64(c.Events)*float64(counts.Trials):
		return Skipped
	}
	return Running
}

// Complete reports whether no point has more to run.
func (c *Case) Complete() bool { return !slices.Contains(c.States(), Running) }
