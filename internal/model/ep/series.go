package ep

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// leastCavityShare is the least share of a posterior's precision that is left when a message is taken out. The
// share is positive but for rounding, so this only prevents a division by zero.
const leastCavityShare = 1e-9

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
func Attenuation(powers []float64) float64 { return 1 / unitFor(floats.Max(powers)) }

var allSeries = sync.Pool{New: func() any { return new(Series) }}

// BorrowSeries returns the Series for the outputs z of all times, laid end to end, in memory from s. The signals
// start with the given variance on each antenna. The noise has the deviation 1, which equals unit in the caller's units.
func (n *Network) BorrowSeries(s *dense.Scratch, z, variance []float64, unit float64) *Series {
	samples := n.Samples()
	antennas := samples / 2
	times := len(z) / len(n.Rows())
	w := n.Width(Workload{Power: floats.Max(variance)})
	groups := w.Groups(times)
	e := allSeries.Get().(*Series)
	*e = Series{
		Evidence: SignalEvidence{Slopes: s.Matrix(2*times, antennas), Precisions: s.Vector(antennas)},
		mean:     s.Matrix(2*times, antennas),
		variance: s.Vector(antennas),
		z:        z,
		times:    times,
		solver:   n.Borrow(w),
		models:   newModels(s, w.Matrix(s, samples, 0), w.Vector(s, samples), unit),
		states:   slices.Grow(e.states[:0], groups)[:groups],
	}
	copy(e.variance, variance)
	e.solver.Use(&e.models)
	for group := range e.states {
		e.solver.State = &e.states[group]
		e.solver.Observe(e.outputsOf(group))
	}
	return e
}

// outputsOf returns the outputs of a group of times.
func (e *Series) outputsOf(group int) []float64 {
	outputs := len(e.solver.net.Rows())
	first, count := e.solver.width.Group(group, e.times)
	return e.z[first*outputs:][:count*outputs]
}

// rowsOf returns a group's rows of a matrix over u, sharing the data. The part is 0 for the real parts, and 1 for
// the imaginary.
func (e *Series) rowsOf(m dense.Matrix, group, part int) dense.Matrix {
	first, count := e.solver.width.Group(group, e.times)
	return m.Slice(part*e.times+first, 0, count, m.Cols)
}

// Restart forgets all that the rounds have found. The signals start again with the given variance on each antenna.
func (e *Series) Restart(variance []float64) {
	copy(e.variance, variance)
	e.mean.Clear()
	for i := range e.states {
		e.states[i].sites.clear()
	}
}

// Release returns the Series to its pool. It may not be used afterwards.
func (e *Series) Release() {
	e.solver.Release()
	*e = Series{states: e.states}
	allSeries.Put(e)
}

// UpdateEvidence is the outputs' turn. It moves the sites of each time so many times by the step, and then
// sets Evidence.
func (e *Series) UpdateEvidence(s *dense.Scratch, updates int, step float64) {
	defer s.Rewind(s.Mark())
	solver := e.solver
	w := solver.width
	antennas := len(e.variance)
	e.usePriorAsNoise(s)

	means := w.Vector(s, 2*antennas+1)
	partials := newPartials(s, w, 2*antennas, 0)
	curvatures := w.NewTally(s, 2*antennas)
	for group := range e.states {
		e.resume(group, means)
		for range updates {
			solver.UpdateConstraints(step)
			solver.Infer()
		}
		first, count := w.Group(group, e.times)
		if e.Decisions.Slopes.Rows > 0 {
			solver.Decisions(e.Decisions.Rows(first, count))
		}
		solver.findPartials(&partials)
		for part := range 2 {
			slopes := w.Part(partials.slopes, part*antennas, antennas)
			w.GetRows(e.rowsOf(e.Evidence.Slopes, group, part), slopes)
		}
		curvatures.Add(partials.curvatures, count)
	}
	e.finishEvidence(s, curvatures.Sums())
}

// usePriorAsNoise gives the solver a model with no sources, whose noise includes the prior variance of u.
func (e *Series) usePriorAsNoise(s *dense.Scratch) {
	antennas := len(e.variance)
	noise := s.Vector(2 * antennas)
	for i := range noise {
		noise[i] = 1 + e.variance[i%antennas]
	}
	e.solver.width.Fill(e.models.Noise, noise)
	e.models.derive()
	e.solver.Use(&e.models)
}

// resume has the solver infer from the sites of a group of times, about the prior mean of u. The means are work
// space, and end with the ground's zero.
func (e *Series) resume(group int, means lanes.Vector) {
	solver := e.solver
	w := solver.width
	antennas := len(e.variance)
	for part := range 2 {
		w.PutRows(w.Part(means, part*antennas, antennas), e.rowsOf(e.mean, group, part))
	}
	solver.Resume(&e.states[group])
	solver.Assume(e.Faults, e.outputsOf(group))
	solver.shiftTo(means)
	solver.Infer()
}

// finishEvidence turns the derivatives of ln P(outputs) into a message. It takes each slope g in Evidence.Slopes,
// and each sample's curvature summed over the times.
//
// Let q be an antenna's mean curvature, and v the prior variance of its signal. The message has the precision
// q/(1-qv), as [precisionFor] derives, and the slope (g + q·mean)/(1-qv).
func (e *Series) finishEvidence(s *dense.Scratch, curvatures []float64) {
	evidence := &e.Evidence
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

// UpdatePrior ends the model's turn. It takes the model's posterior mean of u, which it overwrites, and the
// mean posterior variance of each antenna. It divides that posterior by Evidence, and moves the prior of u a
// step, from 0 to 1, towards the quotient.
func (e *Series) UpdatePrior(s *dense.Scratch, mean dense.Matrix, variance []float64, step float64) {
	defer s.Rewind(s.Mark())
	antennas := len(variance)

	// These are each antenna's weights in the quotient's mean, and then in the damping.
	onMean, onSlopes := s.Vector(antennas), s.Vector(antennas)
	onOld, onNew := s.Vector(antennas), s.Vector(antennas)
	for a, v := range variance {
		widened := 1 / max(1-v*e.Evidence.Precisions[a], leastCavityShare)
		target := min(v*widened, maxPower)
		e.variance[a] += step * (target - e.variance[a])
		onMean[a] = widened
		onSlopes[a] = -v * widened
		onOld[a] = 1 - step
		onNew[a] = step
	}
	lanes.AddScaledColumns(mean, mean, onMean, e.Evidence.Slopes, onSlopes)
	lanes.AddScaledColumns(e.mean, e.mean, onOld, mean, onNew)
}

// SeriesSize returns about how many values a Series holds for so many outputs, over all times.
func SeriesSize(outputs int) int { return perSite * outputs }
