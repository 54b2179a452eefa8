package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// ordering turns outputs into as few constraints as say the same. Each output
// ranks two nodes, which are the samples and, last, the ground.
type ordering struct {
	below, reach, ranked graph
	waiting              []int // for each node, the unranked nodes said to be above it
	rank, order          []int
	signs                []float64
	closed               bool // reach holds the transitive closure of below
}

// ends returns the nodes that an output ranks.
func ends(r signs.Row, ground int, z float64) (high, low int) {
	if high, low = r.Plus, r.Minus; low == signs.Ground {
		low = ground
	}
	swap := (high ^ low) * int(math.Float64bits(z)>>63) // without a branch, which would be a guess
	return high ^ swap, low ^ swap
}

// prune returns the outputs z of the rows, with 0 for those that others imply. Where outputs
// contradict each other, it drops a few of them too. The result lasts until the next call.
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
func (o *ordering) prune(samples int, rows []signs.Row, z []float64) []float64 {
	nodes := samples + 1
	o.below.reset(nodes)
	o.waiting = zeros(o.waiting, nodes)
	for i := range rows {
		high, low := ends(rows[i], samples, z[i])
		o.below.of(high).add(low)
		o.waiting[low]++
	}
	o.sort()

	o.ranked.reset(nodes)
	for i := range rows {
		if high, low := ends(rows[i], samples, z[i]); o.rank[high] < o.rank[low] {
			o.ranked.of(o.rank[high]).add(o.rank[low])
		}
	}
	o.reach.reset(nodes)
	for high := nodes - 1; high >= 0; high-- {
		reach := o.reach.of(high)
		for low := range o.ranked.of(high).all {
			if reach.has(low) {
				o.ranked.of(high).remove(low)
				continue
			}
			reach.add(low)
			reach.union(o.reach.of(low))
		}
	}

	o.signs = zeros(o.signs, len(rows))
	for i := range rows {
		if high, low := ends(rows[i], samples, z[i]); o.ranked.of(o.rank[high]).has(o.rank[low]) {
			o.signs[i] = z[i]
		}
	}
	return o.signs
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
			if o.waiting[low]--; o.waiting[low] == 0 {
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
