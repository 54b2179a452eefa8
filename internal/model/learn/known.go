package learn

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// knownRounds is the number of passes over the slots. After three steps of boardStep, a message has moved all
// but 3% of its way.
const knownRounds = 3

// FitKnown returns how each output errs, where its input is known but for Gaussian noise of the given
// variance. The inputs and the outputs z have a row for each slot. The board must have no message yet, and
// one stretch for every KnownStretch slots.
func (b *Board) FitKnown(s *dense.Scratch, inputs, z dense.Matrix, noiseVar float64) []ep.Fault {
	room := ep.NewDecisions(s, KnownStretch, z.Cols)
	for range knownRounds {
		for stretch := range b.messages {
			first := stretch * KnownStretch
			slots := min(KnownStretch, z.Rows-first)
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

// KnownStretch is the number of slots in a stretch of [Board.FitKnown], as in a joint receiver's.
const KnownStretch = 16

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
