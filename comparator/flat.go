package comparator

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// flatSearch is the search of a flat link.
type flatSearch struct {
	search
	outputs signs.Subset
	samples int
	sources []float64
}

func newFlatSearch(ctx context.Context, s *dense.Scratch, model signs.Model, front *signs.Front, slots int) *flatSearch {
	n, outputs := model.F.Rows+slots, model.Observe(s, front)
	f := &flatSearch{outputs: outputs.Subset(s, n), samples: model.F.Rows, sources: s.Vector(model.F.Cols)}
	f.search = newSearch(ctx, s, f.outputs.Chosen, f.outputs.Sources.Slice(0, 0, model.Streams, n), streamLoading(outputs, model))
	return f
}

func streamLoading(outputs *signs.Outputs, model signs.Model) dense.Matrix {
	return outputs.Loading.Slice(0, 0, model.Streams, outputs.Loading.Cols)
}

func (f *flatSearch) begin(slots []int) { f.beginAt(slots, 0) }

// beginAt fills the slots, and opens one.
func (f *flatSearch) beginAt(slots []int, open int) {
	for i := range f.samples {
		f.outputs.Set(i, i, f.sources)
	}
	for i, output := range slots {
		f.outputs.Set(f.samples+i, output, f.sources)
	}
	f.eachBlock(updateBlock, func(from, cols int) {
		f.outputs.Covariances(f.table.Slice(0, from, f.table.Rows, cols), from)
	})
	f.rebuild(f.samples + open)
}

func (f *flatSearch) fill(slot, output int) { f.tryFill(slot, output) }

// tryFill is fill, and reports whether that took an update rather than a rebuild.
func (f *flatSearch) tryFill(slot, output int) (updated bool) {
	place := f.samples + slot
	f.outputs.Set(place, output, f.sources)
	f.eachBlock(updateBlock, func(from, cols int) {
		f.outputs.CovarianceRow(f.table.Row(place)[from:from+cols], place, f.sources, from)
	})
	return f.advance(place, place+1)
}

func (f *flatSearch) addGains(total []float64) { floats.Add(total, f.gains) }
