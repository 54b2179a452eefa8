package band

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Filter is the LMMSE filter of a pair's streams, from the outputs' DFT. Where that is complex,
// a Q stream's filter is its I stream's turned by j, and is not stored.
type Filter struct {
	Pair
	weights dense.Matrix
	Bias    []float64 // the gain on each stream, member by member
}

// LMMSE returns the filter of each pair.
func (o *Outputs) LMMSE(s *dense.Scratch) (filters []Filter) {
	pairs, prepare := o.Pairs(), o.topsByLag
	if o.lags.fourier != nil {
		prepare = o.topsByTone
	}
	fill, mark := prepare(s, pairs), s.Mark()
	for k, p := range pairs {
		filters = append(filters, o.filter(s, p, func(top dense.Matrix) { fill(top, k) }))
		s.Rewind(mark)
	}
	return filters
}

// topsByTone returns what sets the rows of the real parts in a pair's covariance. It holds
// those of all pairs, in memory from s.
func (o *Outputs) topsByTone(s *dense.Scratch, pairs []Pair) func(top dense.Matrix, pair int) {
	outputs := len(o.Scale)
	tops, mark := s.Dirty(len(pairs)*outputs, 2*outputs), s.Mark()
	for i := range outputs {
		re, im := o.Spectrum(s, i)
		for k, p := range pairs {
			p.RealRow(tops.Row(k*outputs+i), re, im)
		}
		s.Rewind(mark)
	}
	return func(top dense.Matrix, pair int) { top.Copy(tops.Slice(pair*outputs, 0, outputs, top.Cols)) }
}

// topsByLag is topsByTone for few lags, which take far less room than the tones.
func (o *Outputs) topsByLag(s *dense.Scratch, pairs []Pair) func(top dense.Matrix, pair int) {
	outputs, count := len(o.Scale), dense.Pad(o.countLags())
	all := s.Matrix(outputs*count, outputs)
	minusSin := s.Vector(count)
	spare := s.Vector(outputs)
	mark := s.Mark()
	for i := range outputs {
		all.Slice(i*count, 0, count, outputs).CopyT(o.byLag(s, i))
		s.Rewind(mark)
	}
	return func(top dense.Matrix, pair int) {
		cos, sin := o.lags.cos.Row(pairs[pair].Tone), o.lags.sin.Row(pairs[pair].Tone)
		floats.ScaleTo(minusSin[:len(sin)], -1, sin)
		for i := range outputs {
			row, right := top.Row(i), spare
			clear(row)
			if len(row) > outputs {
				right = row[outputs:]
			}
			all.Slice(i*count, 0, count, outputs).AddMulVecsT(row[:outputs], cos, right, minusSin)
		}
	}
}

func (o *Outputs) filter(s *dense.Scratch, p Pair, setTop func(dense.Matrix)) Filter {
	_, streams := o.Dims()
	outputs, each, gain := len(o.Scale), streams/p.Parts, signs.Gain*o.Front.Fault(0).Kept()
	if o.Unquantized {
		gain = 1
	}
	loading, root := o.Loading(s, p, each), math.Sqrt(float64(p.Parts)) // with which it takes the DFT as it is
	f := Filter{Pair: p, weights: signs.Solve(s, loading, gain*root, func(c dense.Matrix) {
		if c.Rows != dense.Pad(c.Rows) {
			c.Clear()
		}
		setTop(c.Slice(0, 0, outputs, c.Cols))
		if p.Parts == 2 {
			c.Slice(outputs, outputs, outputs, outputs).Copy(c.Slice(0, 0, outputs, outputs))
		}
	})}
	for bias := range slices.Chunk(signs.Bias(f.weights, loading, gain/root), each) {
		for range p.Parts {
			f.Bias = append(f.Bias, bias...)
		}
	}
	for k := 0; o.Unquantized && k < f.weights.Rows; k++ { // whose outputs come in the caller's units
		for part := range slices.Chunk(f.weights.Row(k), outputs) {
			floats.Mul(part, o.Scale)
			floats.Scale(1/o.NoiseStd, part)
		}
	}
	return f
}

// Apply sets x to the estimates of the streams at unit variance, in the order of Bias, from the
// outputs' DFT at the pair's tone.
func (f *Filter) Apply(s *dense.Scratch, x, re, im []float64) {
	if f.Parts == 1 {
		f.weights.MulVec(x, re)
		return
	}
	defer s.Rewind(s.Mark())
	users := f.weights.Rows / len(f.Members)
	unknowns := s.Vector(2 * len(re))
	found := s.Vector(f.weights.Rows)
	copy(unknowns, re)
	copy(unknowns[len(re):], im)
	f.weights.MulVec(found, unknowns)
	for i := range f.Members {
		copy(x[2*i*users:][:users], found[i*users:])
	}
	copy(unknowns, im)
	floats.ScaleTo(unknowns[len(re):], -1, re)
	f.weights.MulVec(found, unknowns)
	for i, member := range f.Members {
		floats.ScaleTo(x[(2*i+1)*users:][:users], member.sign, found[i*users:][:users])
	}
}
