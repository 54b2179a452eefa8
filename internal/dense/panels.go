package dense

import "github.com/onebit-mimo/onebit/internal/kernel"

const tile = kernel.Tile

// panels holds a few rows of a wide matrix as contiguous groups of kernel.Tile
// columns, the order in which kernel.MulStrip reads them.
type panels struct {
	data  []float64
	depth int
}

// panel returns the columns from j to the end of their group.
func (p panels) panel(j int) Matrix {
	return Matrix{p.depth, tile - j%tile, tile, p.data[j/tile*tile*p.depth+j%tile:]}
}

func (p panels) right(k, j int) kernel.Right {
	return kernel.Right{Data: p.panel(j).Data[k*tile:], Row: tile, Panel: tile * p.depth}
}

// pack reads the columns of m in [from, to), where from starts a panel.
func (p panels) pack(m Matrix, from, to int) {
	for k := range p.depth {
		row, packed := m.Row(k)[:to], p.data[k*tile:]
		for j := from; j < to; j += tile {
			copyTile(packed[j*p.depth:], row[j:], to-j)
		}
	}
}

// unpack is the inverse of pack.
func (p panels) unpack(m Matrix, from, to int) {
	for k := range p.depth {
		row, packed := m.Row(k)[:to], p.data[k*tile:]
		for j := from; j < to; j += tile {
			copyTile(row[j:], packed[j*p.depth:], to-j)
		}
	}
}

func copyTile(dst, src []float64, n int) { copy(dst[:min(n, tile)], src) }
