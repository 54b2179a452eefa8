package framing

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/examples/receive/internal/capture"
)

// A search takes mostPeriods blocks at a time, or as many as fit in mostSlots, but at least two. Each decoy
// is tried at decoyPhases starts.
const mostPeriods, mostSlots, decoyPhases = 32, 1 << 14, 16

// search returns where the blocks start, modulo the period. It reads the capture a stretch at a time, until
// one shows the pilots. It also returns the chance of that stretch.
func (f *finder) search(ctx context.Context, c *capture.Capture) (phase int, byChance chance, err error) {
	length := f.Period * min(max(mostSlots/f.Period, 2), mostPeriods)
	wholeBlocks := c.Slots%f.Period == 0
	found := false
	s := make(series, f.Antennas)
	err = c.Runs(ctx, 0, c.Slots, length, func(z []float64) error {
		s.extend(z, f.Outputs)
		scores := f.scores(ctx, s)
		byChance = f.chance(s, len(scores))
		if err := f.checkPeriod(scores, byChance); err != nil {
			return err
		}
		phase, found = f.bestPhase(scores, byChance, wholeBlocks)
		if found {
			return capture.ErrStop
		}
		s.drop(max(s.slots()-f.Period, 0)) // The last period has starts that could not be scored yet.
		return nil
	})
	switch {
	case ctx.Err() != nil:
		err = ctx.Err()
	case err == nil && !found:
		err = ErrNoPilots
	}
	return phase, byChance, err
}

// scores returns the pilots' score for every start that the series reaches. They are unfinished if ctx has ended.
func (f *finder) scores(ctx context.Context, s series) []float64 {
	scores := make([]float64, max(s.slots()-f.reach+1, 0))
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
	for _, decoy := range f.decoys {
		for phase := 0; phase < phases; phase += 1 + phases/decoyPhases {
			var e evidence
			for start := phase; start < starts; start += f.Period {
				e.add(f.score(decoy, s, start))
			}
			tried = append(tried, e)
		}
	}
	return newChance(tried)
}

// bestPhase returns the likeliest start modulo the period, and whether it is convincing. All blocks together
// show weak pilots, and one alone shows a short burst among much else.
func (f *finder) bestPhase(scores []float64, byChance chance, wholeBlocks bool) (phase int, convincing bool) {
	if len(scores) == 0 {
		return 0, false
	}
	folded := make([]evidence, f.Period)
	for start, score := range scores {
		folded[start%f.Period].add(score)
	}
	for i, e := range folded {
		if byChance.deviations(e) > byChance.deviations(folded[phase]) {
			phase = i
		}
	}
	best, tries := folded[phase], f.Period
	if peak := floats.MaxIdx(scores); byChance.deviations(evidenceOf(scores[peak])) > byChance.deviations(best) {
		phase = peak % f.Period
		best = evidenceOf(scores[peak])
		tries = len(scores)
	}

	// A capture of whole blocks has very likely been trimmed. So its first slot wins a close call, and also
	// wins against a start that the channel's delays can explain.
	const closeCall = 3 // deviations
	near := min(phase, f.Period-phase) < len(f.weights)
	nearlyAsGood := byChance.deviations(folded[0]) > byChance.deviations(best)-closeCall
	if wholeBlocks && (near || nearlyAsGood) && byChance.convincing(folded[0], 1) {
		return 0, true
	}
	return phase, byChance.convincing(best, tries)
}

// PeriodError reports pilots that recur at another distance than a block's length.
type PeriodError struct{ Found, Want int }

func (e *PeriodError) Error() string {
	return fmt.Sprintf("the pilots recur every %d slots, and a block has %d", e.Found, e.Want)
}

// checkPeriod refuses scores whose clear peaks mostly lie at one distance, which is no whole number of periods.
func (f *finder) checkPeriod(scores []float64, byChance chance) error {
	const fewest = 2 // One distance alone may come from a peak that noise has moved.
	distances := f.peakDistances(scores, byChance)
	if len(distances) < fewest {
		return nil
	}
	slices.Sort(distances)
	usual := distances[len(distances)/2]
	jitter := len(f.weights) - 1 // by which the channel's delays can move a peak
	steady := usual-distances[len(distances)/4] <= jitter
	past := usual % f.Period
	if steady && min(past, f.Period-past) > jitter {
		return &PeriodError{Found: usual, Want: f.Period}
	}
	return nil
}

// peakDistances returns the slots from each start that is convincing by itself to the next.
func (f *finder) peakDistances(scores []float64, byChance chance) (distances []int) {
	last := -1
	for start, score := range scores {
		if !byChance.convincing(evidenceOf(score), len(scores)) {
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
