package comparator

import (
	"fmt"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Greedy designs a network of α comparators for low MSE of the LMMSE detector, by the
// paper's Algorithm 1. It starts from the first α pairs in lexicographic order, and
// replaces each in turn by the best pair that is not in use. Pairs tie if the amounts
// by which they lower the MSE agree to a relative 1e-9: the one in place then stays, or
// else the first wins. Each pair of the result has Plus < Minus.
//
// It picks the same pairs as the printed algorithm, but all αf = Nr(2Nr-1) candidates
// are scored by rank-one updates. With M = 2Nr+α outputs, a pass takes O(M²·αf)
// operations. With K = 2Nt, the design holds about
//
//	8·(M+2K+7)·(αf+2Nr) + 8·(M+K)·(M+2Nr)
//
// bytes, which may not exceed 2 GiB. An Uncertainty adds up to 2Nr to K, each interferer
// adds 2, and an impairment turns 2K into 3K. A large design uses every core, and if it
// has many candidates for each output, it does without the M in the first term.
func Greedy(link channel.Link, comparators int, opts ...Option) (*Network, error) {
	if err := link.Validate(); err != nil {
		return nil, err
	}
	return GreedyFixed([]channel.Link{link}, comparators, opts...)
}

// GreedyFixed designs one wiring for all the links, for hardware with no
// crossbar. It is [Greedy] on the sum of their MSEs, each taken relative to its
// SignalVar. It takes the time and the memory of one Greedy for each link, and the
// limit of 2 GiB is on the total.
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
	return o.greedy(antennas, comparators, func(s *dense.Scratch, c *candidates) (pass, error) {
		var scorers []scorer
		for _, link := range links {
			model, err := linkModel(link, o.scheme)
			if err != nil {
				return nil, err
			}
			if len(links) == 1 && o.suitsLookahead(c, model, comparators) {
				return newLookahead(o, s, c, model, comparators).pass, nil
			}
			scorers = append(scorers, newFlatSearch(o.ctx, s, model, c.Front, comparators))
		}
		return o.slotBySlot(s, c, scorers...), nil
	})
}

// commonAntennas checks the links, and returns the number of antennas, which they must share.
func commonAntennas(links []channel.Link) (int, error) {
	if len(links) == 0 {
		return 0, check.Shape("links is empty, want at least one")
	}
	antennas, _ := links[0].H.Dims()
	for i, link := range links {
		if err := link.Validate(); err != nil {
			return 0, fmt.Errorf("links[%d]: %w", i, err)
		}
		a, _ := link.H.Dims()
		if a != antennas {
			return 0, check.Shape("links[%d] has %d antennas, want the %d of links[0]", i, a, antennas)
		}
	}
	return antennas, nil
}
