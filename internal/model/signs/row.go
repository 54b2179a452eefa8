package signs

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Ground is the sample that is always zero.
const Ground = -1

// Row is the difference y[Plus] - y[Minus] that a quantizer sees.
type Row struct{ Plus, Minus int }

// Rows returns the rows of B: one for each sample's ADC, and then one for each pair.
func Rows[P ~struct{ Plus, Minus int }](samples int, pairs []P) []Row {
	rows := make([]Row, samples, samples+len(pairs))
	for i := range rows {
		rows[i] = Row{Plus: i, Minus: Ground}
	}
	for _, p := range pairs {
		rows = append(rows, Row(p))
	}
	return rows
}

// Taps returns the number of samples in the row, and so its noise variance.
func (r Row) Taps() float64 {
	if r.Minus == Ground {
		return 1
	}
	return 2
}

// Weight returns the size of the row's entries in B, whose rows have unit norm.
func (r Row) Weight() float64 { return 1 / math.Sqrt(r.Taps()) }

// Overlap returns the covariance of the noise in two different rows.
func (r Row) Overlap(other Row) float64 {
	switch {
	case r.Plus == other.Plus, r.Minus == other.Minus && r.Minus != Ground:
		return 1
	case r.Plus == other.Minus, r.Minus == other.Plus:
		return -1
	}
	return 0
}

// Of returns the row's difference of the samples y.
func (r Row) Of(y []float64) float64 {
	if r.Minus == Ground {
		return y[r.Plus]
	}
	return y[r.Plus] - y[r.Minus]
}

// Difference sets dst to the row's difference of the rows of f.
func (r Row) Difference(dst []float64, f *dense.Matrix) {
	if r.Minus == Ground {
		copy(dst, f.Row(r.Plus))
		return
	}
	kernel.AddScaled(dst, f.Row(r.Plus), -1, f.Row(r.Minus))
}

// Scatter adds weight·x to row Plus of f, and subtracts it from row Minus: the
// adjoint of Difference.
func (r Row) Scatter(f dense.Matrix, weight float64, x []float64) {
	floats.AddScaled(f.Row(r.Plus), weight, x)
	if r.Minus != Ground {
		floats.AddScaled(f.Row(r.Minus), -weight, x)
	}
}
