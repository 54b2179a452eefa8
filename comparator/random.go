package comparator

import (
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/internal/check"
)

// Random returns a network whose comparators are drawn uniformly, without
// replacement, from all pairs or from those that the options allow.
func Random(src rand.Source, antennas, comparators int, opts ...Option) (*Network, error) {
	o, err := configure(antennas, comparators, opts)
	if err != nil {
		return nil, err
	}
	if err := check.First(o.refuseGreedyOptions("Random"), check.Present("src", src)); err != nil {
		return nil, err
	}
	rng := rand.New(src)
	undrawn := shuffle{left: o.countPairs(antennas), moved: make(map[int]int, comparators)}
	busy := make([]bool, 2*antennas) // by sample, if pairs must be disjoint
	var chosen []Pair
	for len(chosen) < comparators {
		if undrawn.left == 0 {
			return o.completeDisjoint(antennas, chosen, comparators)
		}
		p := o.pair(antennas, undrawn.draw(rng))
		if busy[p.Plus] || busy[p.Minus] {
			continue
		}
		chosen = append(chosen, p)
		if o.disjoint {
			busy[p.Plus] = true
			busy[p.Minus] = true
		}
	}
	return o.network(antennas, chosen), nil
}

// shuffle draws from the numbers 0, 1, 2 and so on without replacement. It is a Fisher-Yates
// shuffle that stores only the entries that have moved, as there may be two million pairs.
type shuffle struct {
	left  int         // the length of the list of numbers that are still to draw
	moved map[int]int // the entries of that list that are no longer their own index
}

// draw removes a random entry, and puts the last entry in its place.
func (s *shuffle) draw(rng *rand.Rand) int {
	i := rng.IntN(s.left)
	drawn := s.at(i)
	s.left--
	s.moved[i] = s.at(s.left)
	return drawn
}

func (s *shuffle) at(i int) int {
	if entry, ok := s.moved[i]; ok {
		return entry
	}
	return i
}

// pair returns the i-th allowed pair in lexicographic order, without listing them all.
func (o *options) pair(antennas, i int) Pair {
	if o.allowed != nil {
		return o.allowed[i]
	}
	for plus := 0; ; plus++ {
		laterSamples := 2*antennas - 1 - plus
		if i < laterSamples {
			return Pair{Plus: plus, Minus: plus + 1 + i}
		}
		i -= laterSamples
	}
}
