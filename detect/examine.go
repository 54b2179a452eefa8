package detect

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// A block is suspect if its Misfit is over suspectMisfit. At 16x4 with 100 vectors, a wrong channel exceeds it
// in all blocks at 10 dB and in most at 0 dB. An SNR of 10 dB that is taken for 20 dB stays under it.
const suspectMisfit = 1.5

// ExamineBoard returns what one block says of a board when the channel is known, so that no joint
// receiver is needed. The vectors y are what the antennas would receive without noise: Hx for a known channel, and
// symbols that are known or have been detected. The outputs z are the board's for the same vectors.
//
// The findings have Offsets and FlipRates, as under [WithUnknownBoard] with the same offsetVar, and no Powers or
// Carriers. Their Misfit is how often the median output contradicts y, over how often the noise would make it. So a
// few faulty outputs do not make a block Suspect, but a wrong channel does.
func ExamineBoard(net *comparator.Network, y []complex128, z []float64, noiseVar, offsetVar float64) (Findings, error) {
	if net.Antennas() == 0 {
		return Findings{}, check.Unmade("net")
	}
	slots, err := check.Batch("z", len(z), net.Outputs(), "y", len(y), net.Antennas())
	err = check.First(
		err,
		check.FiniteComplex("y", y),
		checkSigns(z),
		check.Positive("noiseVar", noiseVar),
		check.NonNegative("offsetVar", offsetVar),
	)
	if err != nil {
		return Findings{}, err
	}
	if slots == 0 {
		return Findings{}, check.Shape("y is empty, want at least one vector")
	}

	s := dense.Borrow()
	defer s.Release()
	front := (*signs.Front)(net)
	inputs := inputsOf(s, front, y)
	outputs := dense.Over(z, net.Outputs())

	// All that follows is in units of the inputs' RMS. As in the detectors, noise has a floor 80 dB under that.
	const leastNoiseVar = 1e-8
	signalRMS := floats.Norm(inputs.Data, 2) / math.Sqrt(float64(len(z)))
	unit := math.Hypot(signalRMS, math.Sqrt(noiseVar))
	for i := range inputs.Data {
		inputs.Data[i] /= unit
	}
	realNoiseVar := max(noiseVar/unit/unit/2, leastNoiseVar)
	sound := learn.SoundFault(front.Fault(0))
	sound.InputVar = min(sound.InputVar/unit/unit, learn.StuckOffsetVar)
	faults := learn.FitKnown(s, inputs, outputs, realNoiseVar, sound, min(offsetVar/unit/unit, learn.StuckOffsetVar))

	var findings Findings
	var misfits []float64
	for output, fault := range faults {
		findings.Offsets = append(findings.Offsets, unit*fault.Offset)
		findings.FlipRates = append(findings.FlipRates, fault.FlipRate)
		ifSound := ep.Fault{Offset: fault.Offset, InputVar: fault.InputVar + realNoiseVar, FlipRate: sound.FlipRate}
		misfits = append(misfits, misfitOf(inputs, outputs, output, ifSound))
	}
	slices.Sort(misfits)
	findings.Misfit = misfits[len(misfits)/2]
	findings.Suspect = findings.Misfit > suspectMisfit
	return findings, nil
}

// inputsOf returns By, with a row for each vector of y.
func inputsOf(s *dense.Scratch, front *signs.Front, y []complex128) dense.Matrix {
	antennas := front.Samples() / 2
	slots := len(y) / antennas
	rows := front.Rows()
	inputs := dense.Over(s.Vector(slots*len(rows)), len(rows))
	samples := s.Vector(2 * antennas)
	for slot := range inputs.Rows {
		realform.Vectors(samples, y[slot*antennas:][:antennas], antennas)
		for output, row := range rows {
			inputs.Row(slot)[output] = row.Weight() * row.Of(samples)
		}
	}
	return inputs
}

// misfitOf returns how often one output contradicts its input, over how often the given fault would make it.
// Both counts start at a tenth of the slots and one more, so that a few rare errors do not count for much.
func misfitOf(inputs, outputs dense.Matrix, output int, fault ep.Fault) float64 {
	seen := 1 + float64(inputs.Rows)/10
	expected := seen
	for slot := range inputs.Rows {
		input := inputs.At(slot, output) + fault.Offset
		if input*outputs.At(slot, output) < 0 {
			seen++
		}
		byNoise := distuv.UnitNormal.CDF(-math.Abs(input) / math.Sqrt(fault.InputVar))
		expected += fault.WithFlips(byNoise)
	}
	return seen / expected
}
