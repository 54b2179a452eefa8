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

// streams is the number of leading sources that a filter estimates.
const streams = 2

func TestLMMSEIsTheLiteralFilter(t *testing.T) {
	eachObservation(t, func(t *testing.T, o observation) {
		noise := literal.Identity(2*o.antennas, noiseVar/2)
		want, errorCov := literal.ImpairedLMMSE(o.b(), o.f, literal.Identity(sources, 1), noise, o.fault.InputVar, o.fault.FlipRate)
		filter := o.outputs.LMMSE(nil, streams)
		Close(t, want.Slice(0, filter.Cols, 0, streams).T(), filter.View(), 1e-7)
		for stream, bias := range o.outputs.Bias(filter) {
			require.InDelta(t, 1-errorCov.At(stream, stream), bias, 1e-7)
		}
	})
}

// Without noise, two samples with the same gain are one output twice. The first has the gain √(2/π) of a single sign.
func TestARedundantOutputGetsNoWeight(t *testing.T) {
	m := Must(NewModel(dense.From(mat.NewDense(2, 1, []float64{1, 1})), 1e-40))
	filter := m.Observe(nil, network{antennas: 1}.front()).LMMSE(nil, 1)
	require.InDeltaSlice(t, []float64{math.Sqrt(2 / math.Pi), 0}, filter.Row(0), 1e-12)
}

func TestAnyFilterHasTheLiteralResponsesAndPower(t *testing.T) {
	eachObservation(t, func(t *testing.T, o observation) {
		g := gaussian(Rand(2), streams, len(o.outputs.rows))
		filter := dense.From(g)
		t.Run("Response", func(t *testing.T) {
			Close(t, literal.Product(1, g, o.cross.T()), o.outputs.Response(filter).View(), 1e-13)
		})
		t.Run("NoiseResponse", func(t *testing.T) {
			Close(t, literal.Product(math.Sqrt(noiseVar/2), g, o.gain, o.b()), o.outputs.NoiseResponse(filter).View(), 1e-13)
		})
		t.Run("Power", func(t *testing.T) {
			Close(t, literal.Product(1, g, o.covariance, g.T()), o.outputs.Power(nil, filter).View(), 1e-13)
		})
	})
}

func TestZeroForcingIsThePseudoInverseOfTheResponse(t *testing.T) {
	eachObservation(t, func(t *testing.T, o observation) {
		outputs := len(o.outputs.rows)
		var want mat.Dense
		require.NoError(t, want.Solve(o.cross.Slice(0, streams, 0, outputs).T(), literal.Identity(outputs, 1)))
		Close(t, &want, Must(o.outputs.ZeroForcing(streams)).View(), 1e-12)
	})
}

func TestTheUnquantizedFilterIsWieners(t *testing.T) {
	for name, samples := range map[string]int{"fewer samples than sources": 2, "more samples than sources": 8} {
		t.Run(name, func(t *testing.T) {
			f := gaussian(Rand(1), samples, sources)
			var want mat.Dense
			require.NoError(t, want.Solve(literal.Sum(literal.Product(1, f, f.T()), literal.Identity(samples, 1)), f))
			got := Must(Model{F: dense.From(f), Streams: streams}.Unquantized())
			Close(t, want.Slice(0, samples, 0, streams).T(), got.View(), 1e-12)
		})
	}
}
