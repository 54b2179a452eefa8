// Package linkgraph is the graph of a front end. Its nodes are the samples, and one more that is always zero, the
// ground. Each output is a link between the two nodes that it compares.
//
// The package answers the two questions that EP has about that graph. A [Pattern] says where the sparse factor over the
// samples has entries. An [Ordering], for one vector, and a [Closure], for one in each lane, say which outputs others imply.
package linkgraph

import (
	"slices"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Pattern says which samples each site compares, and where the sparse factor then has entries.
// The sample after the last is the ground, which is always zero and is in no entry.
type Pattern struct {
	Links   []kernel.Link // the plus and minus samples of each site
	EntryOf []int32       // the entry that joins them, unless minus is the ground

	lanes.Triangle // whose order is that in which the samples are eliminated
}

// LinkOf returns the samples that an output compares.
func LinkOf(r signs.Row, ground int) kernel.Link {
	if r.Minus == signs.Ground {
		return kernel.Link{int32(r.Plus), int32(ground)}
	}
	return kernel.Link{int32(r.Plus), int32(r.Minus)}
}

// Analyzer is the work space in which a pattern is found.
type Analyzer struct {
	joined graph
	left   []int   // the samples still to eliminate
	rank   []int32 // each sample's place in the order
}

// Analyze completes a pattern that has its links, in the memory that it has. It eliminates the samples of least degree first,
// which leaves only a few entries in each column if the links are nearly a forest.
func (a *Analyzer) Analyze(p *Pattern, samples int) {
	a.joined.reset(samples)
	for _, link := range p.Links {
		plus, minus := int(link[0]), int(link[1])
		if minus < samples {
			a.joined.join(plus, minus)
			a.joined.join(minus, plus)
		}
	}
	a.rank = zeros(a.rank, samples)
	a.left = zeros(a.left, samples)
	for i := range a.left {
		a.left[i] = i
	}
	p.Order = p.Order[:0]
	p.Entries = p.Entries[:0]
	p.Columns = zeros(p.Columns, samples)

	degree := 1
	for len(a.left) > 0 {
		before := len(a.left)
		a.eliminateUpTo(p, degree)
		if len(a.left) == before {
			degree++
		}
	}
	a.sortColumns(p)
	a.placeSites(p)
}

// eliminateUpTo passes once over the samples that are left, and eliminates each that has at most the given degree.
func (a *Analyzer) eliminateUpTo(p *Pattern, degree int) {
	rest := a.left[:0]
	for _, sample := range a.left {
		if a.joined.neighbours(sample).size() <= degree {
			a.eliminate(p, sample)
		} else {
			rest = append(rest, sample)
		}
	}
	a.left = rest
}

// eliminate gives a sample its column, and joins its neighbours to each other.
func (a *Analyzer) eliminate(p *Pattern, sample int) {
	a.rank[sample] = int32(len(p.Order))
	p.Order = append(p.Order, int32(sample))
	p.Columns[sample].First = int32(len(p.Entries))
	neighbours := a.joined.neighbours(sample)
	for other := range neighbours.all {
		p.Entries = append(p.Entries, kernel.Link{int32(sample), int32(other)})
		joined := a.joined.neighbours(other)
		joined.union(neighbours)
		joined.remove(sample)
		joined.remove(other)
	}
	p.Columns[sample].End = int32(len(p.Entries))
}

// sortColumns puts the entries of each column in the order in which their rows are eliminated.
func (a *Analyzer) sortColumns(p *Pattern) {
	byRank := func(x, y kernel.Link) int { return int(a.rank[x[1]] - a.rank[y[1]]) }
	for _, column := range p.Columns {
		if column.End-column.First > 1 {
			slices.SortFunc(p.Entries[column.First:column.End], byRank)
		}
	}
}

// placeSites finds the entry that joins the two samples of each comparator's site.
func (a *Analyzer) placeSites(p *Pattern) {
	p.EntryOf = zeros(p.EntryOf, len(p.Links))
	ground := int32(len(p.Order))
	for i, link := range p.Links {
		column, row := link[0], link[1]
		if row == ground {
			continue
		}
		if a.rank[row] < a.rank[column] {
			column, row = row, column
		}
		p.EntryOf[i] = p.Seek(p.Columns[column].First, row)
	}
}

// Seek returns the first entry that lies in the row, starting at the entry from. There must be one.
func (p *Pattern) Seek(from, row int32) int32 {
	e := from
	for p.Entries[e][1] != row {
		e++
	}
	return e
}

// Updates returns about how many products a factorization with the pattern takes.
func (p *Pattern) Updates() int {
	sum := 0
	for _, column := range p.Columns {
		n := int(column.End - column.First)
		sum += n * (n + 1) / 2
	}
	return sum
}
