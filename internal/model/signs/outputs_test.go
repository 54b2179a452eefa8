package signs

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// Every observation has this many sources, and complex noise of this variance.
const sources, noiseVar = 5, 0.8

// observation is y = Fw + n behind a network, by the model and by the literal formulas.
type observation struct {
	network
	model   Model
	outputs *Outputs

	f          *mat.Dense
	gain       *mat.Dense // of each output on its input, with its flips
	cross      *mat.Dense // Cov(w, z)
	covariance *mat.Dense // Cov(z)
}

func observe(n network) observation {
	b := n.b()
	outputs, samples := b.Dims()
	o := observation{network: n, f: gaussian(Rand(1), samples, sources)}
	o.model = Must(NewModel(dense.From(o.f), noiseVar))
	o.outputs = o.model.Observe(nil, n.front())

	ofSamples := literal.Sum(literal.Product(1, o.f, o.f.T()), literal.Identity(samples, noiseVar/2))
	ofInputs := literal.Sum(literal.Product(1, b, ofSamples, b.T()), literal.Identity(outputs, n.fault.InputVar))
	gain, unflipped := literal.Arcsine(ofInputs)
	kept := 1 - 2*n.fault.FlipRate
	o.gain = literal.Product(kept, gain)
	o.cross = literal.Product(1, o.f.T(), b.T(), o.gain)
	o.covariance = literal.Product(kept*kept, unflipped)
	for i := range outputs {
		o.covariance.Set(i, i, 1)
	}
	return o
}

func eachObservation(t *testing.T, test func(t *testing.T, o observation)) {
	t.Helper()
	eachNetwork(t, func(t *testing.T, n network) { test(t, observe(n)) })
}

func covarianceOf(o *Outputs) *mat.SymDense {
	c := dense.New(len(o.rows), len(o.rows))
	o.Covariance(c)
	return c.Symmetric()
}

func TestTheCrossCovarianceIsBussgangs(t *testing.T) {
	eachObservation(t, func(t *testing.T, o observation) {
		Close(t, o.cross, literal.Product(Gain, o.outputs.Cross.View()), 1e-14)
	})
}

func TestTheCovarianceFollowsTheArcsineLaw(t *testing.T) {
	eachObservation(t, func(t *testing.T, o observation) {
		Close(t, o.covariance, covarianceOf(o.outputs), 1e-13)
	})
}

func TestTheCovariancesAreThoseOfSimulatedOutputs(t *testing.T) {
	const draws = 20000
	o := observe(networks["full, with both faults"])
	rng, b := Rand(2), o.b()
	_, samples := b.Dims()
	w := gaussian(rng, sources, draws)
	y := literal.Sum(literal.Product(1, o.f, w), literal.Product(math.Sqrt(noiseVar/2), gaussian(rng, samples, draws)))
	z := literal.Product(1, b, y)
	z.Apply(func(_, _ int, input float64) float64 {
		return literal.Sign(rng, input, o.fault.InputVar, o.fault.FlipRate)
	}, z)

	// Each product has a variance of at most 1.
	within := 5 / math.Sqrt(draws)
	require.True(t, mat.EqualApprox(literal.Product(1.0/draws, z, z.T()), covarianceOf(o.outputs), within))
	require.True(t, mat.EqualApprox(literal.Product(1.0/draws, w, z.T()), literal.Product(Gain, o.outputs.Cross.View()), within))
}

// The two samples differ by a part in 10⁹ of the signal. Their difference has the variance 1 from the source and 2
// from the noise, which a product of the samples' covariance with B would lose in its rounding.
func TestNothingCancelsAtAHighSNR(t *testing.T) {
	m := Model{F: dense.From(mat.NewDense(2, 1, []float64{1e9 + 1, 1e9})), NoiseStd: 1}
	o := m.Observe(nil, network{antennas: 1, pairs: []Row{{Plus: 0, Minus: 1}}}.front())
	require.InDelta(t, 1/math.Sqrt(3), o.Loading.At(0, 2), 1e-15)
}

func TestTheDistortionIsWhatTheGainLeaves(t *testing.T) {
	correlations := []float64{-1, -0.6, 0, 1e-3, 0.5, 0.99, 1}
	got := make([]float64, len(correlations))
	Distortion(got, correlations)
	for i, r := range correlations {
		require.InDelta(t, 2/math.Pi*(math.Asin(r)-r), got[i], 1e-14, r)
	}
}

// some returns a few outputs of a network, the last of them first.
func (o observation) some() []int {
	var chosen []int
	for output := len(o.outputs.rows) - 1; output >= 0 && len(chosen) < 7; output -= 1 + len(chosen)/3 {
		chosen = append(chosen, output)
	}
	return chosen
}

// rowsFrom returns the literal covariances of the chosen outputs with all outputs from one on.
func (o observation) rowsFrom(chosen []int, from int) *mat.Dense {
	return literal.Tabulate(len(chosen), len(o.outputs.rows)-from, func(k, j int) float64 {
		if chosen[k] == Empty {
			return 0
		}
		return o.covariance.At(chosen[k], from+j)
	})
}

// starts returns the first output of the first strip and of the last one.
func (o observation) starts() []int { return []int{0, (len(o.outputs.rows) - 1) &^ 3} }

func TestASubsetHasTheCovariancesOfItsOutputs(t *testing.T) {
	eachObservation(t, func(t *testing.T, o observation) {
		chosen := o.some()
		subset := o.outputs.Subset(nil, len(chosen))
		column := make([]float64, sources, dense.Pad(sources))
		for place, output := range chosen {
			subset.Set(place, output, column)
			before := dense.New(1, len(chosen))
			subset.CovarianceBefore(before.Row(0), place, column)
			for k, other := range chosen[:place] {
				require.InDelta(t, o.covariance.At(output, other), before.At(0, k), 1e-13, "CovarianceBefore of %d and %d", output, other)
			}
			for _, from := range o.starts() {
				row := dense.New(1, len(o.outputs.rows)-from)
				subset.CovarianceRow(row.Row(0), place, column, from)
				Close(t, o.rowsFrom([]int{output}, from), row.View(), 1e-13)
			}
		}

		chosen[1] = Empty
		subset.Set(1, Empty, column)
		for _, from := range o.starts() {
			got := dense.New(len(chosen), len(o.outputs.rows)-from)
			subset.Covariances(got, from)
			Close(t, o.rowsFrom(chosen, from), got.View(), 1e-13)
		}
	})
}

func TestASurveyHasTheCovariancesOfItsOutputs(t *testing.T) {
	eachObservation(t, func(t *testing.T, o observation) {
		chosen := o.some()
		survey := o.model.Survey(nil, o.outputs, chosen)
		for _, from := range o.starts() {
			want := o.rowsFrom(chosen, from)
			got := dense.New(want.Dims())
			survey.Covariances(nil, got, from)
			Close(t, want, got.View(), 1e-12)

			column := make([]float64, len(chosen))
			survey.Column(column, from)
			require.InDeltaSlice(t, mat.Col(nil, 0, want), column, 1e-12)
		}
	})
}
