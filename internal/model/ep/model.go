package ep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// MaxPower caps the SNR of a sample at 80 dB, by assuming more noise. With the cap
// on a site's precision, it keeps the algebra well conditioned.
const MaxPower = 1e8

// Model is y = Fw + n, for white sources w and independent noise n.
type Model struct {
	F       dense.Matrix
	Streams int       // the leading sources, which are wanted; the rest interfere
	Noise   []float64 // the variance of each sample's n, at least 1
	Power   float64   // about the largest variance of a sample's Fw
	Unit    float64   // the size of a sample of 1, in the caller's units
}

// NewModel returns m with the cap of MaxPower. It shares the memory of m's F, unless the cap scales F down.
func NewModel(m signs.Model) Model {
	power := 0.0
	for i := range m.F.Rows {
		power = max(power, floats.Dot(m.F.Row(i), m.F.Row(i)))
	}
	unit := unitFor(power)
	f := m.F
	if unit > 1 {
		f = dense.From(f.View())
		f.Scale(1 / unit)
	}
	return Model{
		F:       f,
		Streams: m.Streams,
		Noise:   slices.Repeat([]float64{1}, f.Rows),
		Power:   power / unit / unit,
		Unit:    m.NoiseStd * unit,
	}
}

// unitFor returns the deviation of the noise that is assumed, given the power of the strongest sample. Both
// are relative to the true noise.
func unitFor(power float64) float64 { return max(1, math.Sqrt(power)/math.Sqrt(MaxPower)) }

// Attenuation returns the factor on the signals that keeps the strongest within the cap on
// its power over the noise's.
func Attenuation(powers []float64) float64 { return 1 / unitFor(floats.Max(powers)) }

// Interference returns the variance of a sample given the streams.
func (m *Model) Interference(sample int) float64 {
	others := m.F.Row(sample)[m.Streams:]
	return m.Noise[sample] + floats.Dot(others, others)
}

// GivenStreams returns the model of what the streams leave of y, in memory from s.
func (m *Model) GivenStreams(s *dense.Scratch) Model {
	rest := s.Matrix(m.F.Rows, m.F.Cols-m.Streams)
	if rest.Cols > 0 {
		rest.Copy(m.F.Slice(0, m.Streams, rest.Rows, rest.Cols))
	}
	return Model{F: rest, Noise: m.Noise, Power: m.Power, Unit: m.Unit}
}

// Simplified returns the model of [Model.Independent] if the sources beyond the streams leave the samples nearly
// independent, and otherwise m. The samples are nearly independent if their MeanSquareCorrelation is within the
// tolerance. The memory is from s.
func (m Model) Simplified(s *dense.Scratch, tolerance float64) Model {
	if m.F.Cols == m.Streams {
		return m
	}
	independent := m.Independent(s)
	weights := s.Vector(m.F.Rows)
	for i, variance := range independent.Noise {
		weights[i] = 1 / variance
	}
	rest := m.GivenStreams(s).F
	transposed := s.Matrix(rest.Cols, rest.Rows)
	transposed.CopyT(rest)
	covariance := s.Matrix(rest.Rows, rest.Rows)
	covariance.Mul(rest, transposed)
	if MeanSquareCorrelation(s, SquareCovariances(s, covariance), weights) > tolerance {
		return m
	}
	return independent
}

// Independent returns a model with no sources but the streams, in memory from s. Each sample's noise
// takes over the variance that the other sources gave it.
func (m *Model) Independent(s *dense.Scratch) Model {
	n := m.F.Rows
	independent := Model{
		F:       s.Matrix(n, m.Streams),
		Streams: m.Streams,
		Noise:   s.Vector(n),
		Power:   m.Power,
		Unit:    m.Unit,
	}
	for i := range n {
		copy(independent.F.Row(i), m.F.Row(i))
		independent.Noise[i] = m.Interference(i)
	}
	return independent
}

// SquareCovariances returns the square of each entry of a matrix, but zeros on the diagonal. The memory is from s.
func SquareCovariances(s *dense.Scratch, covariance dense.Matrix) dense.Matrix {
	squares := s.Matrix(covariance.Rows, covariance.Cols)
	for i := range squares.Rows {
		floats.MulTo(squares.Row(i), covariance.Row(i), covariance.Row(i))
		squares.Row(i)[i] = 0
	}
	return squares
}

// MeanSquareCorrelation returns the mean over the samples of the sum of a sample's squared correlations
// with all the others. A squared correlation is an entry of squares, times the weights of both samples.
func MeanSquareCorrelation(s *dense.Scratch, squares dense.Matrix, weights []float64) float64 {
	sums := s.Vector(len(weights))
	squares.MulVec(sums, weights)
	return floats.Dot(sums, weights) / float64(len(weights))
}

// Models is a [Model] in each lane, made ready for a solver. If it has only one lane, then all the lanes of a
// solver share that model.
type Models struct {
	F     lanes.Matrix
	Noise lanes.Vector
	Unit  float64
	Power float64 // Only [Model.Shared] sets this.

	// With N the covariance of the noise, these are N⁻¹, N⁻¹F and the upper triangle of FᵀN⁻¹F.
	precisions     lanes.Vector
	weighted, gram lanes.Matrix
}

// Draft is [Models] whose F and Noise are being written.
type Draft Models

// NewDraft returns room for the models of so many samples and sources, in memory from s.
func NewDraft(s *dense.Scratch, w lanes.Width, samples, sources int, unit float64) Draft {
	return draftOf(s, w.Matrix(s, samples, sources), w.Vector(s, samples), unit)
}

// draftOf returns a draft that keeps the given F and Noise, and takes any other memory from s.
func draftOf(s *dense.Scratch, f lanes.Matrix, noise lanes.Vector, unit float64) Draft {
	w := f.Width
	return Draft{
		F:          f,
		Noise:      noise,
		Unit:       unit,
		precisions: w.Vector(s, f.Rows),
		weighted:   w.Matrix(s, f.Rows, f.Cols),
		gram:       w.Matrix(s, f.Cols, f.Cols),
	}
}

// Finish returns the models, which last until the draft is changed.
func (d *Draft) Finish() *Models {
	reciprocals(d.F.Width, d.precisions, d.Noise)
	if d.F.Cols > 0 {
		d.weighted.ScaleRows(&d.F, d.precisions)
		d.gram.MulTUpper(&d.F, &d.weighted)
	}
	return (*Models)(d)
}

//lanes:kernel
func reciprocalsLane(dst, x lanes.Vector) {
	for i := range x {
		dst[i] = 1 / x[i]
	}
}

// Shared returns m for all lanes to share. It keeps m's F and Noise, and takes any other memory from s.
func (m *Model) Shared(s *dense.Scratch) Models {
	shared := draftOf(s, lanes.Alone(m.F), m.Noise, m.Unit)
	shared.Power = m.Power
	return *shared.Finish()
}

// Join puts each of the models, which have one Unit, in a lane. The memory is from s. Spare lanes
// repeat the last model. A model with fewer sources than another gets more, which have no gain.
func Join(s *dense.Scratch, w lanes.Width, models []Model) Models {
	all := NewDraft(s, w, models[0].F.Rows, MostSources(models), models[0].Unit)
	for lane := range int(w) {
		m := &models[min(lane, len(models)-1)]
		all.F.Put(lane, m.F)
		w.Put(all.Noise, lane, m.Noise)
	}
	return *all.Finish()
}

// MostSources returns the largest number of sources among the models.
func MostSources(models []Model) int {
	sources := 0
	for i := range models {
		sources = max(sources, models[i].F.Cols)
	}
	return sources
}
