package signs

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestALinksModelHasTheCovarianceOfItsInputs(t *testing.T) {
	const antennas, users, signalVar, noiseVar = 3, 2, 4, 0.6
	rng, n := Rand(1), networks["shared samples"]
	h := mat.NewCDense(antennas, users, Symbols(rng, antennas*users, 1))
	interferer := mat.NewCDense(antennas, 1, Symbols(rng, antennas, 1))
	white := realform.NewCovariance(antennas, users, 0.05)
	correlated := realform.NewCovariance(antennas, users, 0, realform.Term{Weight: 1, C: dense.From(Covariance(rng, 12, 12, 0.1))})
	points := map[int][]complex128{ // by the number of axes, at the power signalVar
		1: {2, -2},
		2: {math.Sqrt2 * (1 + 1i), math.Sqrt2 * (1 - 1i), math.Sqrt2 * (-1 + 1i), math.Sqrt2 * (-1 - 1i)},
	}
	for name, c := range map[string]struct {
		axes         int
		uncertainty  *realform.Covariance
		interference *mat.CDense
		sources      int
		whiteVar     float64 // that a white error adds to the noise
	}{
		"QPSK":                   {axes: 2, sources: 4},
		"BPSK":                   {axes: 1, sources: 2},
		"a white error":          {axes: 2, uncertainty: white, sources: 4, whiteVar: 0.1 * users * signalVar},
		"a correlated error":     {axes: 2, uncertainty: correlated, sources: 4 + 6},
		"an interferer":          {axes: 2, interference: interferer, sources: 4 + 2},
		"BPSK with both of them": {axes: 1, uncertainty: correlated, interference: interferer, sources: 2 + 6 + 2},
	} {
		t.Run(name, func(t *testing.T) {
			m := Must(ForLink(nil, h, c.interference, c.uncertainty, signalVar, noiseVar, pam.For(c.axes)))
			require.Equal(t, users*c.axes, m.Streams)
			require.Equal(t, c.sources, m.F.Cols)
			require.Equal(t, c.interference != nil, m.Foreign == 2)
			require.InDelta(t, noiseVar/(noiseVar+c.whiteVar), m.Thermal, 1e-14)
			require.InDelta(t, 1, m.InUnits((noiseVar+c.whiteVar)/2), 1e-14)

			gains := literal.Real(h).Slice(0, 2*antennas, 0, m.Streams)
			streams := m.F.Slice(0, 0, m.F.Rows, m.Streams).View()
			Close(t, gains, literal.Product(m.NoiseStd/m.Amplitude, streams), 1e-14)

			disturbance := mat.DenseCopyOf(literal.Identity(2*antennas, noiseVar/2))
			if c.uncertainty != nil {
				disturbance.Add(disturbance, literal.Gamma(c.uncertainty, antennas, users, points[c.axes]))
			}
			if c.interference != nil {
				g := literal.Real(c.interference)
				disturbance.Add(disturbance, literal.Product(0.5, g, g.T()))
			}
			for sample, variance := range literal.Diagonal(disturbance) {
				require.InEpsilon(t, m.InUnits(variance), m.Interference(sample), 1e-12)
			}
			samples := literal.Sum(literal.Product(signalVar/float64(c.axes), gains, gains.T()), disturbance)
			Close(t, literal.Product(1, n.b(), samples, n.b().T()), Must(m.Inputs(n.front())), 1e-12)
		})
	}
}

func TestAModelRefusesNoiseThatIsOutOfRange(t *testing.T) {
	for name, noiseVar := range map[string]float64{"zero": 0, "negative": -1, "NaN": math.NaN(), "infinite": math.Inf(1), "too faint": 1e-110} {
		t.Run(name, func(t *testing.T) {
			Refused(t, check.ErrValue, "NoiseVar", Err(NewModel(dense.From(literal.Identity(2, 1)), noiseVar)))
		})
	}
}

func TestAVarianceStaysFiniteInAModelsUnits(t *testing.T) {
	require.Less(t, Model{NoiseStd: 1e-100}.InUnits(1e300), math.MaxFloat64)
}

func TestTheInputsOfTooManyOutputsAreRefused(t *testing.T) {
	front := network{antennas: check.MaxOrder/2 + 1}.front()
	Refused(t, check.ErrTooLarge, "the number of outputs", Err(Model{}.Inputs(front)))
}
