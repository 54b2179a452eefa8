package dense

import "github.com/onebit-mimo/onebit/internal/numeric/kernel"

const tile = kernel.Tile

// panels holds the first rows of a wide matrix in the order in which kernel.MulStrip reads them.
// Each panel is kernel.Tile columns of all those rows, and is contiguous in memory.
type panels struct {
	data  []float64
	depth int // the number of rows
}

// from returns the rows from k on, starting at a column j that opens a panel.
func (p panels) from(k, j int) kernel.Tiled {
	return kernel.Tiled{Data: p.data[j*p.depth+k*tile:], Row: tile, Panel: int32(tile * p.depth)}
}

// leftT returns the transpose of four columns from j on.
func (p panels) leftT(j int) kernel.Left {
	within := j % tile
	panel := (j - within) * p.depth
	return kernel.Left{Data: p.data[panel+within:], Row: 1, Step: tile}
}

// pack copies the first rows of m into the panels.
func (p panels) pack(m Matrix) {
	for k := range p.depth {
		row := m.Row(k)
		j := 0
		for ; j+tile <= len(row); j += tile {
			// Unlike copy, the assignment of an array makes no call.
			values := [tile]float64(row[j:])
			target := (*[tile]float64)(p.data[j*p.depth+k*tile:])
			*target = values
		}
		if j < len(row) {
			copy(p.data[j*p.depth+k*tile:], row[j:])
		}
	}
}
