package signs

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Gain is √(2/π), the Bussgang gain of the sign of a unit-variance input:
// equation (13).
const Gain = math.Sqrt2 / math.SqrtPi

// Outputs describes z = sign(v), where v holds the rows' differences scaled to
// unit variance. Differences are taken before any product, so nothing cancels
// at high SNR, and the matrix B is never formed.
//
// An output's input noise is part of v, where it adds to the variance and to no
// covariance. A flip multiplies the output by an independent sign. The mean of
// that sign, [Fault.Kept], scales its covariance with everything but itself.
type Outputs struct {
	*Front
	Loading dense.Matrix // Cov(w, v): sources × outputs
	Cross   dense.Matrix // Cov(w, z) over Gain, which is Loading unless outputs flip
	Scale   []float64    // the factor that gives each difference unit variance
	kept    []float64    // Fault.Kept of each output; nil without faults
}

// Observe returns the outputs of a front end, in memory from s. Gain times
// their Cross is the cross-covariance of equations (39), (49) and (53).
func (m Model) Observe(s *dense.Scratch, front *Front) *Outputs {
	rows := front.rows
	o := &Outputs{Front: front, Loading: s.Matrix(m.F.Cols, len(rows)), Scale: s.Vector(len(rows))}
	m.differences(s, o.Loading, rows)

	// Scale first gathers the variance of each difference: from the sources, from any input
	// noise, and from the noise of its samples.
	o.Loading.ColumnSquares(o.Scale)
	for i, fault := range front.faults {
		o.Scale[i] += rows[i].Taps() * m.InUnits(fault.InputVar)
	}
	for i, r := range rows {
		o.Scale[i] = 1 / math.Sqrt(o.Scale[i]+r.Taps())
	}
	for k := range o.Loading.Rows {
		floats.Mul(o.Loading.Row(k), o.Scale)
	}

	o.Cross = o.Loading
	if front.Faulty() {
		o.allowForFlips(s)
	}
	return o
}

// differences sets column i of dst to the difference that rows[i] takes of the rows of F.
func (m Model) differences(s *dense.Scratch, dst dense.Matrix, rows []Row) {
	// The leading ADCs see F itself.
	adcs := 0
	for adcs < len(rows) && rows[adcs] == (Row{Plus: adcs, Minus: Ground}) {
		adcs++
	}
	dst.CopyT(m.F.Slice(0, 0, adcs, m.F.Cols))

	// The other differences are taken as a strip of rows, which is then transposed into place.
	strip := s.Matrix(kernel.Lanes, m.F.Cols)
	for i := adcs; i < len(rows); i += kernel.Lanes {
		strip.Rows = min(kernel.Lanes, len(rows)-i)
		for k, r := range rows[i : i+strip.Rows] {
			r.Difference(strip.Row(k), &m.F)
		}
		dst.Slice(0, i, m.F.Cols, strip.Rows).CopyT(strip)
	}
}

// allowForFlips sets kept, and a Cross that is scaled by it.
func (o *Outputs) allowForFlips(s *dense.Scratch) {
	o.kept = s.Vector(len(o.rows))
	for i, fault := range o.faults {
		o.kept[i] = fault.Kept()
	}
	o.Cross = s.Matrix(o.Loading.Rows, o.Loading.Cols)
	for k := range o.Cross.Rows {
		floats.MulTo(o.Cross.Row(k), o.Loading.Row(k), o.kept)
	}
}

// Flip allows for flips in a row of covariances. On entry dst[j] is the covariance of output i
// with output from+j, as if neither flipped. Their flips are taken to be independent.
func (o *Outputs) Flip(dst []float64, i, from int) {
	if o.kept != nil {
		for j, kept := range o.kept[from:][:len(dst)] {
			dst[j] *= o.kept[i] * kept
		}
	}
}

// flipWithin is Flip for outputs of the same vector, where the variance of output i stays 1.
func (o *Outputs) flipWithin(dst []float64, i, from int) {
	if o.kept == nil || i == Empty {
		return
	}
	o.Flip(dst, i, from)
	setOwnVariance(dst, i, from)
}

// setOwnVariance takes the covariances of output i with outputs from, from+1 and so on. If output i
// is among them, it sets that entry to exactly 1.
func setOwnVariance(dst []float64, i, from int) {
	if from <= i && i < from+len(dst) {
		dst[i-from] = 1
	}
}

// addNoise completes a row of the inputs' covariances. On entry dst[j] is the part of
// Cov(vᵢ, v_from+j) that comes from the sources.
func (o *Outputs) addNoise(dst []float64, i, from int) {
	addSample := func(sample int, weight float64) {
		for _, t := range o.taps[o.first[sample]:o.first[sample+1]] {
			j := int(t.row) - from
			if j < 0 {
				break // The taps of a sample are in descending order.
			}
			if j < len(dst) {
				dst[j] += weight * float64(t.sign) * o.Scale[t.row]
			}
		}
	}
	r := o.rows[i]
	addSample(r.Plus, o.Scale[i])
	if r.Minus != Ground {
		addSample(r.Minus, -o.Scale[i])
	}
	setOwnVariance(dst, i, from) // The arcsine would magnify any rounding here.
}

// covarianceBlock sets row k and column j of dst to the covariance of outputs[k] with output
// from+j. Column k of sources is the column of Loading for outputs[k].
func (o *Outputs) covarianceBlock(dst dense.Matrix, outputs []int, sources dense.Matrix, from int) {
	dst.MulT(sources, o.Loading.Slice(0, from, o.Loading.Rows, dst.Cols))
	for first := 0; first < len(outputs); first += kernel.Lanes {
		for k := first; k < min(first+kernel.Lanes, len(outputs)); k++ {
			if outputs[k] != Empty {
				o.addNoise(dst.Row(k), outputs[k], from)
			}
		}
		kernel.ArcsineStrip(dst.Strip(first, 0), dense.Pad(dst.Cols))
	}
	if o.kept != nil {
		for k, output := range outputs {
			o.flipWithin(dst.Row(k), output, from)
		}
	}
}

// covarianceStrip sets dst to rows i to i+3 of Cov(z), from column i on.
func (o *Outputs) covarianceStrip(dst dense.Matrix, i int) {
	outputs := [kernel.Lanes]int{i, i + 1, i + 2, i + 3}
	count := min(kernel.Lanes, len(o.rows)-i)
	sources := o.Loading.Slice(0, i, o.Loading.Rows, kernel.Lanes)
	o.covarianceBlock(dst, outputs[:count], sources, i)
}

// Covariance sets the upper triangle of dst, and its padding, to Cov(z): the
// arcsine law, equations (21), (38) and (48).
func (o *Outputs) Covariance(dst dense.Matrix) {
	n := len(o.rows)
	strips := dense.Blocks(n, kernel.Lanes)
	inParallel := n >= dense.ParallelOrder
	dense.Each(strips, inParallel, func(strip int) {
		i := strip * kernel.Lanes
		o.covarianceStrip(dst.Slice(i, i, kernel.Lanes, n-i), i)
	})
}

// Distortion sets dst to the covariances of the distortions of outputs whose
// inputs have the given correlations r. They are (2/π)(asin r - r): equation (66).
func Distortion(dst, correlations []float64) {
	copy(dst, correlations)
	kernel.Arcsine(dst)
	kernel.AddScaled(dst, dst, -Gain*Gain, correlations)
}
