// Package band is the model of an OFDM link, and the statistics of signs taken of its
// samples. The samples are real and stationary, so the arcsine law holds at each lag, and the
// outputs' spectrum ties each tone k to tone -k alone.
package band

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/dft"
)

// Model is a flat [signs.Model] on each used tone, whose sources are the 2Nt streams.
type Model struct {
	Layout
	taps      []dense.Matrix // in the units of F
	F         []dense.Matrix // by used tone
	Gamma     dense.Matrix   // the covariance that a channel error adds on each used tone
	Amplitude float64        // of a stream, in the caller's units
	NoiseStd  float64        // of a real sample, in the caller's units
}

// Complexer stands for a channel.Matrix, which this package cannot import.
type Complexer interface{ Complex() *mat.CDense }

// Transform pads a list of matrices with zeros to the length n, and returns its unitary DFT times the scale.
func Transform[M Complexer](matrices []M, n int, direction dft.Direction, scale float64) []*mat.CDense {
	s := dense.Borrow()
	defer s.Release()
	rows, cols := matrices[0].Complex().Dims()
	planes := s.Matrix(2*n, rows*cols)
	for i, m := range matrices {
		realform.Split(planes.Row(i), planes.Row(n+i), m.Complex().RawCMatrix().Data)
	}
	dft.New(n, direction).Apply(s, planes)
	planes.Scale(scale)
	result := make([]*mat.CDense, n)
	for i := range result {
		result[i] = mat.NewCDense(rows, cols, nil)
		realform.Join(result[i].RawCMatrix().Data, planes.Row(i), planes.Row(n+i))
	}
	return result
}

// Response returns Hₖ = Σₗ tapₗ·exp(-j2πkl/N) for every tone.
func Response[M Complexer](taps []M, tones int) []*mat.CDense {
	return Transform(taps, tones, dft.Forward, math.Sqrt(float64(tones)))
}

// ForLink returns the model of a valid link, for symbols with equal power in I and Q.
func ForLink[M Complexer](taps []M, tones int, used []int, uncertainty *realform.Covariance, signalVar, noiseVar float64) (*Model, error) {
	response := Response(taps, tones)
	antennas, users := response[0].Dims()
	m := &Model{
		Layout:    Layout{Tones: tones, Used: Used(tones, used), Taps: len(taps)},
		Gamma:     dense.New(2*antennas, 2*antennas),
		Amplitude: math.Sqrt(signalVar / 2),
	}
	for _, k := range m.Used {
		f := dense.New(2*antennas, 2*users)
		realform.ScaleTo(f, m.Amplitude, response[k])
		flat, err := signs.NewModel(f, noiseVar)
		if err != nil {
			return nil, err
		}
		m.F = append(m.F, flat.F)
		m.NoiseStd = flat.NoiseStd // the same on every tone
	}
	for _, tap := range taps {
		f := dense.New(2*antennas, 2*users)
		realform.ScaleTo(f, m.Amplitude, tap.Complex())
		f.Scale(1 / m.NoiseStd)
		m.taps = append(m.taps, f)
	}
	if uncertainty != nil {
		m.Gamma = uncertainty.Gamma(signalVar/2, signalVar/2)
		m.Gamma.Scale(1 / m.NoiseStd) // in two steps, because the square of the factor may overflow
		m.Gamma.Scale(1 / m.NoiseStd)
	}
	errorPower := floats.Norm(m.Gamma.Data, 1)
	if math.IsNaN(errorPower) || errorPower > check.MaxMagnitude {
		return nil, check.Value("NoiseVar is %v, want one within 1000 dB of the channel error's power", noiseVar)
	}
	return m, nil
}

// Dims returns the number of real samples at one time, and of streams on one tone.
func (m *Model) Dims() (samples, streams int) { return m.F[0].Rows, m.F[0].Cols }

// Powers returns the variance of each sample, without the noise.
func (m *Model) Powers() []float64 {
	powers := make([]float64, m.Gamma.Rows)
	for _, f := range m.F {
		for i := range powers {
			onTone := floats.Dot(f.Row(i), f.Row(i)) + m.Gamma.At(i, i)
			powers[i] += onTone / float64(m.Tones)
		}
	}
	return powers
}

// Attenuate assumes more noise, so that in the model's units the signals are multiplied by the factor.
func (m *Model) Attenuate(factor float64) {
	for _, f := range slices.Concat(m.F, m.taps) {
		f.Scale(factor)
	}
	m.Gamma.Scale(factor * factor)
	m.NoiseStd /= factor
}
