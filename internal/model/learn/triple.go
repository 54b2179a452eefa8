package learn

import (
	"cmp"
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// triple is how often a comparator and its two ADCs have had each combination of outputs.
//
// Where the two ADCs differ, the comparator's own output is known: it equals the Plus ADC's. So two of the eight
// combinations never occur. Offsets open one of those two, but never both, since three thresholds cut a plane
// into at most seven regions. If any of the three outputs is inverted, the missing combinations are others.
type triple struct {
	signs.Row
	output int // the comparator's own
	counts map[combination]float64
}

// combination is the outputs of a Plus ADC, a Minus ADC and their comparator.
type combination struct{ plus, minus, own float64 }

func (c combination) negated() combination {
	return combination{plus: -c.plus, minus: -c.minus, own: -c.own}
}

// newTriple counts the combinations of one comparator, in vectors z that are laid end to end.
func newTriple(z []float64, rows []signs.Row, output int) triple {
	t := triple{Row: rows[output], output: output, counts: map[combination]float64{}}
	for vector := range slices.Chunk(z, len(rows)) {
		t.counts[combination{plus: vector[t.Plus], minus: vector[t.Minus], own: vector[output]}]++
	}
	return t
}

// relation is one guess at how a triple's polarities relate.
type relation struct {
	signs.Row
	output int

	// These are the comparator's polarity times that of its Plus ADC, and times that of its Minus ADC.
	plusSign, minusSign float64
	contradictions      float64 // the count of the rarer of the two combinations that it rules out
	deviations          float64 // by how many standard deviations the next best guess has more contradictions
}

// A guess is convincing if it has under convincingShare of the next best one's contradictions, and lies so many
// deviations under them. That share leaves room for flips of about 2%.
const convincingShare, convincingDeviations = 0.15, 4

// relation returns the guess with the fewest contradictions, and whether it is convincing.
func (t triple) relation() (best relation, convincing bool) {
	var guesses []relation
	for _, plusSign := range []float64{1, -1} {
		for _, minusSign := range []float64{1, -1} {
			// A sound comparator is never +1 while its Plus ADC is -1 and its Minus ADC +1, nor the reverse.
			ruledOut := combination{plus: -plusSign, minus: minusSign, own: 1}
			contradictions := min(t.counts[ruledOut], t.counts[ruledOut.negated()])
			guesses = append(guesses, relation{
				Row:            t.Row,
				output:         t.output,
				plusSign:       plusSign,
				minusSign:      minusSign,
				contradictions: contradictions,
			})
		}
	}
	slices.SortFunc(guesses, func(a, b relation) int { return cmp.Compare(a.contradictions, b.contradictions) })
	best = guesses[0]
	next := guesses[1].contradictions
	std := math.Sqrt(next + best.contradictions + 1) // of a difference of Poisson counts, and never 0
	best.deviations = (next - best.contradictions) / std
	convincing = best.contradictions <= convincingShare*next && best.deviations >= convincingDeviations
	return best, convincing
}

// errorRate returns how often the comparator is wrong where its output is known, given the product of its
// ADCs' polarities. It is the least that the counts allow, for any offsets and either polarity of its own.
func (t triple) errorRate(adcProduct float64) float64 {
	const deviations = 2 // by which a count may exceed its mean
	if adcProduct == 0 { // One of them cannot be trusted.
		return 0
	}
	least := 1.0
	for _, plus := range []float64{1, -1} {
		minus := -plus * adcProduct // with which the two samples have opposite signs
		high := t.counts[combination{plus: plus, minus: minus, own: 1}]
		low := t.counts[combination{plus: plus, minus: minus, own: -1}]
		rarer := min(high, low)
		leastErrors := rarer - deviations*math.Sqrt(rarer)
		least = min(least, leastErrors/max(high+low, 1))
	}
	return least
}
