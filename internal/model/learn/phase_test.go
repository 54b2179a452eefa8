package learn

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// densePhases returns the posterior of all the phases and then the carrier, by the messages of all slots but one.
func densePhases(carrier, phaseNoise float64, messages []pam.Evidence, without int) (mean, covariance *mat.Dense) {
	slots := len(messages)
	prior := literal.Tabulate(slots+1, slots+1, func(i, j int) float64 {
		switch {
		case i == slots && j == slots:
			return carrier * carrier
		case i == slots || j == slots:
			return carrier * carrier * float64(min(i, j))
		}
		return firstPhaseVar + carrier*carrier*float64(i*j) + phaseNoise*phaseNoise*float64(min(i, j))
	})
	precision, slope := mat.NewDense(slots+1, slots+1, nil), mat.NewVecDense(slots+1, nil)
	for slot, message := range messages {
		if slot != without {
			precision.Set(slot, slot, message.Precision)
			slope.SetVec(slot, message.Slope)
		}
	}
	covariance = new(mat.Dense)
	Check(covariance.Solve(literal.Sum(literal.Identity(slots+1, 1), literal.Product(1, prior, precision)), prior))
	return literal.Product(1, covariance, slope), covariance
}

func TestThePhaseSmootherIsTheDenseGaussianPosterior(t *testing.T) {
	for seed := range uint64(12) {
		rng := Rand(seed)
		slots := 1 + rng.IntN(20)
		carrier, phaseNoise := []float64{0, 0.05, 0.05}[seed%3], []float64{0.1, 0, 0.1}[seed%3]
		phases := NewPhases(1, slots, carrier, phaseNoise)
		p := &phases.Enter(Span{})[0]
		for slot := range p.messages {
			p.messages[slot] = pam.Evidence{Slope: 10 * rng.NormFloat64(), Precision: 50 * rng.Float64()}
			p.chain.Changed(slot)
			phases.Enter(Span{First: slot / 2, End: slot + 1}) // which the later messages put out of date
		}

		all, _ := densePhases(carrier, phaseNoise, p.messages, -1)
		for _, slot := range rng.Perm(slots) {
			phases.Enter(Span{First: slot, End: slot + 1})
			others, covariance := densePhases(carrier, phaseNoise, p.messages, slot)
			mean, variance := p.Cavity(slot)
			require.InDelta(t, others.At(slot, 0), mean, 1e-10)
			require.InDelta(t, covariance.At(slot, slot), variance, 1e-10)
			require.InDelta(t, all.At(slot, 0)-mean, p.Moved(slot), 1e-10)
			_, step := p.Posterior(slot)
			require.InDelta(t, all.At(slots, 0), step, 1e-10)
		}
	}
}
