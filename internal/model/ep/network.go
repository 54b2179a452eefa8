package ep

import (
	"math"
	"sync"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Network is a front end, made ready for EP. It may be shared between goroutines.
//
// The lanes of a solver share one pattern, with a site for every output. Where a perfect output is
// implied by others, its site is silent in that lane. A solver with one lane leaves those sites
// out instead, and finds a pattern for the rest. That is faster if most outputs are implied.
type Network struct {
	signs.Front

	links     []kernel.Link
	prunes    bool // some outputs may imply others
	flips     bool // some outputs may be flipped
	rareFlips bool // some outputs flip at a rate under leastCompactFlipRate

	// layout is worked out on its first use, which a few single vectors never come to.
	layout func() *layout
}

// layout is what the lanes of a solver share.
type layout struct {
	pattern
	triangles triangles // if some outputs may imply others
	worthIt   bool      // lanes are faster than a pattern for each vector; if not, the rest may be unfinished
}

// NewNetwork returns the network with a copy of the front end.
func NewNetwork(front *signs.Front) *Network {
	samples, rows := front.Samples(), front.Rows()
	n := &Network{Front: *front, links: make([]kernel.Link, len(rows)), prunes: !front.Faulty() && len(rows) > samples}
	for i, r := range rows {
		n.links[i] = linkOf(r, samples)
		if rate := front.Fault(i).FlipRate; rate > 0 {
			n.flips = true
			n.rareFlips = n.rareFlips || rate < leastCompactFlipRate
		}
	}
	n.layout = sync.OnceValue(func() *layout { return n.newLayout(n.costAlone()) })
	return n
}

// costAlone returns what a group of vectors costs one by one, in the time that lanes take for one site.
// A vector by itself has about one and a half sites for each sample, and takes about twice as long over each.
func (n *Network) costAlone() int {
	switch {
	case !n.prunes:
		return math.MaxInt
	case lanes.Widest == lanes.One:
		return 0
	}
	return 3 * n.Samples() * int(lanes.Widest)
}

// newLayout returns the layout, unless a round with it would cost more than the limit.
func (n *Network) newLayout(limit int) *layout {
	const updatesPerSite = 8 // of the factor, which take as long as a site
	l := &layout{pattern: pattern{links: n.links}}
	if len(n.links) > limit {
		return l
	}
	new(analyzer).analyze(&l.pattern, n.Samples())
	if len(n.links)+l.updates()/updatesPerSite > limit {
		return l
	}
	l.ListRows()
	if n.prunes {
		l.triangles = newTriangles(&l.pattern)
	}
	l.worthIt = true
	return l
}

// Links returns the samples that each output compares. The one after the last is the ground.
func (n *Network) Links() []kernel.Link { return n.links }
