package linkgraph

import "math/bits"

// bitset is a set of nodes.
type bitset []uint64

func (b bitset) has(i int) bool { return b[i>>6]>>(i&63)&1 != 0 }
func (b bitset) add(i int)      { b[i>>6] |= 1 << (i & 63) }
func (b bitset) remove(i int)   { b[i>>6] &^= 1 << (i & 63) }

func (b bitset) union(other bitset) {
	for w := range b {
		b[w] |= other[w]
	}
}

func (b bitset) size() (n int) {
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

// firstOutside returns the least member that the other set lacks, or -1.
func (b bitset) firstOutside(other bitset) int {
	for w, word := range b {
		if rest := word &^ other[w]; rest != 0 {
			return w<<6 + bits.TrailingZeros64(rest)
		}
	}
	return -1
}

// all visits the members in ascending order.
func (b bitset) all(yield func(int) bool) {
	for w, word := range b {
		for ; word != 0; word &= word - 1 {
			if !yield(w<<6 + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// graph is a directed graph, with a bitset of so many words for each node.
type graph struct {
	words int
	data  []uint64
}

// reset leaves so many nodes, and no edges.
func (g *graph) reset(nodes int) {
	g.words = (nodes + 63) / 64
	g.data = zeros(g.data, nodes*g.words)
}

// neighbours returns the nodes to which a node has edges, sharing the data.
func (g *graph) neighbours(node int) bitset { return g.data[node*g.words:][:g.words] }

// join adds an edge.
func (g *graph) join(from, to int) { g.data[from*g.words+to>>6] |= 1 << (to & 63) }

// zeros returns n zeros, in the memory of old if that is large enough.
func zeros[T any](old []T, n int) []T {
	if cap(old) < n {
		return make([]T, n)
	}
	clear(old[:n])
	return old[:n]
}
