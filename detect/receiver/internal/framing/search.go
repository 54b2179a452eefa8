package framing

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/detect/capture"
	"github.com/onebit-mimo/onebit/internal/check"
)

// A search takes mostPeriods blocks at a time, or as many as fit in mostSlots, but at least two. These are
// round values, which bound its memory and let it end early in a long capture.
const mostPeriods, mostSlots = 32, 1 << 14

// decoyPhases is the most starts within a period at which each decoy is tried. In the trial, 8 and 32 did as well.
const decoyPhases = 16

// sighting is where a search has found the pilots.
type sighting struct {
	phase    int // the slot at which blocks start, modulo the period
	evidence evidence
	chance   chance
}

// search reads the capture a stretch at a time, until one shows the pilots.
func (f *finder) search(ctx context.Context, c *capture.Recording) (sighting, error) {
	rows, _ := c.Dims()
	isFirstStretch := true
	s := make(series, f.Antennas)
	for z, err := range c.Runs(ctx, 0, rows, f.stretch()) {
		if err != nil {
			return sighting{}, err
		}
		s.extend(z, f.Outputs)
		scores := f.scores(ctx, s)
		byChance := f.chance(s, len(scores))
		if err := check.First(ctx.Err(), f.checkPeriod(scores, byChance)); err != nil {
			return sighting{}, err
		}
		if best, found := f.sight(s, scores, byChance, rows, isFirstStretch); found {
			return best, nil
		}
		isFirstStretch = false
		s.drop(max(s.slots()-f.Period, 0)) // The last period has starts that could not be scored yet.
	}
	return sighting{}, ErrNoPilots
}

// risk returns the probability of a false find that each of so many tries may have. Short pilots can give
// little evidence, and would seldom be found at the usual risk.
func (f *finder) risk(tries int) float64 {
	const usual, forShortPilots = 1e-5, 1e-3 // over all the tries
	if f.short() {
		return forShortPilots / float64(tries)
	}
	return usual / float64(tries)
}

// stretch returns the slots that a search takes at a time.
func (f *finder) stretch() int {
	periods := min(mostSlots/f.Period, mostPeriods)
	return f.Period * max(periods, 2)
}

// scores returns the pilots' score for every start that the series reaches. They are unfinished if ctx has ended.
func (f *finder) scores(ctx context.Context, s series) []float64 {
	scores := make([]float64, f.starts(s))
	if len(scores) == 0 {
		return nil
	}
	shares := make([]float64, len(scores)+len(f.weights)-1) // which neighbouring starts have in common
	for i := 0; i < len(shares) && ctx.Err() == nil; i++ {
		shares[i] = f.pilots.share(s, f.Lead+i)
	}
	for start := range scores {
		scores[start] = floats.Dot(f.weights, shares[start:][:len(f.weights)])
	}
	return scores
}

// chance tries the decoys on a series that has so many starts.
func (f *finder) chance(s series, starts int) chance {
	var tried []evidence
	phases := min(starts, f.Period)
	step := 1 + phases/decoyPhases
	for _, decoy := range f.decoys {
		for phase := 0; phase < phases; phase += step {
			var e evidence
			for start := phase; start < starts; start += f.Period {
				e.add(f.score(decoy, s, start))
			}
			tried = append(tried, e)
		}
	}
	return newChance(tried)
}

// sight returns the likeliest start in one stretch of a capture of so many slots, and whether it is convincing.
func (f *finder) sight(s series, scores []float64, byChance chance, slots int, isFirstStretch bool) (sighting, bool) {
	if len(scores) == 0 {
		return sighting{}, false
	}
	folded := make([]evidence, f.Period) // by phase
	for start, score := range scores {
		folded[start%f.Period].add(score)
	}
	stretches := (slots + f.stretch() - 1) / f.stretch()

	// All blocks together show weak pilots, and one alone shows a short burst among much else.
	best := bestPhase(folded, byChance)
	tries := f.Period * stretches
	peak := floats.MaxIdx(scores)
	alone := sighting{phase: peak % f.Period, evidence: evidenceOf(scores[peak]), chance: byChance}
	if alone.deviations() > best.deviations() {
		best = alone
		tries = slots
	}
	convincing := byChance.convincing(best.evidence, f.risk(tries))
	if convincing && len(f.weights) > 1 {
		best.phase = (best.phase + f.firstPath(s, scores, best) + f.Period) % f.Period
	}

	atZero := sighting{evidence: folded[0], chance: byChance}
	trimmed := slots%f.Period == 0 && byChance.convincing(folded[0], f.risk(stretches))
	startsAtOnce := isFirstStretch && byChance.convincing(evidenceOf(scores[0]), f.risk(1))
	if f.prefersZero(atZero, best, trimmed, startsAtOnce) {
		return atZero, true
	}
	return best, convincing
}

func (s sighting) deviations() float64 { return s.chance.deviations(s.evidence) }

// bestPhase returns the phase whose evidence lies furthest above chance.
func bestPhase(folded []evidence, byChance chance) sighting {
	best := sighting{evidence: folded[0], chance: byChance}
	for phase, e := range folded {
		if byChance.deviations(e) > best.deviations() {
			best = sighting{phase: phase, evidence: e, chance: byChance}
		}
	}
	return best
}

// prefersZero reports whether blocks start at the capture's first slot, though another start is likelier.
//
// A trimmed capture is whole blocks that show pilots at their starts. Its first slot wins a close call, and wins
// against a start that the channel's delays can explain. Any capture that starts at once with pilots keeps
// its first block, even if a little of the channel seems to come before.
func (f *finder) prefersZero(atZero, best sighting, trimmed, startsAtOnce bool) bool {
	const closeCall = 3 // deviations; in the trial, 1.5 and 6 did as well
	justAfter := best.phase < len(f.weights)
	justBefore := f.Period-best.phase < len(f.weights)
	if trimmed {
		return justAfter || justBefore || atZero.deviations() > best.deviations()-closeCall
	}
	return startsAtOnce && justBefore
}

// checkPeriod refuses scores whose clear peaks mostly lie at one distance, which is no whole number of periods.
func (f *finder) checkPeriod(scores []float64, byChance chance) error {
	const fewest = 2 // One distance alone may come from a peak that noise has moved.
	distances := f.peakDistances(scores, byChance)
	if len(distances) < fewest {
		return nil
	}
	slices.Sort(distances)
	usual := distances[len(distances)/2] // the median
	jitter := len(f.weights) - 1         // by which the channel's delays can move a peak
	lowerQuartile := distances[len(distances)/4]
	steady := usual-lowerQuartile <= jitter
	remainder := usual % f.Period
	mismatch := min(remainder, f.Period-remainder)
	if steady && mismatch > jitter {
		return check.Shape("the pilots recur every %d slots, and a block has %d; check %s, and under OFDM %s", usual, f.Period, check.Name("Vectors"), check.Name("Prefix"))
	}
	return nil
}

// peakDistances returns the slots from each start that is convincing by itself to the next.
func (f *finder) peakDistances(scores []float64, byChance chance) (distances []int) {
	last := -1
	for start, score := range scores {
		if !byChance.convincing(evidenceOf(score), f.risk(len(scores))) {
			continue
		}
		around := scores[max(start-f.reach+1, 0):min(start+f.reach, len(scores))]
		if score < floats.Max(around) {
			continue
		}
		if last >= 0 {
			distances = append(distances, start-last)
		}
		last = start
	}
	return distances
}
