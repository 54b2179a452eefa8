package band

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Filter is the LMMSE filter of a pair's streams, from the outputs' DFT. Where that DFT is complex,
// only the filters of the I streams are stored. A Q stream's filter is its I stream's, turned by j.
type Filter struct {
	Pair
	weights dense.Matrix
	Bias    []float64 // the gain on each stream, member by member
}

// realRows sets dst to the upper rows of the covariance of a pair's unknowns, which belong to the
// real parts of the outputs' DFT. The pair is given by its index.
type realRows func(dst dense.Matrix, pair int)

// LMMSE returns the filter of each pair.
func (o *Outputs) LMMSE(s *dense.Scratch) []Filter {
	pairs := o.Pairs()
	var setRealRows realRows
	if o.lags.few() {
		setRealRows = o.realRowsFromLags(s, pairs)
	} else {
		setRealRows = o.realRowsFromTones(s, pairs)
	}
	var filters []Filter
	mark := s.Mark()
	for k, p := range pairs {
		filters = append(filters, o.filter(s, p, func(dst dense.Matrix) { setRealRows(dst, k) }))
		s.Rewind(mark)
	}
	return filters
}

// realRowsFromTones computes the rows of all pairs at once, in memory from s. The function that it
// returns only copies them.
func (o *Outputs) realRowsFromTones(s *dense.Scratch, pairs []Pair) realRows {
	outputs := len(o.Scale)
	all := s.Dirty(len(pairs)*outputs, 2*outputs)
	mark := s.Mark()
	for i := range outputs {
		re, im := o.Spectrum(s, i)
		for k, p := range pairs {
			p.RealRow(all.Row(k*outputs+i), re, im)
		}
		s.Rewind(mark)
	}
	return func(dst dense.Matrix, pair int) { dst.Copy(all.Slice(pair*outputs, 0, outputs, dst.Cols)) }
}

// realRowsFromLags stores the outputs' covariances by lag, in memory from s. A few lags take far less
// room than the tones. The function that it returns takes their DFT at one pair's tone.
func (o *Outputs) realRowsFromLags(s *dense.Scratch, pairs []Pair) realRows {
	outputs := len(o.Scale)
	count := dense.Pad(o.countLags())
	all := s.Matrix(outputs*count, outputs)
	minusSin := s.Vector(count)
	unused := s.Vector(outputs) // takes the imaginary parts of a pair that has none
	mark := s.Mark()
	for i := range outputs {
		all.Slice(i*count, 0, count, outputs).CopyT(o.byLag(s, i))
		s.Rewind(mark)
	}
	return func(dst dense.Matrix, pair int) {
		tone := pairs[pair].Tone
		cos := o.lags.cos.Row(tone)
		sin := o.lags.sin.Row(tone)
		floats.ScaleTo(minusSin[:len(sin)], -1, sin)
		for i := range outputs {
			row := dst.Row(i)
			clear(row)
			withReal, withImag := row[:outputs], unused
			if len(row) > outputs {
				withImag = row[outputs:]
			}
			all.Slice(i*count, 0, count, outputs).AddMulVecsT(withReal, cos, withImag, minusSin)
		}
	}
}

// filter returns the LMMSE filter of one pair.
func (o *Outputs) filter(s *dense.Scratch, p Pair, setRealRows func(dense.Matrix)) Filter {
	_, streams := o.Dims()
	outputs := len(o.Scale)
	stored := streams / p.Parts // the streams of a member whose filters are stored
	gain := signs.Gain * o.Front.Fault(0).Kept()
	if o.Unquantized {
		gain = 1
	}
	// The imaginary parts have the same covariance as the real ones, and only the upper triangle is needed.
	setCovariance := func(c dense.Matrix) {
		if c.Rows != dense.Pad(c.Rows) {
			c.Clear() // for the sake of the padding
		}
		setRealRows(c.Slice(0, 0, outputs, c.Cols))
		if p.Parts == 2 {
			c.Slice(outputs, outputs, outputs, outputs).Copy(c.Slice(0, 0, outputs, outputs))
		}
	}
	// The pair's unknowns are the DFT times this scale. The weights include it, and so act on the DFT as it is.
	scale := math.Sqrt(float64(p.Parts))
	loading := o.Loading(s, p, stored)
	f := Filter{Pair: p, weights: signs.Solve(s, loading, gain*scale, setCovariance)}

	storedBias := signs.Bias(f.weights, loading, gain/scale)
	for ofMember := range slices.Chunk(storedBias, stored) {
		for range p.Parts { // A Q stream has the bias of its I stream.
			f.Bias = append(f.Bias, ofMember...)
		}
	}
	if o.Unquantized {
		o.toCallersUnits(f.weights)
	}
	return f
}

// toCallersUnits turns weights on samples of unit variance into weights on the samples as the caller has them.
func (o *Outputs) toCallersUnits(weights dense.Matrix) {
	for k := range weights.Rows {
		for part := range slices.Chunk(weights.Row(k), len(o.Scale)) {
			floats.Mul(part, o.Scale)
			floats.Scale(1/o.NoiseStd, part)
		}
	}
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
	input := s.Vector(2 * len(re))
	estimates := s.Vector(f.weights.Rows)

	// The I streams come from the DFT itself.
	copy(input, re)
	copy(input[len(re):], im)
	f.weights.MulVec(estimates, input)
	for i := range f.Members {
		copy(x[2*i*users:][:users], estimates[i*users:])
	}

	// The Q streams come from -j times the DFT, or for the image from j times it.
	copy(input, im)
	floats.ScaleTo(input[len(re):], -1, re)
	f.weights.MulVec(estimates, input)
	for i, member := range f.Members {
		floats.ScaleTo(x[(2*i+1)*users:][:users], member.sign, estimates[i*users:][:users])
	}
}
