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
	Scale []float64 // the factor that gives each difference unit variance
	// Unquantized says that z = v, as in the reference receiver.
	Unquantized bool

	lags  lags
	gains dense.Matrix // Cov(v, w) on each used tone by itself, side by side
}

// Observe returns the outputs of a front end, in memory from s.
func (m *Model) Observe(s *dense.Scratch, front *signs.Front) *Outputs {
	rows := front.Rows()
	o := &Outputs{Model: m, Front: front}
	o.lags = newLags(s, m)
	o.Scale = s.Vector(len(rows))
	units := signs.Model{NoiseStd: m.NoiseStd}
	byLag := s.Vector(m.countLags())
	for i, r := range rows {
		o.autocovariance(byLag, r)
		signalVar := max(byLag[0], 0)
		inputVar := units.InUnits(front.Fault(i).InputVar)
		o.Scale[i] = 1 / math.Sqrt(signalVar+r.Taps()*(1+inputVar))
	}

	samples, streams := m.Dims()
	allTones := s.Matrix(samples, len(m.Used)*streams)
	for i, f := range m.F {
		allTones.Slice(0, i*streams, samples, streams).Copy(f)
	}
	o.gains = s.Matrix(len(rows), allTones.Cols)
	for i, r := range rows {
		r.Difference(o.gains.Row(i), &allTones)
	}
	kernel.ScaleRows(o.gains.Whole(), o.gains.Whole(), o.Scale)
	return o
}

// autocovariance sets dst to the covariance of a row's difference with itself at each lag, without the noise.
func (o *Outputs) autocovariance(dst []float64, r signs.Row) {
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
	c := s.Matrix(len(rows), o.countLags())

	// bySample is the covariance of row i's difference with each sample.
	plus, minus := rows[i].Plus, rows[i].Minus
	bySample := o.lags.of[plus]
	if minus != signs.Ground {
		bySample = s.Dirty(bySample.Rows, bySample.Cols)
		kernel.AddScaled(bySample.Data, o.lags.of[plus].Data, -1, o.lags.of[minus].Data)
	}
	// Rows are taken with their padding, which spares the kernels a scalar tail.
	bySample.Cols = bySample.Stride
	for j, r := range rows {
		r.Difference(c.Data[j*c.Stride:][:c.Stride], &bySample)
	}
	o.toOutputs(s, c, func(int) int { return i })
	return c
}

// Powers returns E|Zⱼ|² for every output j, laid out as in Spectrum, in memory from s.
func (o *Outputs) Powers(s *dense.Scratch) dense.Matrix {
	c := s.Matrix(len(o.Scale), o.countLags())
	for j, r := range o.Front.Rows() {
		o.autocovariance(c.Row(j), r)
	}
	o.toOutputs(s, c, func(j int) int { return j })
	re, _ := o.lags.transform(s, c)
	return re
}

// toOutputs turns covariances of differences into covariances of outputs, by the arcsine law. On
// entry, row j of c has the covariance of differences partner(j) and j at each lag, without the noise.
// All outputs must have the same flip rate.
func (o *Outputs) toOutputs(s *dense.Scratch, c dense.Matrix, partner func(j int) int) {
	rows := o.Front.Rows()
	factors := s.Vector(c.Rows)
	for j, r := range rows {
		i := partner(j)
		c.Row(j)[0] += rows[i].Overlap(r) // The noise is white, and so shows only at lag 0.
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
			c.Row(j)[0] = 1 // an output's own variance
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
// memory from s. Its rows are the first perMember streams of each member in turn.
//
// Let f = [Re u; Im u] be what a member brings to its tone, and J the real form of j. Since the
// real samples are (y + conj y)/2 and (y - conj y)/2j, their DFT at the pair's tone has f/2 in its
// real part. In its imaginary part it has -Jf/2 from that tone, and Jf/2 from the image. And J turns
// the f of a user's I stream into the f of its Q stream, and the f of its Q stream into minus that of its I stream.
func (o *Outputs) Loading(s *dense.Scratch, p Pair, perMember int) dense.Matrix {
	_, streams := o.Dims()
	users := streams / 2
	outputs := len(o.Scale)
	scale := 1 / math.Sqrt(float64(p.Parts))
	loading := s.Matrix(len(p.Members)*perMember, p.Parts*outputs)
	onTone := s.Dirty(streams, outputs) // the f of each stream, as the outputs' inputs see it
	for i, member := range p.Members {
		onTone.CopyT(o.gains.Slice(0, member.Place*streams, outputs, streams))
		for k := range perMember {
			row := loading.Row(i*perMember + k)
			floats.ScaleTo(row[:outputs], scale, onTone.Row(k))
			if p.Parts == 1 {
				continue
			}
			if k < users { // an I stream
				floats.ScaleTo(row[outputs:], -member.sign*scale, onTone.Row(k+users))
			} else {
				floats.ScaleTo(row[outputs:], member.sign*scale, onTone.Row(k-users))
			}
		}
	}
	return loading
}
