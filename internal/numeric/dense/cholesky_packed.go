package dense

import "github.com/onebit-mimo/onebit/internal/numeric/kernel"

// factorPacked is Factor for a large matrix, and returns the number of variables that it keeps.
//
// It factors depthBlock rows at a time, and packs a copy of them into panels. That copy then serves
// as both operands of the product that updates the rows below. The receiver is a value, so that
// only the factorizations that come here escape to the heap.
func (c Cholesky) factorPacked() (kept int) {
	s := Borrow()
	defer s.Release()
	n := Pad(c.u.Rows)
	parallel := n >= ParallelOrder
	buffer := s.take(depthBlock * (c.u.Cols + tile))
	for top := 0; top < n; top += depthBlock {
		rest := c.u.Slice(top, top, n-top, c.u.Cols-top)
		packed := panels{data: buffer, depth: min(depthBlock, rest.Rows)}
		blocks := Blocks(rest.Cols, columnBlock)

		// The first block of columns holds the diagonal, which all the others need.
		c.solvePanels(packed, rest, top, 0)
		Each(blocks-1, parallel, func(i int) {
			c.solvePanels(packed, rest, top, (i+1)*columnBlock)
		})
		// The blocks on the right reach down the furthest, so they start first.
		Each(blocks, parallel, func(i int) {
			packed.updateBelow(rest, (blocks-1-i)*columnBlock)
		})
	}
	return c.kept
}

// solvePanels turns the top rows of rest into rows of U, in the block of columns that starts at from,
// and leaves a copy of them in p. The corner of rest is element (top, top) of the whole matrix.
// Whole tiles are computed, though part of one may lie under the diagonal.
func (c *Cholesky) solvePanels(p panels, rest Matrix, top, from int) {
	to := min(from+columnBlock, rest.Cols)
	for i := 0; i < p.depth; i += lanes {
		j := max(from, i-i%tile)
		rows := rest.from(i, j)
		if i > 0 {
			kernel.MulStrip(rows, p.leftT(i), p.from(0, j), i, to-j, -1, kernel.Accumulate)
		}
		if from == 0 {
			c.invertBlock(top + i)
		}
		kernel.MulStrip(p.from(i, j), c.block(top+i), rows, lanes, to-j, 1, kernel.Overwrite)
		kernel.MulStrip(rows, c.block(top+i), rows, lanes, to-j, 1, kernel.Overwrite)
	}
}

// updateBelow subtracts pᵀp from the upper triangle of the rows of rest that lie under p, in the
// block of columns that starts at from.
func (p panels) updateBelow(rest Matrix, from int) {
	to := min(from+columnBlock, rest.Cols)
	for i := p.depth; i < min(rest.Rows, to); i += lanes {
		j := max(from, i-i%tile)
		kernel.MulStrip(rest.from(i, j), p.leftT(i), p.from(0, j), p.depth, to-j, -1, kernel.Accumulate)
	}
}
