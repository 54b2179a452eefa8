package comparator

import (
	"slices"

	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// tie is the relative margin within which scores count as equal. A user's two
// streams mirror each other, so exact ties are common, and rounding must not
// decide them. It is ten times the rounding that a search lets pass, maxRoundingError.
const tie = 1e-9

// candidates is every output that a design may use, and the record of which are taken. An
// output is known by its index here: the ADCs come first, and then the pairs in lexicographic order.
type candidates struct {
	*signs.Front
	samples  int    // 2Nr, which is also the index of the first comparator
	taken    []bool // by output
	busy     []bool // by sample, if pairs must be disjoint
	disjoint bool
}

func (o *options) candidates(antennas int) *candidates {
	pairs := o.allowed
	if pairs == nil {
		pairs = allPairs(antennas)
	}
	return o.candidatesOf(2*antennas, signs.Rows(2*antennas, pairs))
}

func (o *options) candidatesOf(samples int, rows []signs.Row) *candidates {
	return &candidates{
		Front:    signs.NewFront(samples, rows).Assuming(signs.Fault(o.assumed)),
		samples:  samples,
		taken:    make([]bool, len(rows)),
		busy:     make([]bool, samples),
		disjoint: o.disjoint,
	}
}

// find returns the output that compares the samples of p, if it is a candidate.
func (c *candidates) find(p Pair) (output int, found bool) {
	compare := func(r signs.Row, p Pair) int { return lexicographic(Pair(r), p) }
	i, found := slices.BinarySearchFunc(c.Rows()[c.samples:], p.sorted(), compare)
	return c.samples + i, found
}

// free reports whether a comparator may still be taken.
func (c *candidates) free(output int) bool {
	r := c.Rows()[output]
	return !c.taken[output] && !c.busy[r.Plus] && !c.busy[r.Minus]
}

// take marks a comparator as in use, and release frees it again. Both ignore Empty.
func (c *candidates) take(output int)    { c.mark(output, true) }
func (c *candidates) release(output int) { c.mark(output, false) }

func (c *candidates) mark(output int, taken bool) {
	if output == signs.Empty {
		return
	}
	c.taken[output] = taken
	if c.disjoint {
		r := c.Rows()[output]
		c.busy[r.Plus] = taken
		c.busy[r.Minus] = taken
	}
}

// best returns the free comparator with the highest score. A tie goes to the
// incumbent, which may be Empty, and then to the first. It returns Empty if none is free.
func (c *candidates) best(scores []float64, incumbent int) int {
	best := incumbent
	toBeat := -1.0 // No score is negative.
	if incumbent != signs.Empty {
		toBeat = withMargin(scores[incumbent])
	}
	for i, score := range scores[c.samples:] {
		output := c.samples + i
		if score > toBeat && c.free(output) {
			best = output
			toBeat = withMargin(score)
		}
	}
	return best
}

// withMargin returns the highest score that still ties with the given one.
func withMargin(score float64) float64 {
	const negligible = 1e-24 // Scores are squares, so this is a rounding error of 1e-12 on zero.
	return score*(1+tie) + negligible
}

// replace releases the incumbent, and takes and returns the best comparator, which may be the same.
func (c *candidates) replace(scores []float64, incumbent int) int {
	c.release(incumbent)
	best := c.best(scores, incumbent)
	c.take(best)
	return best
}

func (c *candidates) pairs(outputs []int) []Pair {
	var chosen []Pair
	for _, output := range outputs {
		chosen = append(chosen, Pair(c.Rows()[output]))
	}
	return chosen
}
