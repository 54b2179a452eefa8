package ofdmep

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// LeastCavityShare is the least share of a posterior's precision that is left when a message is taken out. The
// share is positive but for rounding, so this only prevents a division by zero.
const LeastCavityShare = 1e-9

// Series is EP on many vectors of samples y(t) = u(t) + n(t), whose signals u some linear model
// ties together, as the tones of an OFDM symbol do.
//
// The outputs and that model take turns. Each sends the other a Gaussian that takes the
// samples for independent, and whose variance is the same for all of one antenna's. A unitary
// transform leaves such a message as it is, which is what makes the model's turn cheap. This is the
// scheme of P. Schniter, S. Rangan and A. K. Fletcher, "Vector approximate message passing for the
// generalized linear model", Asilomar 2016.
type Series struct {
	evidence SignalEvidence // the message from the outputs to the model

	// These are the message from the model to the outputs, which is the prior of u.
	mean     dense.Matrix
	variance []float64

	times  int
	width  lanes.Width
	solver *ep.Solver // whose lanes are times
	models ep.Draft
	states *ep.States // one for each group of times
}

// SignalEvidence is the evidence of the outputs on u. A matrix over u has the real parts of all
// times in its first rows, the imaginary in the rest, and a column for each antenna.
type SignalEvidence struct {
	Slopes     dense.Matrix
	Precisions []float64 // by antenna
}

// BorrowSeries returns the Series for the outputs z of all times, laid end to end, in memory from s. The signals
// start with the given variance on each antenna. The noise has the deviation 1, which equals unit in the caller's units.
// The Series needs a call of Release.
func BorrowSeries(s *dense.Scratch, net *ep.Network, z, variance []float64, unit float64) Series {
	samples, outputs := net.Samples(), len(net.Rows())
	antennas := samples / 2
	times := len(z) / outputs
	w := net.Width(ep.Workload{Power: floats.Max(variance)})
	e := Series{
		evidence: SignalEvidence{Slopes: s.Matrix(2*times, antennas), Precisions: s.Vector(antennas)},
		mean:     s.Matrix(2*times, antennas),
		variance: s.Vector(antennas),
		times:    times,
		width:    w,
		solver:   net.Borrow(w),
		models:   ep.NewDraft(s, w, samples, 0, unit),
		states:   ep.BorrowStates(),
	}
	copy(e.variance, variance)
	for group := range w.Groups(times) {
		first, count := w.Group(group, times)
		e.states.Add(z[first*outputs:][:count*outputs])
	}
	return e
}

// rowsOf returns a group's rows of a matrix over u, sharing the data. The part is 0 for the real parts, and 1 for
// the imaginary.
func (e *Series) rowsOf(m dense.Matrix, group, part int) dense.Matrix {
	first, count := e.width.Group(group, e.times)
	return m.Slice(part*e.times+first, 0, count, m.Cols)
}

// restart forgets all that the rounds have found. The signals start again with the given variance on each antenna.
func (e *Series) restart(variance []float64) {
	copy(e.variance, variance)
	e.mean.Clear()
	e.states.Forget()
}

// Release returns the memory of the Series to its pools. It may not be used afterwards.
func (e *Series) Release() {
	e.solver.Release()
	e.states.Release()
}

// Board is what a receiver has learnt of the board, and where it wants to learn more. In the zero value the
// outputs err as the network says.
type Board struct {
	Faults    []ep.Fault
	Decisions ep.Decisions // Unless this is empty, it gets a row for each time.
}

// Turn is the message from the outputs, to which the model replies. It lasts until the outputs' next turn.
type Turn struct {
	SignalEvidence
	mean     dense.Matrix
	variance []float64
}

// Update is the outputs' turn. It moves the sites of each time by the step, once or more.
func (e *Series) Update(s *dense.Scratch, board Board, updates int, step float64) Turn {
	defer s.Rewind(s.Mark())
	w := e.width
	antennas := len(e.variance)

	// The solver has no sources. Its noise includes the prior variance of u, and its samples have the prior mean.
	noise := s.Vector(2 * antennas)
	for i := range noise {
		noise[i] = 1 + e.variance[i%antennas]
	}
	w.Fill(e.models.Noise, noise)
	system := e.solver.Use(e.models.Finish())
	means := w.Vector(s, 2*antennas+1) // The last is the ground's zero.

	partials := ep.NewPartials(s, w, 2*antennas, 0)
	curvatures := w.NewTally(s, 2*antennas)
	for group := range w.Groups(e.times) {
		for part := range 2 {
			w.PutRows(w.Part(means, part*antennas, antennas), e.rowsOf(e.mean, group, part))
		}
		posterior := system.Resume(e.states, group, board.Faults).ContinueAbout(means)
		for range updates - 1 {
			posterior.Round(step)
		}
		match := posterior.Round(step)
		first, count := w.Group(group, e.times)
		if board.Decisions.Slopes.Rows > 0 {
			match.Decisions(board.Decisions.Rows(first, count))
		}
		posterior.FindPartials(&partials)
		for part := range 2 {
			slopes := w.Part(partials.Slopes, part*antennas, antennas)
			w.GetRows(e.rowsOf(e.evidence.Slopes, group, part), slopes)
		}
		curvatures.Add(partials.Curvatures, count)
	}
	e.finishEvidence(s, curvatures.Sums())
	return Turn{SignalEvidence: e.evidence, mean: e.mean, variance: e.variance}
}

// finishEvidence turns the derivatives of ln P(outputs) into a message. It takes each slope g in the evidence,
// and each sample's curvature summed over the times.
//
// Let q be an antenna's mean curvature, and v the prior variance of its signal. The message has the precision
// q/(1-qv), as [ep.PrecisionFor] derives, and the slope (g + q·mean)/(1-qv).
func (e *Series) finishEvidence(s *dense.Scratch, curvatures []float64) {
	evidence := &e.evidence
	widened := s.Vector(len(e.variance))
	for a, q := range meansByAntenna(s, curvatures, e.times) {
		widened[a] = 1 / (1 - q*e.variance[a])
		evidence.Precisions[a] = q * widened[a]
	}
	lanes.AddScaledColumns(evidence.Slopes, evidence.Slopes, widened, e.mean, evidence.Precisions)
}

// meansByAntenna takes each real sample's sum over so many times or tones, and returns each antenna's mean over
// those and over its two samples. The memory is from s.
func meansByAntenna(s *dense.Scratch, sums []float64, count int) []float64 {
	antennas := len(sums) / 2
	means := s.Vector(antennas)
	for a := range means {
		means[a] = (sums[a] + sums[antennas+a]) / float64(2*count)
	}
	return means
}

// Reply ends the model's turn. It takes the model's posterior mean of u, which it overwrites, and the
// mean posterior variance of each antenna. It divides that posterior by the evidence, and moves the prior of u a
// step, from 0 to 1, towards the quotient.
func (t *Turn) Reply(s *dense.Scratch, mean dense.Matrix, variance []float64, step float64) {
	defer s.Rewind(s.Mark())
	antennas := len(variance)

	// These are each antenna's weights in the quotient's mean, and then in the damping.
	onMean, onSlopes := s.Vector(antennas), s.Vector(antennas)
	onOld, onNew := s.Vector(antennas), s.Vector(antennas)
	for a, v := range variance {
		widened := 1 / max(1-v*t.Precisions[a], LeastCavityShare)
		target := min(v*widened, ep.MaxPower)
		t.variance[a] += step * (target - t.variance[a])
		onMean[a] = widened
		onSlopes[a] = -v * widened
		onOld[a] = 1 - step
		onNew[a] = step
	}
	lanes.AddScaledColumns(mean, mean, onMean, t.Slopes, onSlopes)
	lanes.AddScaledColumns(t.mean, t.mean, onOld, mean, onNew)
}
