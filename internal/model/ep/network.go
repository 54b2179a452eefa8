package ep

import (
	"math"
	"sync"

	"github.com/onebit-mimo/onebit/internal/model/linkgraph"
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

	// layout is worked out on its first use, so a caller that prunes single vectors never pays for it.
	layout func() *layout
}

// layout is what the lanes of a solver share.
type layout struct {
	pattern   linkgraph.Pattern
	triangles linkgraph.Triangles // if some outputs may imply others

	// worthIt says that lanes are faster than a pattern for each vector. If not, the other fields may be unfinished.
	worthIt bool
}

// NewNetwork returns the network with a copy of the front end.
func NewNetwork(front *signs.Front) *Network {
	samples, rows := front.Samples(), front.Rows()
	hasComparators := len(rows) > samples
	n := &Network{
		Front:  *front,
		links:  make([]kernel.Link, len(rows)),
		prunes: hasComparators && !front.Faulty(),
	}
	for i, r := range rows {
		n.links[i] = linkgraph.LinkOf(r, samples)
		rate := front.Fault(i).FlipRate
		if rate > 0 {
			n.flips = true
			n.rareFlips = n.rareFlips || rate < leastCompactFlipRate
		}
	}
	n.layout = sync.OnceValue(func() *layout { return n.newLayout(n.costAlone()) })
	return n
}

// costAlone returns what a round costs for a group of vectors that are solved one by one. Its unit is the
// time that a solver with lanes takes for one site. Without pruning, lanes are always faster.
//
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

// newLayout returns the layout. It stops early if a round would cost more than the limit, in the unit of costAlone.
func (n *Network) newLayout(limit int) *layout {
	const updatesPerSite = 8 // So many updates of the sparse factor take about as long as one site.
	l := &layout{pattern: linkgraph.Pattern{Links: n.links}}
	if len(n.links) > limit {
		return l
	}
	new(linkgraph.Analyzer).Analyze(&l.pattern, n.Samples())
	if len(n.links)+l.pattern.Updates()/updatesPerSite > limit {
		return l
	}
	l.pattern.ListRows()
	if n.prunes {
		l.triangles = linkgraph.NewTriangles(&l.pattern)
	}
	l.worthIt = true
	return l
}

// Links returns the samples that each output compares. The ground has the number after the last sample's.
func (n *Network) Links() []kernel.Link { return n.links }
