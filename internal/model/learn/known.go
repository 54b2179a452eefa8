package learn

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// FitKnown returns how each output errs, where its input is known but for Gaussian noise of the given
// variance. The inputs and the outputs z have a row for each slot. The sound fault and the offsetVar are as for [NewBoard].
func FitKnown(s *dense.Scratch, inputs, z dense.Matrix, noiseVar float64, sound signs.Fault, offsetVar float64) []ep.Fault {
	const stretchSlots = 16 // as in a joint receiver
	const rounds = 3        // After three steps of boardStep, a message has moved all but 3% of its way.
	b := NewBoard(z.Cols, dense.Blocks(z.Rows, stretchSlots), sound, offsetVar)
	room := ep.NewDecisions(s, stretchSlots, z.Cols)
	for range rounds {
		for stretch := range b.messages {
			first := stretch * stretchSlots
			slots := min(stretchSlots, z.Rows-first)
			decisions := room.Rows(0, slots)
			cavity := b.Cavity(stretch)
			for output, fault := range cavity.Faults {
				std := math.Sqrt(noiseVar + fault.InputVar)
				for slot := range slots {
					d := decide(inputs.At(first+slot, output), z.At(first+slot, output), std, fault)
					decisions.Slopes.Row(slot)[output] = d.slope
					decisions.Curvatures.Row(slot)[output] = d.curvature
					decisions.Probabilities.Row(slot)[output] = d.unflipped
				}
			}
			cavity.Revise(&decisions)
		}
	}
	return b.Posterior()
}

// decision is one entry of [ep.Decisions].
type decision struct{ slope, curvature, unflipped float64 }

// decide returns what one output z says of its fault. With t = z·(input + offset)/std, the output has the
// probability P = f + (1-2f)·Φ(t) at the flip rate f. So ln P has the slope g = (1-2f)·φ(t)·z/(std·P) in the
// offset, and the second derivative -g·(g + z·t/std).
func decide(input, z, std float64, fault ep.Fault) decision {
	t := z * (input + fault.Offset) / std
	unflipped := distuv.UnitNormal.CDF(t)
	kept := 1 - 2*fault.FlipRate
	density := distuv.UnitNormal.Prob(t)
	slope := kept * density * z / (std * fault.WithFlips(unflipped))
	return decision{slope: slope, curvature: slope * (slope + z*t/std), unflipped: unflipped}
}
