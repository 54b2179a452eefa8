package linkgraph

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Triangles is the graph of a pattern, in which the ground comes last and is joined to every sample.
// Its edges are the entries of the factor, and then those to the ground by sample. Each runs from the
// earlier of its ends to the later.
type Triangles struct {
	edges      int
	all        []triangle // in the order of their first nodes
	edgeOf     []int32    // by site
	directions []float64  // by site: 1 if it runs from plus to minus as its edge does, and otherwise -1

	samples int
	links   []kernel.Link
}

// triangle is the edges between three nodes, named by their places in the order. Its size is padded to a power of two.
type triangle struct{ firstSecond, firstThird, secondThird, _ int32 }

// NewTriangles returns the graph of a pattern that has been analyzed.
func NewTriangles(p *Pattern) Triangles {
	entries := int32(len(p.Entries))
	ground := int32(len(p.Order))
	t := Triangles{edges: int(entries + ground), samples: len(p.Order), links: p.Links}
	for _, first := range p.Order {
		column := p.Columns[first]
		for a := column.First; a < column.End; a++ {
			second := p.Entries[a][1]
			t.all = append(t.all, triangle{firstSecond: a, firstThird: entries + first, secondThird: entries + second})
			for b := a + 1; b < column.End; b++ {
				closing := p.Seek(p.Columns[second].First, p.Entries[b][1])
				t.all = append(t.all, triangle{firstSecond: a, firstThird: b, secondThird: closing})
			}
		}
	}
	for i, link := range p.Links {
		edge := p.EntryOf[i]
		direction := 1.0
		if link[1] == ground {
			edge = entries + link[0]
		} else if p.Entries[edge][0] != link[0] {
			direction = -1
		}
		t.edgeOf = append(t.edgeOf, edge)
		t.directions = append(t.directions, direction)
	}
	return t
}

// Closure finds the outputs that others imply, as [Ordering.Prune] does, but in all lanes at once.
//
// Elimination has made the graph chordal. So all that the outputs imply about its edges follows from
// one pass forwards through the triangles and one pass back, as in L. Planken, M. de Weerdt and
// R. van der Krogt, "P³C: a new algorithm for the simple temporal problem", ICAPS 2008.
type Closure struct {
	graph          Triangles
	above          lanes.Vector // by edge: 1 if its earlier end is known to be above the later, -1 if below, or else 0
	implied        lanes.Vector // by edge: 1 if a longer path says so too, or else 0
	contradictions lanes.Vector // one for each lane: 1 if the outputs contradict each other, or else 0
}

// NewClosure returns the work space for a graph, in memory from s.
func NewClosure(s *dense.Scratch, w lanes.Width, t *Triangles) Closure {
	return Closure{
		graph:          *t,
		above:          w.Dirty(s, t.edges),
		implied:        w.Dirty(s, t.edges),
		contradictions: w.Vector(s, 1),
	}
}

// Silence takes the outputs of a vector in each lane, and sets those to 0 that [Ordering.Prune] would drop. The
// rows of z are the same vectors, and the spare lanes repeat the last. It uses the ordering for any whose outputs contradict
// each other, which the triangles cannot resolve.
func (c *Closure) Silence(s *dense.Scratch, w lanes.Width, signs lanes.Vector, z dense.Matrix, o *Ordering) {
	c.silenceImplied(w, signs)
	for lane := range int(w) {
		if w.At(c.contradictions, 0, lane) > 0 {
			mark := s.Mark()
			kept := s.Vector(z.Cols)
			copy(kept, z.Row(min(lane, z.Rows-1)))
			o.silence(c.graph.samples, c.graph.links, kept)
			w.Put(signs, lane, kept)
			s.Rewind(mark)
		}
	}
}

// silenceImpliedLane sets the signs of implied outputs to 0. The signs of a lane whose outputs
// contradict each other are meaningless afterwards.
//
//lanes:kernel
func (c *Closure) silenceImpliedLane(signs lanes.Vector) {
	for e := range c.above {
		c.above[e] = 0
		c.implied[e] = 0
	}
	for i, edge := range c.graph.edgeOf {
		c.above[edge] = c.graph.directions[i] * signs[i]
	}
	var contradiction float64
	for _, t := range c.graph.all {
		byPath := alongPath(-c.above[t.firstSecond], c.above[t.firstThird])
		contradiction = max(contradiction, -byPath*c.above[t.secondThird])
		c.imply(t.secondThird, byPath)
	}
	for i := len(c.graph.all) - 1; i >= 0; i-- {
		t := c.graph.all[i]
		c.imply(t.firstSecond, alongPath(c.above[t.firstThird], -c.above[t.secondThird]))
		c.imply(t.firstThird, alongPath(c.above[t.firstSecond], c.above[t.secondThird]))
	}
	for i, edge := range c.graph.edgeOf {
		signs[i] *= 1 - c.implied[edge]
	}
	c.contradictions[0] = contradiction
}

// alongPath returns the order of the ends of a path of two edges, given the order along each edge. An order is 1, -1
// or, if it is unknown, 0. The ends are ordered only if both edges go the same way.
func alongPath(first, second float64) float64 { return first * max(first*second, 0) }

// imply gives an edge the order that a longer path has, unless that is unknown. It is for one lane.
func (c *Closure) imply(edge int32, byPath float64) {
	known := math.Abs(byPath)
	c.above[edge] = byPath + (1-known)*c.above[edge]
	c.implied[edge] = max(c.implied[edge], known)
}
