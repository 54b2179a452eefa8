package framing

import "gonum.org/v1/gonum/floats"

// firstPath moves a start that the whole profile has found to the channel's first path, and returns the
// shift. The profile alone favours the strongest path, and whatever arrives before a block's start is lost.
//
// Of all windows as long as the profile, it takes those that hold the most of the paths that show. Weaker ones may
// lie on either side. So it takes the middle window if the pattern has the Margin for that, and otherwise
// the latest.
func (f *finder) firstPath(s series, scores []float64, found sighting) (shift int) {
	delays := len(f.weights)
	earliest := 1 - delays // A window is tried if it overlaps the one that was found.
	windows := 2*delays - 1
	paths := f.paths(s, scores, found, earliest, windows+delays-1)
	held := make([]float64, windows) // by each window, from the earliest on
	for window := range held {
		held[window] = floats.Sum(paths[window:][:delays])
	}
	most := floats.Max(held)
	if most == 0 {
		return 0
	}

	const rounding = 1e-9
	var best []int
	for window, sum := range held {
		if sum > most-rounding {
			best = append(best, window)
		}
	}
	spare := min(len(best)/2, f.Margin)
	return earliest + best[len(best)-1-spare]
}

// paths returns how far each of so many delays stands out from chance, from the earliest on, or 0 if it does
// not. It looks at the blocks that show the pilots best.
func (f *finder) paths(s series, scores []float64, found sighting, earliest, count int) []float64 {
	// The pilots' own sidelobes are the same in every block, and often reach 4 deviations. They make a start
	// early, which only a Margin allows. In the trial, half and twice each value did about as well.
	standsOut := 6.0
	if f.Margin > 0 {
		standsOut = 4
	}
	starts := f.clearStarts(scores, found)

	onePath := *f
	onePath.weights = []float64{1}
	byChance := onePath.chance(s, len(scores))
	paths := make([]float64, count)
	for i := range paths {
		var e evidence
		for _, start := range starts {
			moved := start + earliest + i
			if moved >= 0 && moved < len(scores)+len(f.weights)-1 {
				e.add(onePath.score(f.pilots, s, moved))
			}
		}
		paths[i] = max(byChance.deviations(e)-standsOut, 0)
	}
	return paths
}

// clearStarts returns the starts of the blocks whose scores are nearer to the sighting's mean than to chance.
func (f *finder) clearStarts(scores []float64, found sighting) (starts []int) {
	least := (found.chance.mean + found.evidence.mean()) / 2
	for start := found.phase; start < len(scores); start += f.Period {
		if scores[start] >= least {
			starts = append(starts, start)
		}
	}
	return starts
}
