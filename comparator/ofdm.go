package comparator

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// GreedyOFDM is [Greedy] for a wideband link: one network for the whole band, for low MSE
// of the OFDM LMMSE detector, summed over the used tones. It takes the same options, except
// that the constellation may not be BPSK.
//
// Each tone and its mirror image are searched like a flat link with twice the outputs, so N tones
// take about 4N times Greedy's operations and 2N times its memory, which may not exceed 2 GiB.
// A design depends on the tones only through how finely they sample the response, so if there are
// too many, design for fewer.
func GreedyOFDM(link ofdm.Link, comparators int, opts ...Option) (*Network, error) {
	if err := link.Validate(); err != nil {
		return nil, err
	}
	antennas, users := link.Dims()
	o, err := configure(antennas, comparators, opts)
	if err != nil {
		return nil, err
	}
	if err := check.Proper(o.symbolBits()); err != nil {
		return nil, err
	}
	uncertainty := (*realform.Covariance)(link.Uncertainty)
	model, err := band.ForLink(link.Taps, link.Tones, link.Used, uncertainty, link.SignalVar, link.NoiseVar)
	if err != nil {
		return nil, err
	}
	size := o.size(antennas, users, comparators)
	size.Band = model.Layout
	if _, err := limit.GreedyOFDM(size); err != nil {
		return nil, err
	}
	return o.greedy(antennas, comparators, func(s *dense.Scratch, c *candidates) (pass, error) {
		search := newBandSearch(o.ctx, s, model.Observe(s, c.Front), comparators)
		return o.slotBySlot(s, c, search), nil
	})
}

// bandSearch is the scorer of a wideband link. It has a search for each tone and its mirror
// image. There, an output's DFT has a real and an imaginary part, unless the tone is its own image.
// Each part takes a place of its own. Their innovations are uncorrelated, so their gains add.
type bandSearch struct {
	ctx      context.Context
	outputs  *band.Outputs
	searches []toneSearch
	samples  int
}

// toneSearch is the search of one tone and its image. Its candidates are the real parts of all
// outputs, and then any imaginary parts. In its places, the parts of one output are neighbours.
type toneSearch struct {
	band.Pair
	search
}

func newBandSearch(ctx context.Context, s *dense.Scratch, outputs *band.Outputs, slots int) *bandSearch {
	b := &bandSearch{ctx: ctx, outputs: outputs, samples: outputs.Front.Samples()}
	powers := outputs.Powers(s)
	_, streams := outputs.Dims()
	for _, tones := range outputs.Pairs() {
		places := tones.Parts * (b.samples + slots)
		loading := outputs.Loading(s, tones, streams)
		onOutputs := s.Matrix(loading.Rows, places)
		search := newSearch(ctx, s, make([]int, places), onOutputs, loading)
		clear(search.table.Data)
		search.ownVariances = slices.Repeat(powers.Row(tones.Tone), tones.Parts)
		b.searches = append(b.searches, toneSearch{Pair: tones, search: search})
	}
	return b
}

// put sets the output at a position, where the ADCs come first and the slots follow. It calls
// placed as soon as each part has its place in each search.
func (b *bandSearch) put(position, output int, placed func(t *toneSearch, place int)) {
	s := dense.Borrow()
	defer s.Release()
	re, im := b.outputs.Spectrum(s, output)
	outputs := re.Cols
	for i := 0; i < len(b.searches) && b.ctx.Err() == nil; i++ {
		t := &b.searches[i]
		first := t.Parts * position
		t.RealRow(t.table.Row(first), re, im)
		if t.Parts == 2 {
			t.ImagRow(t.table.Row(first+1), re, im)
		}
		for part := range t.Parts {
			place := first + part
			candidate := part*outputs + output
			t.chosen[place] = candidate
			for stream := range t.loading.Rows {
				t.onOutputs.Row(stream)[place] = t.loading.At(stream, candidate)
			}
			placed(t, place)
		}
	}
}

func (b *bandSearch) begin(slots []int) {
	keep := func(*toneSearch, int) {}
	vacate := func(t *toneSearch, place int) { t.chosen[place] = signs.Empty }
	for adc := range b.samples {
		b.put(adc, adc, keep)
	}
	for slot, output := range slots {
		position := b.samples + slot
		switch {
		case output == signs.Empty:
			b.put(position, 0, vacate) // Any output will do, as a vacant place has no weight.
		case slot == 0:
			b.put(position, output, vacate)
		default:
			b.put(position, output, keep)
		}
	}
	for i := 0; i < len(b.searches) && b.ctx.Err() == nil; i++ {
		b.searches[i].rebuild()
	}
}

func (b *bandSearch) fill(slot, output int) {
	b.put(b.samples+slot, output, func(t *toneSearch, place int) {
		t.advance(place, place+t.Parts) // This opens the same part of the next slot.
	})
}

func (b *bandSearch) addGains(total []float64) {
	for _, t := range b.searches {
		for gainsOfPart := range slices.Chunk(t.gains, len(total)) {
			floats.Add(total, gainsOfPart)
		}
	}
}
