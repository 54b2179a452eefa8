package learn

import (
	"cmp"
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// A comparator is convincing if its rarest pattern is under rarestShare of the next rarest, and lies
// so many deviations under it. A comparator on other samples than its own has no rare pattern.
const rarestShare, convincingDeviations = 0.4, 5

// Polarities returns -1 for each output that the vectors z show to be inverted, and 1 for the others. It
// needs no channel.
//
// Where a comparator's two ADCs differ, its own output is known: it is that of the Plus ADC. So a sound
// comparator never differs from its Plus ADC while it equals its Minus ADC, and under offsets it seldom does.
// If any of the three is inverted, another pattern is the missing one, and that gives their relative
// polarities. Comparators join the ADCs into groups, and most ADCs of a group are taken to be sound.
//
// An ADC that no convincing comparator reaches gets 1. A comparator that is not convincing gets the
// polarity that most others have.
func Polarities(front *signs.Front, z []float64) []float64 {
	triples := convincingTriples(front, z)
	polarities := adcPolarities(front.Samples(), triples)
	polarities = append(polarities, make([]float64, len(front.Rows())-front.Samples())...)

	balance := 0.0
	for _, t := range triples {
		byPlus := t.plusSign * polarities[t.Plus]
		byMinus := t.minusSign * polarities[t.Minus]
		if byPlus == byMinus {
			polarities[t.output] = byPlus
			balance += byPlus
		}
	}
	for output, polarity := range polarities {
		if polarity == 0 {
			polarities[output] = math.Copysign(1, balance)
		}
	}
	return polarities
}

// triple is what a comparator and its two ADCs say of each other.
type triple struct {
	signs.Row
	output int // the comparator's own

	// These are the comparator's polarity times that of its Plus ADC, and times that of its Minus ADC.
	plusSign, minusSign float64
	deviations          float64 // by which the rarest pattern lies under the next
}

// pattern is a comparator's output times that of each of its ADCs, and how often that occurred.
type pattern struct{ plus, minus, count float64 }

// convincingTriples returns the comparators that have one rare pattern, the clearest first.
func convincingTriples(front *signs.Front, z []float64) (triples []triple) {
	rows := front.Rows()
	for output := front.Samples(); output < len(rows); output++ {
		patterns := countPatterns(z, len(rows), output, rows[output])
		slices.SortFunc(patterns, func(a, b pattern) int { return cmp.Compare(a.count, b.count) })
		rarest, next := patterns[0], patterns[1]
		deviations := (next.count - rarest.count) / math.Sqrt(next.count+rarest.count+1)
		if rarest.count > rarestShare*next.count || deviations < convincingDeviations {
			continue
		}
		// With no inversion, the rarest pattern has -1 for plus and 1 for minus.
		triples = append(triples, triple{Row: rows[output], output: output, plusSign: -rarest.plus, minusSign: rarest.minus, deviations: deviations})
	}
	slices.SortStableFunc(triples, func(a, b triple) int { return cmp.Compare(b.deviations, a.deviations) })
	return triples
}

// countPatterns returns the four patterns of one comparator, in vectors of so many outputs.
func countPatterns(z []float64, outputs, output int, row signs.Row) []pattern {
	patterns := []pattern{{plus: 1, minus: 1}, {plus: 1, minus: -1}, {plus: -1, minus: 1}, {plus: -1, minus: -1}}
	for vector := range slices.Chunk(z, outputs) {
		place := 0
		if vector[output] != vector[row.Plus] {
			place += 2
		}
		if vector[output] != vector[row.Minus] {
			place++
		}
		patterns[place].count++
	}
	return patterns
}

// adcPolarities joins the ADCs into groups along the triples, in their order. It then gives each group the
// overall sign that inverts the fewest ADCs, or in a tie the fewest comparators.
func adcPolarities(samples int, triples []triple) []float64 {
	polarities := slices.Repeat([]float64{1}, samples)
	groups := make([]int, samples)
	for adc := range groups {
		groups[adc] = adc
	}
	for _, t := range triples {
		kept, joining := groups[t.Plus], groups[t.Minus]
		if kept == joining {
			continue
		}
		turn := t.plusSign * t.minusSign * polarities[t.Plus] * polarities[t.Minus]
		for adc, group := range groups {
			if group == joining {
				groups[adc] = kept
				polarities[adc] *= turn
			}
		}
	}

	votes := make([]float64, samples) // by group
	for adc, group := range groups {
		votes[group] += polarities[adc]
	}
	comparatorVote := 1 / float64(len(triples)+1) // so that all of them weigh less than one ADC
	for _, t := range triples {
		votes[groups[t.Plus]] += comparatorVote * t.plusSign * polarities[t.Plus]
	}
	for adc, group := range groups {
		polarities[adc] *= math.Copysign(1, votes[group])
	}
	return polarities
}
