package sim

import (
	"context"
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/describe"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// Design chooses a receiver's network, for each channel and SNR.
type Design interface {
	// NewNetwork returns the network for a link that carries symbols from c.
	// Every call on one realization gets src in the same state.
	//
	// Pilots come before any knowledge, so for them H is all zeros and the
	// Uncertainty is the prior. [Greedy] and [SequentialSINR] then give the
	// network of [Random].
	//
	// Greedy and SequentialSINR also allow for the study's Board in their search. Any other
	// design knows nothing of the Board, though the estimator and the detector behind it do.
	NewNetwork(ctx context.Context, link channel.Link, c *channel.Constellation, src rand.Source) (*comparator.Network, error)
}

// OFDMDesign is a [Design] of your own that also serves a study with a [Band].
type OFDMDesign interface {
	Design
	// NewOFDMNetwork is NewNetwork for a wideband link, whose slices it must not change. For
	// the pilots, the link has one tap of zeros.
	NewOFDMNetwork(ctx context.Context, link ofdm.Link, c *channel.Constellation, src rand.Source) (*comparator.Network, error)
}

// Wiring restricts the pairs of samples that a design may compare. The zero value allows all.
type Wiring struct {
	Disjoint bool              // as [comparator.WithDisjoint]
	Allowed  []comparator.Pair // as [comparator.WithAllowed], unless nil
}

// Random draws its pairs anew for each channel, by [comparator.Random].
type Random struct {
	Comparators int
	Wiring      Wiring
}

// NewNetwork implements [Design].
func (d Random) NewNetwork(ctx context.Context, link channel.Link, c *channel.Constellation, src rand.Source) (*comparator.Network, error) {
	return d.design().Flat(ctx, link, part.Request{Constellation: c, Source: src})
}

func (d Random) design() part.Design { return part.Random(d.Comparators, part.Wiring(d.Wiring)) }

func (d Random) withComparators(n int) Design {
	d.Comparators = n
	return d
}

// Greedy is the paper's Algorithm 1, which searches for pairs that give a low mean square error.
// It calls [comparator.Greedy], or in a wideband study [comparator.GreedyOFDM].
type Greedy struct {
	Comparators int
	Wiring      Wiring
	Passes      int // as [comparator.WithPasses]; 0 is one pass
}

// NewNetwork implements [Design].
func (d Greedy) NewNetwork(ctx context.Context, link channel.Link, c *channel.Constellation, src rand.Source) (*comparator.Network, error) {
	return d.design().Flat(ctx, link, part.Request{Constellation: c, Source: src})
}

func (d Greedy) design() part.Design {
	return part.Greedy(d.Comparators, part.Wiring(d.Wiring), d.Passes)
}

func (d Greedy) withComparators(n int) Design {
	d.Comparators = n
	return d
}

// SequentialSINR is the paper's Algorithm 2, which adds one pair at a time by its signal to
// interference and noise ratio (SINR). It calls [comparator.SequentialSINR].
type SequentialSINR struct {
	Comparators int
	Wiring      Wiring
}

// NewNetwork implements [Design].
func (d SequentialSINR) NewNetwork(ctx context.Context, link channel.Link, c *channel.Constellation, src rand.Source) (*comparator.Network, error) {
	return d.design().Flat(ctx, link, part.Request{Constellation: c, Source: src})
}

func (d SequentialSINR) design() part.Design {
	return part.SequentialSINR(d.Comparators, part.Wiring(d.Wiring))
}

func (d SequentialSINR) withComparators(n int) Design {
	d.Comparators = n
	return d
}

// Full has a comparator for every pair of real samples, as [comparator.Full] does.
type Full struct{}

// NewNetwork implements [Design].
func (d Full) NewNetwork(ctx context.Context, link channel.Link, c *channel.Constellation, src rand.Source) (*comparator.Network, error) {
	return d.design().Flat(ctx, link, part.Request{Constellation: c, Source: src})
}

func (Full) design() part.Design { return part.Full() }

// Fixed is one network for every channel.
type Fixed struct{ Network *comparator.Network }

// NewNetwork implements [Design].
func (d Fixed) NewNetwork(ctx context.Context, link channel.Link, c *channel.Constellation, src rand.Source) (*comparator.Network, error) {
	return d.design().Flat(ctx, link, part.Request{Constellation: c, Source: src})
}

func (d Fixed) design() part.Design { return part.Fixed(d.Network) }

// libraryDesign is a design that describes itself, as only the library's do.
type libraryDesign interface{ design() part.Design }

// resizable is a design whose size a Grid can set.
type resizable interface{ withComparators(n int) Design }

// describeDesign returns what a design can do, or nil for none.
func describeDesign(d Design) *part.Design {
	if check.Present("", d) != nil {
		return nil
	}
	var described part.Design
	if library, ok := part.As[libraryDesign](d); ok {
		described = library.design()
	} else {
		described.Flat = func(ctx context.Context, link channel.Link, r part.Request) (*comparator.Network, error) {
			return d.NewNetwork(ctx, link, r.Constellation, r.Source)
		}
	}
	if wideband, ok := d.(OFDMDesign); ok {
		described.OFDM = func(ctx context.Context, link ofdm.Link, r part.Request) (*comparator.Network, error) {
			return wideband.NewOFDMNetwork(ctx, link, r.Constellation, r.Source)
		}
	}
	described.Text = describe.Part(d)
	return &described
}
