package ep

import (
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// mostLaneValues is the most values in F, over all lanes. A round goes through three matrices of
// that size, and once they outgrow a level 2 cache, one vector at a time is as fast.
const mostLaneValues = 1 << 16

// mostCompactPower is the most power in a sample, over that of the noise, at which EP runs in float32.
const mostCompactPower = 1e4

// Network is a front end, made ready for EP. It may be shared between goroutines.
//
// The lanes of a solver share one pattern, with a site for every output. Where a perfect output is
// implied by others, its site is silent in that lane. A solver with one lane leaves those sites
// out instead, and finds a pattern for the rest. That is faster if most outputs are implied.
type Network struct {
	signs.Front

	shared    pattern
	triangles triangles
	inLanes   bool // lanes are the faster way
	prunes    bool // some outputs may imply others
	flips     bool // some outputs may be flipped
}

// NewNetwork returns the network with a copy of the front end.
func NewNetwork(front *signs.Front) *Network {
	samples, rows := front.Samples(), front.Rows()
	n := &Network{Front: *front, prunes: !front.Faulty() && len(rows) > samples}
	n.shared.links = make([]kernel.Link, len(rows))
	for i, r := range rows {
		n.shared.links[i] = linkOf(r, samples)
		n.flips = n.flips || front.Fault(i).FlipRate > 0
	}

	// Both costs are in the time that one lane takes for one site. A vector by itself has about one and
	// a half sites for each sample, and takes about twice as long over each.
	const updatesPerSite = 8
	costAlone := 3 * samples * int(lanes.Widest)
	if n.prunes && (lanes.Widest == 1 || len(rows) > costAlone) {
		return n
	}
	new(analyzer).analyze(&n.shared, samples)
	costInLanes := len(rows) + n.shared.updates()/updatesPerSite
	n.inLanes = !n.prunes || costInLanes <= costAlone
	n.shared.ListRows()
	if n.prunes && n.inLanes {
		n.triangles = newTriangles(&n.shared)
	}
	return n
}

// Links returns the samples that each output compares. The one after the last is the ground.
func (n *Network) Links() []kernel.Link { return n.shared.links }

// Width returns the fastest width for many vectors, under a model with so many sources. The power is
// that of its strongest sample, over the noise's.
func (n *Network) Width(sources int, power float64) lanes.Width {
	if !n.inLanes {
		return lanes.One
	}
	return widthFor(n.Samples(), sources, power)
}

func widthFor(samples, sources int, power float64) lanes.Width {
	if samples*sources*int(lanes.Widest) > mostLaneValues {
		return lanes.One
	}
	return WidthAt(power)
}

// WidthAt returns the most lanes whose precision is enough for samples of a power, over the noise's.
func WidthAt(power float64) lanes.Width {
	if power > mostCompactPower {
		return lanes.Widest
	}
	return lanes.Compact
}
