// Package framing finds the blocks of a capture by their pilots, with no knowledge of the channel.
//
// While the users send pilots, each antenna receives a mixture of their sequences, and even its signs
// lie mostly in the span of those. At any other time they lie there only by chance. So a start's score is the
// share of the ADCs' energy that lies in that span, summed over the channel's delays. Decoys, which are like
// the pilots but were not sent, show what chance gives on this very capture.
//
// The thresholds are round values. The trial that their comments cite changed one at a time, and counted
// the simulated captures in which just the right blocks were found. Those had 16 antennas and 2 users. There were
// 600 flat ones, of 4 blocks with 4 to 16 pilots at -10 to 10 dB, of which 500 had noise before and after the
// blocks. There were also 80 with two paths, of which the first was 8 dB weaker.
package framing

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/detect/capture"
)

// Pattern is what marks the start of a block.
type Pattern struct {
	Antennas, Outputs, Users int
	Period                   int // the slots of a block

	// Pilots is what the users send, from slot Lead of a block on. It goes time by time, and then user by
	// user. Each of the Decoys is like it.
	Pilots []complex128
	Decoys [][]complex128
	Lead   int

	Profile []float64 // the mean power of the channel at each delay
	Margin  int       // the slots by which a block may start early at no cost, if the profile has room for that
}

// Blocks is a run of whole blocks in a capture.
type Blocks struct {
	First   int // the slot at which it starts
	Count   int
	Lacking []int // the blocks within it that show no pilots, counted from 0

	// LogOdds returns the log odds that a further block, whose outputs are z, has pilots like those of the run.
	LogOdds func(z []float64) float64
}

// ErrNoPilots reports a capture in which nothing looks like the pilots.
var ErrNoPilots = errors.New("found no pilots")

// finder is a pattern, ready for use.
type finder struct {
	Pattern
	pilots  span
	decoys  []span
	weights []float64 // of each delay; they add up to 1
	reach   int       // the slots from a block's start that its score looks at
}

func newFinder(p Pattern) *finder {
	f := &finder{Pattern: p, pilots: pilotSpan(p.Pilots, p.Users)}
	for _, decoy := range p.Decoys {
		f.decoys = append(f.decoys, decoySpan(decoy, p.Users, f.pilots))
	}
	room := p.Period - p.Lead - f.pilots.length + 1 // the delays at which the pilots still end within their block
	delays := min(len(p.Profile), room)
	f.weights = slices.Clone(p.Profile[:delays])
	floats.Scale(1/floats.Sum(f.weights), f.weights)
	f.reach = p.Lead + delays - 1 + f.pilots.length
	return f
}

// short reports whether the pilots leave so few dimensions outside their span that they can give little evidence.
func (f *finder) short() bool { return f.pilots.outside() <= fewDimensions }

// starts returns the number of starts that can be scored in a series.
func (f *finder) starts(s series) int { return max(s.slots()-f.reach+1, 0) }

// score returns the score of a block that starts at the given slot.
func (f *finder) score(p span, s series, start int) (score float64) {
	for delay, weight := range f.weights {
		if weight > 0 {
			score += weight * p.share(s, start+f.Lead+delay)
		}
	}
	return score
}

// Find returns the blocks of a capture that is at least one block long, from the first that shows the pilots to the last.
// There may be none, if the capture ends before the first is whole.
func Find(ctx context.Context, c *capture.Recording, p Pattern) (Blocks, error) {
	f := newFinder(p)
	found, err := f.search(ctx, c)
	if err != nil {
		return Blocks{}, err
	}

	// The search ends at the first stretch that shows the pilots. A second pass scores every block at that phase.
	deviations, err := f.blockDeviations(ctx, c, found.phase, found.chance)
	if err != nil {
		return Blocks{}, err
	}
	usual := found.chance.deviationsOf(found.evidence.mean())
	blocks, usual := trim(deviations, usual)
	blocks.LogOdds = f.judge(found.chance, usual)
	blocks.First = found.phase + blocks.First*p.Period
	return blocks, nil
}

// From returns all the whole blocks from the given slot on, of which there must be one, and says which lack pilots.
func From(ctx context.Context, c *capture.Recording, p Pattern, start int) (Blocks, error) {
	f := newFinder(p)
	rows, _ := c.Dims()
	end := min(start+f.stretch(), rows)
	s := make(series, p.Antennas)
	for z, err := range c.Runs(ctx, start, end, end-start) {
		if err != nil {
			return Blocks{}, err
		}
		s.extend(z, p.Outputs)
	}
	byChance := f.chance(s, f.starts(s))
	deviations, err := f.blockDeviations(ctx, c, start, byChance)
	if err != nil {
		return Blocks{}, err
	}

	// Short pilots may be there without showing. Any others must stand out in some run of blocks.
	const standsOut = 4 // deviations, which a normal variable exceeds with a probability of 3e-5
	run, usual := trim(deviations, standsOut)
	total := floats.Sum(deviations[run.First:][:run.Count])
	if !f.short() && total <= standsOut*math.Sqrt(float64(run.Count)) {
		run = Blocks{}
		usual = clearest
	}
	blocks := Blocks{First: start, Count: len(deviations), LogOdds: f.judge(byChance, usual)}
	for block := range deviations {
		inRun := block >= run.First && block < run.First+run.Count
		_, isGap := slices.BinarySearch(run.Lacking, block-run.First)
		if !inRun || isGap {
			blocks.Lacking = append(blocks.Lacking, block)
		}
	}
	return blocks, nil
}

// blockDeviations returns how far each whole block's score lies above chance, from the given slot on.
func (f *finder) blockDeviations(ctx context.Context, c *capture.Recording, start int, byChance chance) ([]float64, error) {
	var deviations []float64
	rows, _ := c.Dims()
	end := rows - (rows-start)%f.Period
	for z, err := range c.Runs(ctx, start, end, f.Period) {
		if err != nil {
			return nil, err
		}
		deviations = append(deviations, f.deviation(z, byChance))
	}
	return deviations, nil
}

// deviation returns how far the score of a block, whose outputs are z, lies above chance.
func (f *finder) deviation(z []float64, byChance chance) float64 {
	s := make(series, f.Antennas)
	s.extend(z[:f.reach*f.Outputs], f.Outputs)
	return byChance.deviationsOf(f.score(f.pilots, s, 0))
}

// judge returns [Blocks.LogOdds] for blocks whose pilots usually lie so many deviations above chance.
func (f *finder) judge(byChance chance, usual float64) func(z []float64) float64 {
	return func(z []float64) float64 { return logOdds(f.deviation(z, byChance), usual) }
}
