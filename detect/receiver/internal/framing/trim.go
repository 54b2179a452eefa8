package framing

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// Decisive is how much likelier it must be, in nats, before blocks are taken to lack pilots. It errs towards keeping
	// blocks. In the trial, 4 got more of the captures with noise around them right (285 against 216 of 500), but
	// fewer of those without (90 against 95 of 100). With 16 the counts were 159 and 96.
	Decisive = 8
	// A block with pilots is expected at no more than clearest deviations above chance, so that a faded one
	// among strong ones still counts. In the trial 16 did as well, and 4 got a third of the strong captures wrong.
	clearest = 8
)

// trim returns the run of blocks that have pilots, with its First counted in blocks. It is given how many
// deviations each block's score lies above chance, and a guess at how many a block with pilots has. It also returns its
// last such guess.
//
// The likeliest run gives a better guess, and that a better run. The blocks on each side of it are then left out
// if they decisively lack pilots.
func trim(deviations []float64, usual float64) (Blocks, float64) {
	const rounds = 4 // In the trial, 2 and 8 did as well.
	var first, end int
	odds := make([]float64, len(deviations))
	for range rounds {
		for block, deviation := range deviations {
			odds[block] = logOdds(deviation, usual)
		}
		first, end = heaviestRun(odds)
		if first < end {
			usual = stat.Mean(deviations[first:end], nil)
		}
	}
	if floats.Sum(odds[:first]) > -Decisive {
		first = 0
	}
	if floats.Sum(odds[end:]) > -Decisive {
		end = len(odds)
	}
	blocks := Blocks{First: first, Count: end - first}
	for block := range blocks.Count {
		if odds[first+block] <= -Decisive {
			blocks.Lacking = append(blocks.Lacking, block)
		}
	}
	return blocks, usual
}

// logOdds returns the log odds that a block has pilots. Its deviations d are taken to be normal
// with a variance of 1. Their mean is the usual u if it has pilots, and otherwise 0, so that the log odds are
//
//	d²/2 - (d-u)²/2 = u·(d - u/2)
func logOdds(deviation, usual float64) float64 {
	usual = min(usual, clearest)
	return usual * (deviation - usual/2)
}

// heaviestRun returns the run of values with the largest sum, by Kadane's algorithm.
func heaviestRun(values []float64) (first, end int) {
	best, sum, start := 0.0, 0.0, 0
	for i, value := range values {
		if sum <= 0 {
			sum = 0
			start = i
		}
		sum += value
		if sum > best {
			best = sum
			first, end = start, i+1
		}
	}
	return first, end
}
