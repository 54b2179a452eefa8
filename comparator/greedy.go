package comparator

import (
	"fmt"
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Greedy designs a network for low MSE of the LMMSE detector, by the paper's
// Algorithm 1. It starts from the first α pairs in lexicographic order, and
// replaces each in turn by the best pair that is not in use. Pairs within 1e-9
// of each other tie: the one in place stays, or else the first wins. Each pair
// of the result has Plus < Minus.
//
// It picks the same pairs as the printed algorithm, but all αf candidates are
// scored by rank-one updates. With M = 2Nr+α outputs, a pass takes O(M²·αf)
// operations. With K = 2Nt, the design holds about
//
//	8·(M+2K+7)·(αf+2Nr) + 8·(M+K)·(M+2Nr)
//
// bytes, where an Uncertainty adds up to 2Nr to K, an interferer 2, and an impairment makes 2K
// into 3K. That may not exceed 2 GiB. A large design with many candidates for each
// output does without the M in the first term, and uses every core.
func Greedy(link channel.Link, comparators int, opts ...Option) (*Network, error) {
	if err := link.Validate(); err != nil {
		return nil, err
	}
	return GreedyFixed([]channel.Link{link}, comparators, opts...)
}

// GreedyFixed designs one wiring for all the links, for hardware with no
// crossbar. It is [Greedy] on the sum of their MSEs, each taken relative to its
// SignalVar, and its time and memory are Greedy's for each link, added up. The
// limit of 2 GiB is on that sum.
func GreedyFixed(links []channel.Link, comparators int, opts ...Option) (*Network, error) {
	antennas, err := commonAntennas(links)
	if err != nil {
		return nil, err
	}
	o, err := configure(antennas, comparators, opts)
	if err != nil {
		return nil, err
	}
	sizes := make([]limit.Size, 0, len(links))
	for _, link := range links {
		_, users := link.H.Dims()
		size := o.size(antennas, users, comparators)
		_, size.Interferers = link.Interference.Dims()
		size.Uncertain = link.Uncertainty != nil
		sizes = append(sizes, size)
	}
	if _, err := limit.Greedy(sizes...); err != nil {
		return nil, err
	}
	return o.greedy(antennas, comparators, func(s *dense.Scratch, c *candidates) (passer, error) {
		var scorers []scorer
		for _, link := range links {
			model, err := linkModel(link, o.scheme)
			if err != nil {
				return nil, err
			}
			if len(links) == 1 && o.gainsByLookingAhead(c, model, comparators) {
				return newLookahead(o, s, c, model, comparators).pass, nil
			}
			scorers = append(scorers, newFlatSearch(o.ctx, s, model, c.Front, comparators))
		}
		return o.slotBySlot(s, c, scorers...), nil
	})
}

// passer gives each slot in turn its best comparator, and calls done after each.
type passer func(slots []int, done func(slot int)) error

// greedy runs the passes of a design.
func (o *options) greedy(antennas, comparators int, prepare func(*dense.Scratch, *candidates) (passer, error)) (*Network, error) {
	c := o.candidates(antennas)
	slots, err := o.startingSlots(c, comparators)
	if err != nil {
		return nil, err
	}
	if comparators == 0 {
		return o.network(antennas, nil), nil
	}
	s := dense.Borrow()
	defer s.Release()
	run, err := prepare(s, c)
	if err != nil {
		return nil, err
	}
	passes := min(max(o.passes, 1), math.MaxInt/comparators)
	for pass := range passes {
		before := slices.Clone(slots)
		if err := run(slots, func(slot int) { o.progress(pass*comparators+slot+1, passes*comparators) }); err != nil {
			return nil, err
		}
		if slices.Equal(before, slots) {
			break
		}
	}
	return o.network(antennas, c.pairs(slots)), nil
}

// scorer scores every candidate for one open slot, on one link.
type scorer interface {
	begin(slots []int)     // fills the slots, and opens the first
	fill(slot, output int) // fills the open slot, and opens the next
	addGains(total []float64)
}

func (o *options) slotBySlot(s *dense.Scratch, c *candidates, scorers ...scorer) passer {
	total := s.Vector(len(c.Rows()))
	return func(slots []int, done func(slot int)) error {
		for slot := range slots {
			clear(total)
			for _, scorer := range scorers {
				if slot == 0 {
					scorer.begin(slots)
				} else {
					scorer.fill(slot-1, slots[slot-1])
				}
				if err := o.ctx.Err(); err != nil {
					return err
				}
				scorer.addGains(total)
			}
			slots[slot] = c.replace(total, slots[slot])
			if slots[slot] == signs.Empty {
				return o.unstick(c, slots, slot)
			}
			done(slot)
		}
		return nil
	}
}

// unstick fills all the slots, when the first few leave no disjoint pair free.
func (o *options) unstick(c *candidates, slots []int, filled int) (err error) {
	if o.start, err = o.complete(c.samples/2, c.pairs(slots[:filled]), len(slots)); err != nil {
		return err
	}
	for _, output := range slots {
		c.mark(output, false)
	}
	completed, err := o.startingSlots(c, len(slots))
	copy(slots, completed)
	return err
}

func commonAntennas(links []channel.Link) (int, error) {
	if len(links) == 0 {
		return 0, check.Shape("links is empty, want at least one")
	}
	antennas, _ := links[0].H.Dims()
	for i, link := range links {
		if err := link.Validate(); err != nil {
			return 0, fmt.Errorf("links[%d]: %w", i, err)
		}
		if a, _ := link.H.Dims(); a != antennas {
			return 0, check.Shape("links[%d] has %d antennas, want the %d of links[0]", i, a, antennas)
		}
	}
	return antennas, nil
}

// startingSlots returns the candidate in each slot before the first pass, and
// marks them taken.
func (o *options) startingSlots(c *candidates, comparators int) ([]int, error) {
	if o.start != nil && (2*o.start.Antennas() != c.samples || o.start.Comparators() != comparators) {
		return nil, check.Shape("the starting network has %d antennas and %d comparators, want %d and %d",
			o.start.Antennas(), o.start.Comparators(), c.samples/2, comparators)
	}
	slots, start := make([]int, comparators), o.start.Pairs()
	for i := range slots {
		switch {
		case o.start != nil:
			p := start[i]
			j, found := slices.BinarySearchFunc(c.Rows()[c.samples:], p.sorted(),
				func(r signs.Row, p Pair) int { return lexicographic(Pair(r), p) })
			if !found || !c.free(c.samples+j) {
				return nil, check.Value("starting pair %d is %v, which WithAllowed or WithDisjoint rules out", i, p)
			}
			slots[i] = c.samples + j
		case o.disjoint:
			slots[i] = signs.Empty
		default:
			slots[i] = c.samples + i
		}
		c.mark(slots[i], true)
	}
	return slots, nil
}
