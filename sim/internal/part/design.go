package part

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
)

// Design chooses a receiver's network.
type Design struct {
	Text string // by which a result file knows it; empty for the ADCs alone

	// Flat and OFDM return the network for a known link. OFDM is nil for a design that has
	// no wideband form.
	Flat func(context.Context, channel.Link, Request) (*comparator.Network, error)
	OFDM func(context.Context, ofdm.Link, Request) (*comparator.Network, error)

	// IgnoresLink says that one network serves a whole trial.
	IgnoresLink bool
	// Redrawn says that the network of the pilots is random, and so new in each trial.
	Redrawn bool
	// AllowsForBoard says that the design takes the Impairment of its Request.
	AllowsForBoard bool

	// Outline returns the sizes of the design for so many antennas, or the error that every
	// link would give. It is nil if they are not known in advance.
	Outline                func(antennas int) (Outline, error)
	FlatMemory, OFDMMemory Memory
}

// Outline is what all the networks of a design have in common.
type Outline struct {
	Comparators int
	Candidates  int  // the pairs among which a search chooses them
	Impaired    bool // the networks assume an impairment of their own
}

// Request is what a design is given besides the link.
type Request struct {
	Constellation *channel.Constellation
	Impairment    comparator.Impairment
	Source        rand.Source
}

// Wiring has the fields of sim.Wiring, so that one converts to the other.
type Wiring struct {
	Disjoint bool
	Allowed  []comparator.Pair
}

func (w Wiring) options() (opts []comparator.Option) {
	if w.Disjoint {
		opts = append(opts, comparator.WithDisjoint())
	}
	if w.Allowed != nil {
		opts = append(opts, comparator.WithAllowed(w.Allowed))
	}
	return opts
}

// searchOptions returns the options of a search for this wiring.
func (w Wiring) searchOptions(ctx context.Context, r Request) []comparator.Option {
	return append(w.options(),
		comparator.WithContext(ctx),
		comparator.WithConstellation(r.Constellation),
		comparator.WithImpairment(r.Impairment),
	)
}

// ignoringLink returns the design whose network depends on nothing but the antennas and a source.
func ignoringLink(network func(src rand.Source, antennas int) (*comparator.Network, error)) Design {
	return Design{
		Flat: func(_ context.Context, link channel.Link, r Request) (*comparator.Network, error) {
			antennas, _ := link.H.Dims()
			return network(r.Source, antennas)
		},
		OFDM: func(_ context.Context, link ofdm.Link, r Request) (*comparator.Network, error) {
			antennas, _ := link.Dims()
			return network(r.Source, antennas)
		},
		IgnoresLink: true,
		Outline: func(antennas int) (Outline, error) {
			net, err := network(rand.NewPCG(0, 0), antennas) // Every source gives the same size.
			if err != nil {
				return Outline{}, err
			}
			impaired := net.Impairment() != comparator.Impairment{}
			return Outline{Comparators: net.Comparators(), Impaired: impaired}, nil
		},
	}
}

// ADCsAlone is the design with no comparators.
func ADCsAlone() Design {
	return ignoringLink(func(_ rand.Source, antennas int) (*comparator.Network, error) { return comparator.New(antennas, nil) })
}

// Full describes the design with a comparator for every pair.
func Full() Design {
	d := ignoringLink(func(_ rand.Source, antennas int) (*comparator.Network, error) { return comparator.Full(antennas) })
	// The size is known without building the network, which may be large.
	d.Outline = func(antennas int) (Outline, error) { return Outline{Comparators: check.Pairs(antennas)}, nil }
	return d
}

// Fixed describes the design that always gives the same network.
func Fixed(net *comparator.Network) Design {
	return ignoringLink(func(_ rand.Source, antennas int) (*comparator.Network, error) {
		if err := check.Network(net.Antennas(), antennas); err != nil {
			return nil, err
		}
		return net, nil
	})
}

// Random describes the design that draws its pairs.
func Random(comparators int, w Wiring) Design {
	d := ignoringLink(func(src rand.Source, antennas int) (*comparator.Network, error) {
		return comparator.Random(src, antennas, comparators, w.options()...)
	})
	d.Redrawn = true
	return d
}

// searching returns what the designs that search a known link have in common. Before the
// link is known, they give the network of the random design.
func searching(random Design, w Wiring) Design {
	return Design{
		Redrawn:        true,
		AllowsForBoard: true,
		Outline: func(antennas int) (Outline, error) {
			outline, err := random.Outline(antennas)
			outline.Candidates = check.Pairs(antennas)
			if w.Allowed != nil {
				outline.Candidates = len(w.Allowed)
			}
			return outline, err
		},
	}
}

// Greedy describes the paper's Algorithm 1. With 0 passes it makes the default number.
func Greedy(comparators int, w Wiring, passes int) Design {
	random := Random(comparators, w)
	options := func(ctx context.Context, r Request) []comparator.Option {
		if passes == 0 {
			return w.searchOptions(ctx, r)
		}
		return append(w.searchOptions(ctx, r), comparator.WithPasses(passes))
	}
	d := searching(random, w)
	d.Flat = func(ctx context.Context, link channel.Link, r Request) (*comparator.Network, error) {
		if allZeros(link.H) {
			return random.Flat(ctx, link, r)
		}
		return comparator.Greedy(link, comparators, options(ctx, r)...)
	}
	d.OFDM = func(ctx context.Context, link ofdm.Link, r Request) (*comparator.Network, error) {
		// A channel that is known to be all zeros is searched like any other. Stored counts depend on that.
		beforePilots := link.Uncertainty != nil && len(link.Taps) == 1 && allZeros(link.Taps[0])
		if beforePilots {
			return random.OFDM(ctx, link, r)
		}
		return comparator.GreedyOFDM(link, comparators, options(ctx, r)...)
	}
	outline := d.Outline
	d.Outline = func(antennas int) (Outline, error) {
		if err := check.AtLeast("Passes", passes, 0); err != nil {
			return Outline{}, err
		}
		return outline(antennas)
	}
	d.FlatMemory = func(s limit.Size) (int, error) { return limit.Greedy(s) }
	d.OFDMMemory = limit.GreedyOFDM
	return d
}

// SequentialSINR describes the paper's Algorithm 2, which has no wideband form.
func SequentialSINR(comparators int, w Wiring) Design {
	random := Random(comparators, w)
	d := searching(random, w)
	d.Flat = func(ctx context.Context, link channel.Link, r Request) (*comparator.Network, error) {
		if allZeros(link.H) {
			return random.Flat(ctx, link, r)
		}
		return comparator.SequentialSINR(link, comparators, w.searchOptions(ctx, r)...)
	}
	d.FlatMemory = limit.SequentialSINR
	return d
}

// allZeros reports whether every entry of a channel is 0, as in what a receiver knows before its pilots.
func allZeros(h *channel.Matrix) bool {
	entries := h.Complex()
	return entries != nil && !slices.ContainsFunc(entries.RawCMatrix().Data, func(v complex128) bool { return v != 0 })
}
