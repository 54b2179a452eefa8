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

// CheckWiring returns what the vectors z, laid end to end, show of the front end's wiring.
func CheckWiring(front *signs.Front, z []float64) Wiring {
	rows := front.Rows()
	var (
		triples   []triple
		relations []relation
	)
	for output := front.Samples(); output < len(rows); output++ {
		t := newTriple(z, rows, output)
		triples = append(triples, t)
		r, convincing := t.relation()
		if convincing {
			relations = append(relations, r)
		}
	}
	surestFirst := func(a, b relation) int { return cmp.Compare(b.deviations, a.deviations) }
	slices.SortStableFunc(relations, surestFirst)

	polarities := make([]float64, len(rows))
	copy(polarities, adcPolarities(front.Samples(), relations))
	setComparatorPolarities(polarities, relations)
	return Wiring{Polarities: polarities, triples: triples}
}

// setComparatorPolarities completes a list that has the ADCs' polarities, and 0 for each comparator. A comparator
// gets the polarity on which both its ADCs agree, or else the one that most comparators have.
func setComparatorPolarities(polarities []float64, relations []relation) {
	balance := 0.0
	for _, r := range relations {
		byPlus := r.plusSign * polarities[r.Plus]
		byMinus := r.minusSign * polarities[r.Minus]
		if byPlus == byMinus {
			polarities[r.output] = byPlus
			balance += byPlus
		}
	}
	for output, polarity := range polarities {
		if polarity == 0 {
			polarities[output] = math.Copysign(1, balance)
		}
	}
}

// Disagreeing returns the comparators that are wrong at over the given rate where their ADCs differ, and over
// twice as often as the median one. It is given each ADC's polarity, or 0 for one that cannot be trusted.
func (w Wiring) Disagreeing(polarities []float64, rate float64) (outputs []int) {
	if len(w.triples) == 0 {
		return nil
	}
	var rates []float64
	for _, t := range w.triples {
		rates = append(rates, t.errorRate(polarities[t.Plus]*polarities[t.Minus]))
	}
	rising := slices.Sorted(slices.Values(rates))
	median := rising[(len(rising)-1)/2]
	for i, t := range w.triples {
		if rates[i] > max(rate, 2*median) {
			outputs = append(outputs, t.output)
		}
	}
	return outputs
}

// joinADCs joins the ADCs into groups along the relations, in their order. It returns each ADC's polarity, which is
// right up to one sign for each group, and the number of its group.
func joinADCs(samples int, relations []relation) (polarities []float64, groups []int) {
	polarities = slices.Repeat([]float64{1}, samples)
	groups = make([]int, samples)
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
	return polarities, groups
}

// adcPolarities returns the polarity of each ADC. It gives each group of joinADCs the overall sign that inverts the
// fewest ADCs, or in a tie the fewest comparators.
func adcPolarities(samples int, relations []relation) []float64 {
	polarities, groups := joinADCs(samples, relations)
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
