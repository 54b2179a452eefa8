// Package signs holds the statistics of signs taken of Gaussian samples and of
// their differences. Detection, estimation, design and rates all reduce to it.
package signs

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Model is y = Fw + n in units that give the sources w and the noise n unit
// variance, which makes everything built on it independent of scale.
type Model struct {
	F         dense.Matrix // samples × sources
	Streams   int          // the number of leading sources, which are wanted; the rest disturb them
	Foreign   int          // the number of sources, at the end, that belong to interferers
	Amplitude float64      // of a stream, in the caller's units
	NoiseStd  float64      // of n, in the caller's units
	Thermal   float64      // the share of n's variance that is not channel error
}

// NewModel returns the model of y = f·w + n, for complex noise of the given
// variance. It scales f in place.
func NewModel(f dense.Matrix, noiseVar float64) (Model, error) {
	noiseStd := math.Sqrt(noiseVar) / math.Sqrt2
	floats.Scale(1/noiseStd, f.Data)
	power := floats.Dot(f.Data, f.Data)
	if math.IsNaN(power) || power > check.MaxMagnitude || math.IsInf(noiseVar, 0) {
		return Model{}, check.Value("NoiseVar is %v, want one within 1000 dB of the received power", noiseVar)
	}
	return Model{F: f, Streams: f.Cols, Amplitude: 1, NoiseStd: noiseStd, Thermal: 1}, nil
}

// ForLink returns the model of a valid link with the channel h, in
// memory from s. A channel error enters as more noise if its Γ is white, and
// otherwise as more sources. Any interference adds sources after those.
func ForLink(s *dense.Scratch, h, interference *mat.CDense, uncertainty *realform.Covariance, signalVar, noiseVar float64, scheme pam.Scheme) (Model, error) {
	antennas, users := h.Dims()
	samples := 2 * antennas
	streams := users * scheme.Axes
	varI, varQ := scheme.Variances(signalVar)

	totalNoiseVar := noiseVar
	var errorRoot dense.Matrix // a square root of Γ, unless Γ is white
	if uncertainty != nil {
		gamma := uncertainty.Gamma(varI, varQ)
		if realVar, white := gamma.MultipleOfIdentity(); white {
			totalNoiseVar += 2 * max(realVar, 0)
		} else {
			errorRoot = dense.Root(gamma.Symmetric())
		}
	}
	foreign := 0
	if interference != nil {
		foreign = 2 * interference.RawCMatrix().Cols
	}

	amplitude := math.Sqrt(varI)
	f := s.Matrix(samples, streams+errorRoot.Cols+foreign)
	if foreign > 0 { // An interferer's symbols have unit power, half of it in each real source.
		realform.ScaleTo(f.Slice(0, f.Cols-foreign, samples, foreign), 1/math.Sqrt2, interference)
	}
	realform.ScaleTo(f.Slice(0, 0, samples, streams), amplitude, h)
	f.Slice(0, streams, samples, errorRoot.Cols).Copy(errorRoot)

	m, err := NewModel(f, totalNoiseVar)
	if err != nil {
		return Model{}, err
	}
	m.Streams = streams
	m.Foreign = foreign
	m.Amplitude = amplitude
	m.Thermal = noiseVar / totalNoiseVar
	return m, nil
}

// InUnits converts the variance of a real value from the caller's units. One that
// drowns every signal is capped, so that it stays finite.
func (m Model) InUnits(variance float64) float64 {
	return min(variance/m.NoiseStd/m.NoiseStd, 1e10*check.MaxMagnitude)
}

// Inputs returns the covariance of By in the caller's units: equations (15),
// (41), (50) and (54). It is dense, and no filter needs it.
func (m Model) Inputs(front *Front) (*mat.SymDense, error) {
	n := len(front.rows)
	if err := CheckOrder(n); err != nil {
		return nil, err
	}
	root := dense.New(n, m.F.Cols+m.F.Rows) // B·[F I], which takes the sources and the noise to By
	root.Slice(0, m.F.Cols, n, m.F.Rows).View().Copy(front)
	for i, r := range front.rows {
		sources := root.Row(i)[:m.F.Cols]
		r.Difference(sources, &m.F)
		floats.Scale(r.Weight(), sources)
	}
	c := dense.New(n, n)
	c.AddMul(m.NoiseStd*m.NoiseStd, root, root.T())
	return c.Symmetric(), nil
}

// Interference returns the variance of a sample given the streams: its noise and the other sources.
func (m Model) Interference(sample int) float64 {
	others := m.F.Row(sample)[m.Streams:]
	return 1 + floats.Dot(others, others)
}
