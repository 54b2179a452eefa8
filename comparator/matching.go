package comparator

import (
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
)

const unmatched = -1

// completeDisjoint grows a set of disjoint pairs that has left no allowed pair free, until it has
// the given number of comparators. It rewires some of the pairs to make room, and fails only if
// no such wiring exists.
func (o *options) completeDisjoint(antennas int, pairs []Pair, comparators int) (*Network, error) {
	m := newMatching(2*antennas, o.allowed, pairs)
	size := len(pairs)
	for root := 0; root < len(m.mate) && size < comparators; root++ {
		if m.mate[root] != unmatched {
			continue
		}
		if m.augment(root) {
			size++
		}
	}
	if size < comparators {
		return nil, check.Value("comparators is %d, want at most the %d disjoint ones that the allowed pairs hold", comparators, size)
	}
	var chosen []Pair
	for plus, minus := range m.mate {
		if plus < minus {
			chosen = append(chosen, Pair{Plus: plus, Minus: minus})
		}
	}
	return o.network(antennas, chosen), nil
}

// matching is the state of Edmonds' blossom algorithm. The vertices of its graph are the samples,
// the edges are the allowed pairs, and the matched edges are the comparators.
//
// The algorithm grows a tree of paths from an unmatched root, whose edges are unmatched and matched
// in turn. If such a path ends at another unmatched sample, swapping its two kinds of edge gains a
// comparator. An odd cycle in the tree is a blossom, and is treated as one sample, its base.
type matching struct {
	neighbours [][]int // the samples that each sample may be paired with
	mate       []int   // the sample that each sample is paired with, or unmatched

	// These describe the tree.
	parent []int  // the sample from which each was reached by an unmatched edge, or unmatched
	base   []int  // the base of each sample's blossom, or the sample itself
	even   []bool // whether a path of even length leads from the root to each sample
	queue  []int  // the even samples whose edges are still to be tried
}

func newMatching(samples int, allowed, matched []Pair) *matching {
	m := &matching{neighbours: make([][]int, samples), mate: slices.Repeat([]int{unmatched}, samples)}
	for _, p := range allowed {
		m.neighbours[p.Plus] = append(m.neighbours[p.Plus], p.Minus)
		m.neighbours[p.Minus] = append(m.neighbours[p.Minus], p.Plus)
	}
	for _, p := range matched {
		m.match(p.Plus, p.Minus)
	}
	return m
}

func (m *matching) match(v, w int) {
	m.mate[v] = w
	m.mate[w] = v
}

// augment looks for an alternating path from root to another unmatched sample. If there is
// one, it swaps the edges along it and returns true.
func (m *matching) augment(root int) bool {
	m.startTree(root)
	for len(m.queue) > 0 {
		v := m.queue[0]
		m.queue = m.queue[1:]
		for _, w := range m.neighbours[v] {
			if m.base[v] == m.base[w] || m.mate[v] == w {
				continue
			}
			if m.even[w] {
				m.contractBlossom(v, w)
				continue
			}
			if m.parent[w] != unmatched {
				continue
			}
			m.parent[w] = v
			if m.mate[w] == unmatched {
				m.swapPath(w)
				return true
			}
			m.markEven(m.mate[w])
		}
	}
	return false
}

// startTree starts a tree that holds only the root.
func (m *matching) startTree(root int) {
	samples := len(m.mate)
	m.parent = slices.Repeat([]int{unmatched}, samples)
	m.base = make([]int, samples)
	for v := range m.base {
		m.base[v] = v
	}
	m.even = make([]bool, samples)
	m.queue = nil
	m.markEven(root)
}

func (m *matching) markEven(v int) {
	if !m.even[v] {
		m.even[v] = true
		m.queue = append(m.queue, v)
	}
}

// contractBlossom merges the odd cycle that the edge between two even samples closes. Every sample
// on it is then even, as a path may go round the cycle either way.
func (m *matching) contractBlossom(v, w int) {
	base := m.commonAncestor(v, w)
	inside := make([]bool, len(m.mate))
	m.markSide(v, w, base, inside)
	m.markSide(w, v, base, inside)
	for u := range m.base {
		if inside[m.base[u]] {
			m.base[u] = base
			m.markEven(u)
		}
	}
}

// commonAncestor returns the first base that lies on the paths from both v and w to the root.
func (m *matching) commonAncestor(v, w int) int {
	onPath := make([]bool, len(m.mate))
	v = m.base[v]
	onPath[v] = true
	for m.mate[v] != unmatched { // Only the root has no mate.
		v = m.nextBase(v)
		onPath[v] = true
	}
	w = m.base[w]
	for !onPath[w] {
		w = m.nextBase(w)
	}
	return w
}

// nextBase goes from a base towards the root, by a matched edge and then an unmatched one.
func (m *matching) nextBase(v int) int { return m.base[m.parent[m.mate[v]]] }

// markSide marks the blossoms on one side of the cycle, from v up to the base. It also points
// their parents the other way round the cycle, starting with the sample across the closing edge.
func (m *matching) markSide(v, across, base int, inside []bool) {
	for m.base[v] != base {
		mate := m.mate[v]
		inside[m.base[v]] = true
		inside[m.base[mate]] = true
		m.parent[v] = across
		across = mate
		v = m.parent[mate]
	}
}

// swapPath swaps the matched and the unmatched edges on the path from w back to the root.
func (m *matching) swapPath(w int) {
	for w != unmatched {
		v := m.parent[w]
		next := m.mate[v]
		m.match(v, w)
		w = next
	}
}
