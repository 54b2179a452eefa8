package signs

import (
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Survey gives the covariances of a few chosen outputs with all outputs. Each takes only a few
// operations, so they need not be stored.
//
// An output's input is a difference of two samples, so its covariance with a chosen input is the
// difference of theirs. Unlike Outputs, a Survey takes that difference last. It loses as many
// digits as the samples are larger than their difference.
type Survey struct {
	outputs  *Outputs
	chosen   []int
	bySample dense.Matrix // Cov(y, v): samples × chosen outputs
}

// Survey returns a survey of the chosen outputs, none of them Empty, in memory from s.
func (m Model) Survey(s *dense.Scratch, o *Outputs, chosen []int) Survey {
	subset := o.Subset(s, len(chosen))
	sources := s.Vector(m.F.Cols)
	for place, output := range chosen {
		subset.Set(place, output, sources)
	}
	bySample := s.Matrix(m.F.Rows, len(chosen))
	bySample.Mul(m.F, subset.Sources)
	for place, output := range chosen { // An input also shares noise with its own samples.
		r := o.rows[output]
		bySample.Row(r.Plus)[place] += o.Scale[output]
		if r.Minus != Ground {
			bySample.Row(r.Minus)[place] -= o.Scale[output]
		}
	}
	return Survey{outputs: o, chosen: chosen, bySample: bySample}
}

// Covariances sets row k and column j of dst to the covariance of chosen output k with output
// from+j, as [Subset.Covariances] does. All outputs must have the same flip rate.
func (v Survey) Covariances(s *dense.Scratch, dst dense.Matrix, from int) {
	o := v.outputs
	strip := s.Matrix(kernel.Lanes, len(v.chosen))
	for j := 0; j < dst.Cols; j += kernel.Lanes {
		strip.Rows = min(kernel.Lanes, dst.Cols-j)
		for k, r := range o.rows[from+j:][:strip.Rows] {
			r.Difference(strip.Row(k), &v.bySample)
		}
		kernel.ScaleRows(strip.Whole(), strip.Whole(), o.Scale[from+j:][:strip.Rows])
		kernel.ArcsineStrip(strip.Strip(0, 0), dense.Pad(strip.Cols))
		dst.Slice(0, j, dst.Rows, strip.Rows).CopyT(strip)
	}
	if o.kept != nil {
		dst.Scale(o.kept[0] * o.kept[0])
	}
	for place, output := range v.chosen {
		setOwnVariance(dst.Row(place), output, from)
	}
}

// Column sets dst to the covariance of each chosen output with one output.
func (v Survey) Column(dst []float64, output int) {
	s := dense.Borrow()
	defer s.Release()
	column := dense.Over(dst, 1)
	v.Covariances(s, column, output)
}
