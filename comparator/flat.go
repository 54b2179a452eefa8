package comparator

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// flatSearch is the scorer of a flat link. It fills the table of its search by the arcsine law.
type flatSearch struct {
	search
	outputs signs.Subset // the outputs in use; the search shares its Chosen and its Sources
	samples int          // 2Nr, which is also the place of the first slot
	sources []float64    // the covariances of the sources with the input that was placed last
}

func newFlatSearch(ctx context.Context, s *dense.Scratch, model signs.Model, front *signs.Front, slots int) *flatSearch {
	samples := model.F.Rows
	places := samples + slots
	all := model.Observe(s, front)
	inUse := all.Subset(s, places)
	sources := s.Vector(model.F.Cols)
	onOutputs := inUse.Sources.Slice(0, 0, model.Streams, places)
	return &flatSearch{
		search:  newSearch(ctx, s, inUse.Chosen, onOutputs, streamLoading(all, model)),
		outputs: inUse,
		samples: samples,
		sources: sources,
	}
}

// streamLoading returns the covariances of the streams with the candidates' inputs. It leaves out
// the other sources, which only interfere.
func streamLoading(outputs *signs.Outputs, model signs.Model) dense.Matrix {
	return outputs.Loading.Slice(0, 0, model.Streams, outputs.Loading.Cols)
}

func (f *flatSearch) begin(slots []int) { f.beginAt(slots, 0) }

// beginAt puts the given outputs in the slots, and then opens one slot.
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

// tryFill is fill. It reports whether an update was enough, or the search had to be rebuilt.
func (f *flatSearch) tryFill(slot, output int) (updated bool) {
	place := f.samples + slot
	f.outputs.Set(place, output, f.sources)
	f.eachBlock(updateBlock, func(from, cols int) {
		f.outputs.CovarianceRow(f.table.Row(place)[from:from+cols], place, f.sources, from)
	})
	return f.advance(place, place+1)
}

func (f *flatSearch) addGains(total []float64) { floats.Add(total, f.gains) }
