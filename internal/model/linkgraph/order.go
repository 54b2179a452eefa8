package linkgraph

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Ordering turns outputs into as few constraints as say the same. Each output
// ranks two nodes, which are the samples and, last, the ground.
type Ordering struct {
	below  graph // an edge for each output, from its higher node to its lower
	reach  graph // an edge wherever a path leads
	ranked graph // the edges of below that point downwards, between the nodes' ranks

	waiting []int         // for each node, the unranked nodes said to be above it
	rank    []int         // by node
	order   []int         // the nodes, by rank
	kept    []kernel.Link // the higher and the lower node of each constraint that Prune keeps
	closed  bool          // reach holds the transitive closure of below
}

// ends returns the higher and the lower of the two nodes that an output z compares.
func ends(link kernel.Link, z float64) (high, low int) {
	high, low = int(link[0]), int(link[1])
	// A negative z swaps them. Its sign is random, so a branch would often be mispredicted.
	negative := int(math.Float64bits(z) >> 63)
	swap := (high ^ low) * negative
	return high ^ swap, low ^ swap
}

// Prune keeps those of the outputs z that no others imply. Where outputs contradict each other, it drops a few of
// them too. It returns the higher and the lower node of each that it keeps, which last until the next call.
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
func (o *Ordering) Prune(samples int, links []kernel.Link, z []float64) []kernel.Link {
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
	o.rankEdges(links, z)
	o.reduce()
	return o.kept
}

// rankEdges sets ranked, and so drops the edges that point upwards.
func (o *Ordering) rankEdges(links []kernel.Link, z []float64) {
	o.ranked.reset(len(o.order))
	ranked, rank := o.ranked, o.rank
	for i, link := range links {
		high, low := ends(link, z[i])
		if rank[high] < rank[low] {
			ranked.join(rank[high], rank[low])
		}
	}
}

// reduce sets kept to the transitive reduction of ranked, by steps 2 and 3 of Prune.
func (o *Ordering) reduce() {
	nodes := len(o.order)
	o.reach.reset(nodes)
	o.kept = o.kept[:0]
	for high := nodes - 1; high >= 0; high-- {
		reach := o.reach.neighbours(high)
		edges := o.ranked.neighbours(high)
		for low := edges.firstOutside(reach); low >= 0; low = edges.firstOutside(reach) {
			reach.add(low)
			reach.union(o.reach.neighbours(low))
			o.kept = append(o.kept, kernel.Link{int32(o.order[high]), int32(o.order[low])})
		}
	}
}

// silence sets to 0 the outputs z that Prune drops.
func (o *Ordering) silence(samples int, links []kernel.Link, z []float64) {
	o.Prune(samples, links, z)
	kept := &o.reach // whose memory is free again
	kept.reset(len(o.order))
	for _, edge := range o.kept {
		kept.join(int(edge[0]), int(edge[1]))
	}
	for i, link := range links {
		high, low := ends(link, z[i])
		if !kept.neighbours(high).has(low) {
			z[i] = 0
		}
	}
}

// sort ranks the nodes from the top down. A node's turn comes when all those said
// to be above it have had theirs. If no node is ready, there is a cycle to break.
func (o *Ordering) sort() {
	nodes := len(o.waiting)
	o.rank = zeros(o.rank, nodes)
	o.order = o.order[:0]
	o.closed = false
	for node, n := range o.waiting {
		if n == 0 {
			o.order = append(o.order, node)
		}
	}
	for next := range nodes {
		if next == len(o.order) {
			node := o.cycleBreaker()
			o.order = append(o.order, node)
			o.waiting[node] = 0
		}
		o.rank[o.order[next]] = next
		for low := range o.below.neighbours(o.order[next]).all {
			o.waiting[low]--
			if o.waiting[low] == 0 {
				o.order = append(o.order, low)
			}
		}
	}
}

// cycleBreaker picks the node to rank next when every unranked node has another above it. It picks the one
// with the least overrulingCost.
func (o *Ordering) cycleBreaker() int {
	if !o.closed {
		o.findClosure()
	}
	best, least := 0, math.Inf(1)
	for node, above := range o.waiting {
		if above <= 0 || float64(above) >= least { // The node is ranked, or cannot be cheaper.
			continue
		}
		cost := o.overrulingCost(node)
		if cost < least {
			best, least = node, cost
		}
	}
	return best
}

// findClosure sets reach to the transitive closure of below.
func (o *Ordering) findClosure() {
	nodes := len(o.waiting)
	o.reach.reset(nodes)
	copy(o.reach.data, o.below.data)
	for via := range nodes {
		for node := range nodes {
			reach := o.reach.neighbours(node)
			if reach.has(via) {
				reach.union(o.reach.neighbours(via))
			}
		}
	}
	o.closed = true
}

// overrulingCost returns the cost of ranking a node next, which overrules its edges from all the unranked nodes.
//
// Each such edge costs 1. Only an edge on a cycle may be overruled, so any other makes the cost infinite. An edge
// high → node is on a cycle just if node reaches high. Each edge also costs a little for every node under its higher
// end. That adds less than 1 in all, so it only breaks ties, against the nodes that win the fewest comparisons.
func (o *Ordering) overrulingCost(node int) float64 {
	nodes := len(o.waiting)
	cost := float64(o.waiting[node])
	for high, above := range o.waiting {
		lower := o.below.neighbours(high)
		if above <= 0 || !lower.has(node) {
			continue
		}
		if !o.reach.neighbours(node).has(high) {
			return math.Inf(1)
		}
		cost += float64(lower.size()) / float64(nodes*nodes)
	}
	return cost
}
