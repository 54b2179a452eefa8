package band

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Outputs is [signs.Outputs] over time: z(t) = sign(v(t)), where v holds the rows'
// differences scaled to unit variance.
type Outputs struct {
	*Model
	Front *signs.Front
	lags  lags
	Scale []float64
	gains dense.Matrix // Cov(v, w) on each used tone by itself, side by side
	// Unquantized has z = v, for the reference receiver.
	Unquantized bool
}

// Observe returns the outputs of a front end, in memory from s.
func (m *Model) Observe(s *dense.Scratch, front *signs.Front) *Outputs {
	o := &Outputs{Model: m, Front: front, lags: newLags(s, m), Scale: s.Vector(len(front.Rows()))}
	c := s.Vector(m.countLags())
	for i, r := range front.Rows() {
		o.own(c, r)
		blur := signs.Model{NoiseStd: m.NoiseStd}.InUnits(front.Fault(i).InputVar)
		o.Scale[i] = 1 / math.Sqrt(max(c[0], 0)+r.Taps()*(1+blur))
	}
	n, streams := m.Dims()
	all := s.Matrix(n, len(m.Used)*streams)
	for i, f := range m.F {
		all.Slice(0, i*streams, n, streams).Copy(f)
	}
	o.gains = s.Matrix(len(o.Scale), all.Cols)
	for i, r := range front.Rows() {
		r.Difference(o.gains.Row(i), &all)
	}
	kernel.ScaleRows(o.gains.Whole(), o.gains.Whole(), o.Scale)
	return o
}

// own sets dst to the covariance of a row's difference with itself at each lag, without the noise.
func (o *Outputs) own(dst []float64, r signs.Row) {
	r.Difference(dst, &o.lags.of[r.Plus])
	if r.Minus != signs.Ground {
		floats.Sub(dst, o.lags.of[r.Minus].Row(r.Plus))
		floats.Add(dst, o.lags.of[r.Minus].Row(r.Minus))
	}
}

// Spectrum returns E[Zᵢ·conj Zⱼ] for every output j, as a column with a row for each tone up
// to N/2, in memory from s. Z is the DFT of the outputs.
func (o *Outputs) Spectrum(s *dense.Scratch, i int) (re, im dense.Matrix) {
	return o.lags.transform(s, o.byLag(s, i))
}

// byLag returns E[zᵢ(t+τ)·zⱼ(t)], with a row for every output j, in memory from s.
func (o *Outputs) byLag(s *dense.Scratch, i int) dense.Matrix {
	rows := o.Front.Rows()
	own, bySample, c := rows[i], o.lags.of[rows[i].Plus], s.Matrix(len(rows), o.countLags())
	if own.Minus != signs.Ground {
		bySample = s.Dirty(bySample.Rows, bySample.Cols)
		kernel.AddScaled(bySample.Data, o.lags.of[own.Plus].Data, -1, o.lags.of[own.Minus].Data)
	}
	bySample.Cols = bySample.Stride // which spares the kernels a scalar tail
	for j, r := range rows {
		r.Difference(c.Data[j*c.Stride:][:c.Stride], &bySample)
	}
	o.toOutputs(s, c, func(int) int { return i })
	return c
}

// Powers is Spectrum for each output with itself.
func (o *Outputs) Powers(s *dense.Scratch) dense.Matrix {
	c := s.Matrix(len(o.Scale), o.countLags())
	for j, r := range o.Front.Rows() {
		o.own(c.Row(j), r)
	}
	o.toOutputs(s, c, func(j int) int { return j })
	re, _ := o.lags.transform(s, c)
	return re
}

// toOutputs turns the covariances of each row's difference with a partner's, without the noise,
// into those of their outputs.
func (o *Outputs) toOutputs(s *dense.Scratch, c dense.Matrix, partner func(j int) int) {
	rows, factors := o.Front.Rows(), s.Vector(c.Rows)
	for j, r := range rows {
		i := partner(j)
		c.Row(j)[0] += rows[i].Overlap(r)
		factors[j] = o.Scale[i] * o.Scale[j]
	}
	kernel.ScaleRows(c.Whole(), c.Whole(), factors)
	if !o.Unquantized {
		kernel.Arcsine(c.Data)
	}
	if kept := o.Front.Fault(0).Kept(); kept != 1 {
		floats.Scale(kept*kept, c.Data)
	}
	for j := range rows {
		if partner(j) == j {
			c.Row(j)[0] = 1
		}
	}
}

// RealRow sets the covariances of the real part of one output with all of a pair's unknowns,
// from that output's Spectrum.
func (p Pair) RealRow(dst []float64, re, im dense.Matrix) {
	copy(dst, re.Row(p.Tone))
	if p.Parts == 2 {
		floats.ScaleTo(dst[re.Cols:], -1, im.Row(p.Tone))
	}
}

// ImagRow is RealRow for the imaginary part, in a pair that has one.
func (p Pair) ImagRow(dst []float64, re, im dense.Matrix) {
	copy(dst, im.Row(p.Tone))
	copy(dst[re.Cols:], re.Row(p.Tone))
}

// Loading returns the covariance of a pair's streams with the inputs behind its unknowns, in
// memory from s. It has the first so many streams of each member in turn.
//
// Let f = [Re u; Im u] be what a member brings to its tone, and J the real form of j. Since the
// real samples are (y + conj y)/2 and (y - conj y)/2j, their DFT at the pair's tone has f/2 in its
// real part. In its imaginary part it has -Jf/2 from that tone, and Jf/2 from the image. And J turns
// what a user's I stream brings into what its Q stream does, and that into minus the first.
func (o *Outputs) Loading(s *dense.Scratch, p Pair, each int) dense.Matrix {
	_, streams := o.Dims()
	outputs, scale := len(o.Scale), 1/math.Sqrt(float64(p.Parts))
	loading, own := s.Matrix(len(p.Members)*each, p.Parts*outputs), s.Dirty(streams, outputs)
	for i, member := range p.Members {
		own.CopyT(o.gains.Slice(0, member.Place*streams, outputs, streams))
		for k := range each {
			row, turn := loading.Row(i*each+k), member.sign*float64(k/(streams/2)*2-1)
			floats.ScaleTo(row[:outputs], scale, own.Row(k))
			if p.Parts == 2 {
				floats.ScaleTo(row[outputs:], turn*scale, own.Row((k+streams/2)%streams))
			}
		}
	}
	return loading
}
