package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// ordering turns outputs into as few constraints as say the same. Each output
// ranks two nodes, which are the samples and, last, the ground.
type ordering struct {
	below, reach, ranked graph
	waiting              []int // for each node, the unranked nodes said to be above it
	rank, order          []int
	kept                 []kernel.Link // the higher and the lower node of each constraint that prune keeps
	closed               bool          // reach holds the transitive closure of below
}

// ends returns the nodes that an output ranks.
func ends(link kernel.Link, z float64) (high, low int) {
	high, low = int(link[0]), int(link[1])
	swap := (high ^ low) * int(math.Float64bits(z)>>63) // without a branch, which would be a guess
	return high ^ swap, low ^ swap
}

// prune keeps those of the outputs z that no others imply. Where outputs contradict each other, it
// drops a few of them too.
//
// EP counts each site as new evidence, so one that others imply would make it too
// sure, besides costing time. An output says that one node is above another, which
// is an edge of a graph, and a > c is implied just if a longer path a > b > … > c
// exists. What remains is the graph's transitive reduction, found in three steps:
//
//  1. Rank the nodes from the top down. Only a cycle, which is a contradiction,
//     can leave an edge that points upwards, and those edges are dropped.
//  2. Go through the nodes from the bottom up, so that all that a lower node
//     reaches is known by the time that it is needed.
//  3. Take a node's edges nearest first. A longer path to c starts with an edge to
//     some b that ranks above c, so that edge has been seen, and c is reached already.
func (o *ordering) prune(samples int, links []kernel.Link, z []float64) {
	nodes := samples + 1
	o.below.reset(nodes)
	o.waiting = zeros(o.waiting, nodes)
	below, waiting := o.below, o.waiting
	for i, link := range links {
		high, low := ends(link, z[i])
		below.join(high, low)
		waiting[low]++
	}
	o.sort()

	o.ranked.reset(nodes)
	ranked, rank := o.ranked, o.rank
	for i, link := range links {
		if high, low := ends(link, z[i]); rank[high] < rank[low] {
			ranked.join(rank[high], rank[low])
		}
	}

	o.reach.reset(nodes)
	o.kept = o.kept[:0]
	for high := nodes - 1; high >= 0; high-- {
		reach, edges := o.reach.of(high), ranked.of(high)
		for low := edges.firstOutside(reach); low >= 0; low = edges.firstOutside(reach) {
			reach.add(low)
			reach.union(o.reach.of(low))
			o.kept = append(o.kept, kernel.Link{int32(o.order[high]), int32(o.order[low])})
		}
	}
}

// silence sets to 0 the outputs z that prune has dropped.
func (o *ordering) silence(links []kernel.Link, z []float64) {
	kept := &o.reach // whose memory is free again
	kept.reset(len(o.order))
	for _, edge := range o.kept {
		kept.join(int(edge[0]), int(edge[1]))
	}
	for i, link := range links {
		if high, low := ends(link, z[i]); !kept.of(high).has(low) {
			z[i] = 0
		}
	}
}

// sort ranks the nodes from the top down. A node's turn comes when all those said
// to be above it have had theirs; if no node's has, there is a cycle to break.
func (o *ordering) sort() {
	nodes := len(o.waiting)
	o.rank, o.order, o.closed = zeros(o.rank, nodes), o.order[:0], false
	for node, n := range o.waiting {
		if n == 0 {
			o.order = append(o.order, node)
		}
	}
	for next := range nodes {
		if next == len(o.order) {
			node := o.cycleBreaker()
			o.order, o.waiting[node] = append(o.order, node), 0
		}
		o.rank[o.order[next]] = next
		for low := range o.below.of(o.order[next]).all {
			o.waiting[low]--
			if o.waiting[low] == 0 {
				o.order = append(o.order, low)
			}
		}
	}
}

// cycleBreaker picks the node to rank next when every one has another above it.
// It overrules only outputs that lie on cycles: the fewest, and of those, the
// wins of the nodes that win least.
//
// Ranking a node next overrules its edges from all the unranked nodes. An edge
// high → node is on a cycle just if node reaches high, so any other edge makes the
// cost infinite. The wins add less than 1 in all, and only break ties.
func (o *ordering) cycleBreaker() int {
	nodes := len(o.waiting)
	if !o.closed {
		o.closed = true
		o.reach.reset(nodes)
		copy(o.reach.data, o.below.data)
		for via := range nodes {
			for node := range nodes {
				if o.reach.of(node).has(via) {
					o.reach.of(node).union(o.reach.of(via))
				}
			}
		}
	}
	best, least := 0, math.Inf(1)
	for node, n := range o.waiting {
		if n <= 0 || float64(n) >= least {
			continue
		}
		cost := float64(n)
		for high, m := range o.waiting {
			switch {
			case m <= 0 || !o.below.of(high).has(node):
			case o.reach.of(node).has(high):
				cost += float64(o.below.of(high).size()) / float64(nodes*nodes)
			default:
				cost = math.Inf(1)
			}
		}
		if cost < least {
			best, least = node, cost
		}
	}
	return best
}
