package ep

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Series is EP on many vectors of samples y(t) = u(t) + n(t), whose signals u some linear model
// ties together, as the tones of an OFDM symbol do.
//
// The outputs and that model take turns. Each sends the other a Gaussian that takes the
// samples for independent, and whose variance is the same for all of one antenna's. A unitary
// transform leaves such a message as it is, which is what makes the model's turn cheap. This is the
// scheme of P. Schniter, S. Rangan and A. K. Fletcher, "Vector approximate message passing for the
// generalized linear model", Asilomar 2016.
type Series struct {
	// Evidence is the message from the outputs to the model.
	Evidence SignalEvidence

	// These are the message from the model to the outputs, which is the prior of u.
	mean     dense.Matrix
	variance []float64

	// Faults, unless nil, replaces those of the network. UpdateEvidence then fills Decisions, unless that is empty.
	Faults    []Fault
	Decisions Decisions

	z      []float64
	times  int
	solver *Solver // whose lanes are times
	models Models
	states []State // one for each group of times
}

// SignalEvidence is the evidence of the outputs on u. A matrix over u has the real parts of all
// times in its first rows, the imaginary in the rest, and a column for each antenna.
type SignalEvidence struct {
	Slopes     dense.Matrix
	Precisions []float64 // by antenna
}

// Attenuation returns the factor on the signals that keeps the strongest within the cap on
// its power over the noise's.
func Attenuation(powers []float64) float64 { return 1 / unitFor(1, math.Sqrt(floats.Max(powers))) }

var allSeries = sync.Pool{New: func() any { return new(Series) }}

// BorrowSeries returns one for the outputs z of all times, laid end to end, in memory from s.
// The signals start with the given variance on each antenna, and the noise has 1, which is unit
// in the caller's units.
func (n *Network) BorrowSeries(s *dense.Scratch, z, variance []float64, unit float64) *Series {
	samples, outputs := n.Samples(), len(n.Rows())
	w := n.Width(Workload{Power: floats.Max(variance)})
	antennas, times := samples/2, len(z)/outputs
	e := allSeries.Get().(*Series)
	*e = Series{
		Evidence: SignalEvidence{Slopes: s.Matrix(2*times, antennas), Precisions: s.Vector(antennas)},
		mean:     s.Matrix(2*times, antennas),
		variance: s.Vector(antennas),
		z:        z,
		times:    times,
		solver:   n.Borrow(w),
		models:   newModels(s, w.Matrix(s, samples, 0), w.Vector(s, samples), unit),
		states:   slices.Grow(e.states[:0], w.Groups(times))[:w.Groups(times)],
	}
	copy(e.variance, variance)
	e.solver.Use(&e.models)
	for group := range e.states {
		first, count := w.Group(group, times)
		e.solver.State = &e.states[group]
		e.solver.Observe(z[first*outputs:][:count*outputs])
	}
	return e
}

// Restart forgets all that the rounds have found. The signals start again with the given variance on each antenna.
func (e *Series) Restart(variance []float64) {
	copy(e.variance, variance)
	e.mean.Clear()
	for i := range e.states {
		e.states[i].sites.Slopes.Clear()
		e.states[i].sites.Precisions.Clear()
	}
}

// Release ends the life of e.
func (e *Series) Release() {
	e.solver.Release()
	*e = Series{states: e.states}
	allSeries.Put(e)
}

// UpdateEvidence is the outputs' turn. It moves the sites of each time so many times by the step, and then
// sets Evidence.
//
// As in pull, a sample of prior variance v has the slope g = E[y-mean]/v and the curvature
// (1 - Var y/v)/v. With q the mean curvature of an antenna, and w the variance of its signal,
// the evidence on that signal has the precision q/(1-qw) and the slope (g + q·mean)/(1-qw).
func (e *Series) UpdateEvidence(s *dense.Scratch, updates int, step float64) {
	defer s.Rewind(s.Mark())
	antennas, solver, w := len(e.variance), e.solver, e.solver.width
	noise := s.Vector(2 * antennas)
	for i := range noise {
		noise[i] = 1 + e.variance[i%antennas]
	}
	w.Fill(e.models.Noise, noise)
	e.models.derive()
	solver.Use(&e.models)

	means := w.Vector(s, 2*antennas+1)
	pull := newPull(s, w, 2*antennas, 0)
	tally := w.NewTally(s, 2*antennas)
	for group := range e.states {
		first, count := w.Group(group, e.times)
		for part := range 2 {
			w.PutRows(w.Part(means, part*antennas, antennas), e.mean.Slice(part*e.times+first, 0, count, antennas))
		}
		solver.Resume(&e.states[group])
		outputs := len(solver.net.Rows())
		solver.Assume(e.Faults, e.z[first*outputs:][:count*outputs])
		solver.shiftTo(means)
		solver.Infer()
		for range updates {
			solver.UpdateConstraints(step)
			solver.Infer()
		}
		if e.Decisions.Slopes.Rows > 0 {
			solver.Decisions(e.Decisions.Rows(first, count))
		}
		solver.findPull(&pull)
		for part := range 2 {
			w.GetRows(e.Evidence.Slopes.Slice(part*e.times+first, 0, count, antennas), w.Part(pull.slopes, part*antennas, antennas))
		}
		tally.Add(pull.curvatures, count)
	}

	curvatures, widened := tally.Sums(), s.Vector(antennas)
	for a := range antennas {
		q := (curvatures[a] + curvatures[antennas+a]) / float64(2*e.times)
		widened[a] = 1 / (1 - q*e.variance[a])
		e.Evidence.Precisions[a] = q * widened[a]
	}
	lanes.AddScaledColumns(e.Evidence.Slopes, e.Evidence.Slopes, widened, e.mean, e.Evidence.Precisions)
}

// UpdatePrior ends the model's turn. It takes the model's posterior mean of u, which it overwrites, and the
// mean posterior variance of each antenna. It divides that posterior by Evidence, and moves the prior of u a
// step, from 0 to 1, towards the quotient.
func (e *Series) UpdatePrior(s *dense.Scratch, mean dense.Matrix, variance []float64, step float64) {
	defer s.Rewind(s.Mark())
	const leastShare = 1e-9 // against rounding
	antennas := len(variance)
	onMean, onSlopes := s.Vector(antennas), s.Vector(antennas)
	onOld, onNew := s.Vector(antennas), s.Vector(antennas)
	for a, w := range variance {
		widened := 1 / max(1-w*e.Evidence.Precisions[a], leastShare)
		e.variance[a] += step * (min(w*widened, maxPower) - e.variance[a])
		onMean[a], onSlopes[a] = widened, -w*widened
		onOld[a], onNew[a] = 1-step, step
	}
	lanes.AddScaledColumns(mean, mean, onMean, e.Evidence.Slopes, onSlopes)
	lanes.AddScaledColumns(e.mean, e.mean, onOld, mean, onNew)
}

// SeriesSize returns about how many values a Series holds for so many outputs, over all times.
func SeriesSize(outputs int) int { return perSite * outputs }
