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
// of the OFDM LMMSE detector, summed over the used tones. It takes the same options, but not BPSK.
//
// Each tone and its mirror image is searched like a flat link with twice the outputs, so N tones
// take about 4N times Greedy's operations and 2N times its memory. That may not exceed 2 GiB.
// A design depends on the tones only through how finely they sample the response, so if there are
// too many, design for fewer.
func GreedyOFDM(link ofdm.Link, comparators int, opts ...Option) (*Network, error) {
	if err := link.Validate(); err != nil {
		return nil, err
	}
	antennas, users := link.Dims()
	o, err := configure(antennas, comparators, opts)
	if err == nil {
		err = check.Proper(o.scheme.Axes * o.scheme.Bits)
	}
	if err != nil {
		return nil, err
	}
	m, err := band.ForLink(link.Taps, link.Tones, link.Used, (*realform.Covariance)(link.Uncertainty), link.SignalVar, link.NoiseVar)
	if err != nil {
		return nil, err
	}
	size := o.size(antennas, users, comparators)
	size.Band = m.Layout
	if _, err := limit.GreedyOFDM(size); err != nil {
		return nil, err
	}
	return o.greedy(antennas, comparators, func(s *dense.Scratch, c *candidates) (passer, error) {
		return o.slotBySlot(s, c, newBandSearch(o.ctx, s, m.Observe(s, c.Front), comparators)), nil
	})
}

// bandSearch has a search for each pair of tones, in which an output takes a place for its real
// part and one for its imaginary. Their innovations are uncorrelated, so their gains add.
type bandSearch struct {
	ctx     context.Context
	outputs *band.Outputs
	pairs   []pairSearch
	samples int
}

type pairSearch struct {
	band.Pair
	search
}

func newBandSearch(ctx context.Context, s *dense.Scratch, outputs *band.Outputs, slots int) *bandSearch {
	b, powers := &bandSearch{ctx: ctx, outputs: outputs, samples: outputs.Front.Samples()}, outputs.Powers(s)
	_, streams := outputs.Dims()
	for _, p := range outputs.Pairs() {
		loading, n := outputs.Loading(s, p, streams), p.Parts*(b.samples+slots)
		one := newSearch(ctx, s, make([]int, n), s.Matrix(loading.Rows, n), loading)
		clear(one.table.Data)
		one.own = slices.Repeat(powers.Row(p.Tone), p.Parts)
		b.pairs = append(b.pairs, pairSearch{p, one})
	}
	return b
}

// put gives an output the places of the ADC or slot with the given number. Then, for each pair,
// it calls do with each place that is filled.
func (b *bandSearch) put(number, output int, do func(p *pairSearch, place int)) {
	s := dense.Borrow()
	defer s.Release()
	re, im := b.outputs.Spectrum(s, output)
	for i := 0; i < len(b.pairs) && b.ctx.Err() == nil; i++ {
		p := &b.pairs[i]
		first := p.Parts * number
		p.RealRow(p.table.Row(first), re, im)
		if p.Parts == 2 {
			p.ImagRow(p.table.Row(first+1), re, im)
		}
		for part := range p.Parts {
			p.chosen[first+part] = part*re.Cols + output
			for k := range p.loading.Rows {
				p.onOutputs.Row(k)[first+part] = p.loading.At(k, p.chosen[first+part])
			}
			do(p, first+part)
		}
	}
}

func (b *bandSearch) begin(slots []int) {
	for number := range b.samples + len(slots) {
		output := number
		if number >= b.samples {
			output = slots[number-b.samples]
		}
		b.put(number, max(output, 0), func(p *pairSearch, place int) {
			if output == signs.Empty || number == b.samples {
				p.chosen[place] = signs.Empty
			}
		})
	}
	for i := 0; i < len(b.pairs) && b.ctx.Err() == nil; i++ {
		b.pairs[i].rebuild()
	}
}

func (b *bandSearch) fill(slot, output int) {
	b.put(b.samples+slot, output, func(p *pairSearch, place int) { p.advance(place, place+p.Parts) })
}

func (b *bandSearch) addGains(total []float64) {
	for _, p := range b.pairs {
		for gains := range slices.Chunk(p.gains, len(total)) {
			floats.Add(total, gains)
		}
	}
}
