package ep

import (
	"math"
	"sync"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// mostLaneValues is the most values in F, over all lanes. A round goes through three matrices of
// that size, and once they outgrow a level 2 cache, one vector at a time is as fast.
const mostLaneValues = 1 << 16

// mostLaneSites is the most outputs for which a solver has lanes. Its sites then take 25 MiB.
const mostLaneSites = 1 << 15

// EP runs in float32 while the strongest sample has from leastCompactPower to mostCompactPower times the
// noise's power. Under that range the evidence would be lost in its sum with the prior, and above it the
// noise in its sum with the signal. At the top, 99.9% of LLRs are still within 1e-3 of those from float64.
const leastCompactPower, mostCompactPower = 1e-2, 1e3

// leastCompactFlipRate is the least flip rate, other than none, at which EP runs in float32. A smaller one
// would be lost beside the floor of lanes.Exp.
const leastCompactFlipRate = 1e-6

// Network is a front end, made ready for EP. It may be shared between goroutines.
//
// The lanes of a solver share one pattern, with a site for every output. Where a perfect output is
// implied by others, its site is silent in that lane. A solver with one lane leaves those sites
// out instead, and finds a pattern for the rest. That is faster if most outputs are implied.
type Network struct {
	signs.Front

	links  []kernel.Link
	prunes bool // some outputs may imply others
	flips  bool // some outputs may be flipped
	rarely bool // some flip at a rate under leastCompactFlipRate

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
			n.rarely = n.rarely || rate < leastCompactFlipRate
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

// Width returns the fastest width for many vectors, under a model with so many sources. The power is
// that of its strongest sample, over the noise's.
func (n *Network) Width(sources int, power float64) lanes.Width {
	if len(n.links) > mostLaneSites || !n.layout().worthIt {
		return lanes.One
	}
	return min(widthFor(n.Samples(), sources, power), n.Precision(power))
}

// Precision returns the most lanes whose precision is enough for the outputs, under that power.
func (n *Network) Precision(power float64) lanes.Width {
	if n.rarely {
		return lanes.Widest
	}
	return widthAt(power)
}

func widthFor(samples, sources int, power float64) lanes.Width {
	if samples*sources*int(lanes.Widest) > mostLaneValues {
		return lanes.One
	}
	return widthAt(power)
}

// widthAt returns the most lanes whose precision is enough for samples of a power, over the noise's.
func widthAt(power float64) lanes.Width {
	if power < leastCompactPower || power > mostCompactPower {
		return lanes.Widest
	}
	return lanes.Compact
}
