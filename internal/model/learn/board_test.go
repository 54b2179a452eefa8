package learn

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// The decisions here are Gaussian measurements of the offset, for which EP is exact.
func TestABoardsCavityIsThePosteriorOfTheOtherStretches(t *testing.T) {
	const stretches, slots, offsetVar, noiseVar, inputVar = 3, 20, 0.5, 2.0, 0.1
	rng := Rand(1)
	board := NewBoard(1, stretches, SoundFault(signs.Fault{InputVar: inputVar}), offsetVar)
	var measured, probabilities [stretches][slots]float64
	for i := range stretches * slots {
		measured[i/slots][i%slots] = 1 + rng.NormFloat64()
		probabilities[i/slots][i%slots] = rng.Float64()
	}
	for i := range 40 * stretches {
		stretch := i % stretches
		others := board.Cavity(stretch)
		cavity, found := others.Faults[0], ep.NewDecisions(nil, slots, 1)
		variance := noiseVar + cavity.InputVar - inputVar
		for slot := range slots {
			found.Slopes.Row(slot)[0] = (measured[stretch][slot] - cavity.Offset) / variance
			found.Curvatures.Row(slot)[0] = 1 / variance
			found.Probabilities.Row(slot)[0] = probabilities[stretch][slot]
		}
		others.Revise(&found)
	}

	precision, slope, weights := 1/offsetVar, 0.0, rateWeights
	for i := slots; i < stretches*slots; i++ {
		precision += 1 / noiseVar
		slope += measured[i/slots][i%slots] / noiseVar
		p := probabilities[i/slots][i%slots]
		for k, rate := range board.rates {
			weights[k] *= (1-rate)*p + rate*(1-p)
		}
	}
	var sum, total float64
	for k, weight := range weights {
		sum += weight * board.rates[k]
		total += weight
	}
	got := board.Cavity(0).Faults[0]
	require.InDelta(t, slope/precision, got.Offset, 1e-9)
	require.InDelta(t, inputVar+1/precision, got.InputVar, 1e-9)
	require.InDelta(t, sum/total, got.FlipRate, 1e-9)
}
