package ep

import (
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Fault is how one output of a particular board errs, in the caller's units. The output is
// sign(b·y + Offset + e), and is then flipped with probability FlipRate, which may be anything up to 1.
// The Gaussian e has the variance InputVar.
type Fault struct{ Offset, InputVar, FlipRate float64 }

// Polarity returns -1 for an output that is more often flipped than not, and otherwise 1. The output
// times its polarity is flipped at the returned rate, which is at most a half.
func (f Fault) Polarity() (sign, flipRate float64) {
	if f.FlipRate > 0.5 {
		return -1, 1 - f.FlipRate
	}
	return 1, f.FlipRate
}

// WithFlips returns the probability of an output's value, given what it would be without flips.
func (f Fault) WithFlips(probability float64) float64 {
	return f.FlipRate + (1-2*f.FlipRate)*probability
}

// OfDifference returns the offset and the variance that the fault adds to a row's difference of samples,
// in the given unit. It caps the variance at a value that drowns every signal, so that later products cannot overflow.
func (f Fault) OfDifference(r signs.Row, unit float64) (offset, variance float64) {
	inputVar := min(f.InputVar/unit/unit, MaxPower*MaxPower*MaxPower)
	return f.Offset / unit / r.Weight(), r.Taps() * inputVar
}

// FaultOf returns how an output errs: as the learnt faults say, or as the network does if they are nil.
func (n *Network) FaultOf(output int, learnt []Fault) Fault {
	if learnt != nil {
		return learnt[output]
	}
	assumed := n.Fault(output)
	return Fault{InputVar: assumed.InputVar, FlipRate: assumed.FlipRate}
}

// assume replaces the network's faults by learnt ones, unless those are nil. It undoes the inversions of the
// state's outputs, and adds their offsets.
func (s *Solver) assume(learnt []Fault) {
	if learnt != nil || s.learnt != nil {
		s.setFaults(learnt)
	}
	s.learnt = learnt
	if learnt == nil {
		return
	}
	w, signs := s.width, s.state.signs
	outputs := len(s.net.Rows())
	w.PutRows(signs, dense.Over(s.state.outputs, outputs))
	for output := range outputs {
		polarity, _ := learnt[output].Polarity()
		if polarity < 0 {
			observed := w.Part(signs, output, 1)
			negate(w, observed, observed)
		}
	}

	defer s.scratch.Rewind(s.scratch.Mark())
	zeroMeans := w.Vector(s.scratch, s.net.Samples()+1)
	s.shiftTo(zeroMeans)
}

// setFaults gives each site the noise and the flip rate of its output.
func (s *Solver) setFaults(learnt []Fault) {
	defer s.scratch.Rewind(s.scratch.Mark())
	rows := s.net.Rows()
	inputVars, flipRates := s.scratch.Vector(len(rows)), s.scratch.Vector(len(rows))
	for output, r := range rows {
		fault := s.net.FaultOf(output, learnt)
		_, inputVars[output] = fault.OfDifference(r, s.models.Unit)
		_, flipRates[output] = fault.Polarity()
	}
	s.width.Fill(s.matching.inputVars, inputVars)
	s.width.Fill(s.matching.flipRates, flipRates)
}

// shiftTo adds the given means to the model's samples, and any learnt offsets to the outputs' inputs. The means end
// with the ground's zero. A site moves with its output's threshold.
func (s *Solver) shiftTo(means lanes.Vector) {
	s.state.shift(s.width, &s.samples.Pattern, means)
	if s.learnt == nil {
		return
	}
	defer s.scratch.Rewind(s.scratch.Mark())
	rows := s.net.Rows()
	offsets := s.scratch.Vector(len(rows))
	for output, r := range rows {
		offsets[output], _ = s.learnt[output].OfDifference(r, s.models.Unit)
	}
	inLanes := s.width.Dirty(s.scratch, len(rows))
	s.width.Fill(inLanes, offsets)
	s.state.addShifts(s.width.Flat(), inLanes)
}

//lanes:kernel
func (t *state) addShiftsLane(shifts lanes.Vector) {
	for i, shift := range shifts {
		t.sites.Slopes[i] -= t.sites.Precisions[i] * shift
		t.shifts[i] += shift
	}
}

// Decisions is what the outputs of some slots say of their board. Each matrix has a row for each slot,
// and a column for each output. Each entry is under the output's cavity, which is what the slot's
// other outputs say of its input.
type Decisions struct {
	// The first derivative of the output's log-probability in its offset, and the second negated. They are
	// in the caller's units.
	Slopes, Curvatures dense.Matrix
	// The probability of the output as it was observed, if it had no flips.
	Probabilities dense.Matrix
}

// NewDecisions returns room for so many slots, in memory from s.
func NewDecisions(s *dense.Scratch, slots, outputs int) Decisions {
	return Decisions{
		Slopes:        s.Matrix(slots, outputs),
		Curvatures:    s.Matrix(slots, outputs),
		Probabilities: s.Matrix(slots, outputs),
	}
}

// Rows returns so many slots from the given one on, sharing the data.
func (d *Decisions) Rows(first, count int) Decisions {
	outputs := d.Slopes.Cols
	return Decisions{
		Slopes:        d.Slopes.Slice(first, 0, count, outputs),
		Curvatures:    d.Curvatures.Slice(first, 0, count, outputs),
		Probabilities: d.Probabilities.Slice(first, 0, count, outputs),
	}
}

// Decisions fills dst from the first lanes. The problem must have learnt faults.
func (m Match) Decisions(dst Decisions) {
	s := m.solver
	defer s.scratch.Rewind(s.scratch.Mark())
	w := s.width
	rows := s.net.Rows()
	slopes := w.Dirty(s.scratch, len(rows))
	curvatures := w.Dirty(s.scratch, len(rows))
	probabilities := w.Dirty(s.scratch, len(rows))
	s.matching.differentiate(w.Flat(), slopes, curvatures, probabilities)
	w.GetRows(dst.Slopes, slopes)
	w.GetRows(dst.Curvatures, curvatures)
	w.GetRows(dst.Probabilities, probabilities)

	// The solver works in its own units, on outputs whose inversions are undone.
	for output, r := range rows {
		gain, _ := Fault{Offset: 1}.OfDifference(r, s.models.Unit)
		sign, _ := s.learnt[output].Polarity()
		for slot := range dst.Slopes.Rows {
			dst.Slopes.Row(slot)[output] *= gain
			dst.Curvatures.Row(slot)[output] *= gain * gain
			if sign < 0 {
				dst.Probabilities.Row(slot)[output] = 1 - dst.Probabilities.At(slot, output)
			}
		}
	}
}

// differentiateLane sets the entries of [Decisions] in the model's units, after a match with flips. The derivatives in
// a site's shift follow from the tilted moments of its standardized variable.
//
//lanes:kernel
func (m *matching) differentiateLane(slopes, curvatures, probabilities lanes.Vector) {
	for i, scale := range m.scales {
		slopes[i] = m.tiltedMeans[i] * scale
		curvatures[i] = (1 - m.tiltedVariances[i]) * scale * scale
		probabilities[i] = lanes.Exp(m.logMasses[i])
	}
}
