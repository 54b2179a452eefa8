package learn

import (
	"cmp"
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// Wiring is what a board's outputs show of it by themselves, with no channel.
type Wiring struct {
	// Polarities has -1 for each output that is inverted, and 1 for the others. Comparators join the ADCs into
	// groups, and most ADCs of a group are taken to be sound. A comparator that shows nothing gets the
	// polarity that most others have.
	Polarities []float64

	triples []triple
}

// CheckWiring returns what the vectors z show.
func CheckWiring(front *signs.Front, z []float64) Wiring {
	var (
		w         Wiring
		relations []relation
	)
	for output := front.Samples(); output < len(front.Rows()); output++ {
		t := newTriple(z, front.Rows(), output)
		w.triples = append(w.triples, t)
		if r, convincing := t.relation(); convincing {
			relations = append(relations, r)
		}
	}
	slices.SortStableFunc(relations, func(a, b relation) int { return cmp.Compare(b.deviations, a.deviations) })

	w.Polarities = make([]float64, len(front.Rows())) // 0 until it is known
	copy(w.Polarities, adcPolarities(front.Samples(), relations))
	balance := 0.0
	for _, r := range relations {
		byPlus := r.plusSign * w.Polarities[r.Plus]
		byMinus := r.minusSign * w.Polarities[r.Minus]
		if byPlus == byMinus {
			w.Polarities[r.output] = byPlus
			balance += byPlus
		}
	}
	for output, polarity := range w.Polarities {
		if polarity == 0 {
			w.Polarities[output] = math.Copysign(1, balance)
		}
	}
	return w
}

// Disagreeing returns the comparators that are wrong at over the given rate where their ADCs differ, and over
// twice as often as the median one. It is given each ADC's polarity, or 0 for one that cannot be trusted.
func (w Wiring) Disagreeing(polarities []float64, rate float64) (outputs []int) {
	var rates []float64
	for _, t := range w.triples {
		rates = append(rates, t.errorRate(polarities[t.Plus]*polarities[t.Minus]))
	}
	rising := slices.Sorted(slices.Values(rates))
	for i, t := range w.triples {
		median := rising[(len(rising)-1)/2]
		if rates[i] > max(rate, 2*median) {
			outputs = append(outputs, t.output)
		}
	}
	return outputs
}

// adcPolarities joins the ADCs into groups along the relations, in their order. It then gives each group the
// overall sign that inverts the fewest ADCs, or in a tie the fewest comparators.
func adcPolarities(samples int, relations []relation) []float64 {
	polarities := slices.Repeat([]float64{1}, samples)
	groups := make([]int, samples)
	for adc := range groups {
		groups[adc] = adc
	}
	for _, r := range relations {
		kept, joining := groups[r.Plus], groups[r.Minus]
		if kept == joining {
			continue
		}
		turn := r.plusSign * r.minusSign * polarities[r.Plus] * polarities[r.Minus]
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
	comparatorVote := 1 / float64(len(relations)+1) // so that all of them weigh less than one ADC
	for _, r := range relations {
		votes[groups[r.Plus]] += comparatorVote * r.plusSign * polarities[r.Plus]
	}
	for adc, group := range groups {
		polarities[adc] *= math.Copysign(1, votes[group])
	}
	return polarities
}
