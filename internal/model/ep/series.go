package ep

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Series is EP on many vectors of samples y(t) = u(t) + n(t), whose signals u some linear model
// ties together, as the tones of an OFDM symbol do.
//
// The outputs and that model take turns. Each tells the other a Gaussian that takes the
// samples for independent, and whose variance is the same for all of one antenna's. A unitary
// transform leaves such a message as it is, which is what makes the model's turn cheap. This is the
// scheme of P. Schniter, S. Rangan and A. K. Fletcher, "Vector approximate message passing for the
// generalized linear model", Asilomar 2016.
type Series struct {
	Heard
	Sites []pam.Evidence // room for the model's own

	// What the model says of u.
	mean     dense.Matrix
	variance []float64

	model  Model
	states []State
}

// Heard is the evidence of the outputs on u. A matrix over u has the real parts of all
// times in its first rows, the imaginary in the rest, and a column for each antenna.
type Heard struct {
	Slopes     dense.Matrix
	Precisions []float64 // by antenna
}

// Attenuation returns the factor on the signals that keeps the strongest within the cap on
// its power over the noise's.
func Attenuation(powers []float64) float64 { return 1 / unitFor(1, math.Sqrt(floats.Max(powers))) }

var allSeries = sync.Pool{New: func() any { return new(Series) }}

// BorrowSeries returns one for the outputs z of a front end, laid end to end, in memory from s.
// The signals start with the given variance on each antenna, and the noise has 1, which is unit
// in the caller's units.
func BorrowSeries(s *dense.Scratch, front *signs.Front, z, variance []float64, unit float64, sites int) *Series {
	e := allSeries.Get().(*Series)
	n, outputs := front.Samples(), len(front.Rows())
	times := len(z) / outputs
	e.Heard = Heard{Slopes: s.Matrix(2*times, n/2), Precisions: s.Vector(n / 2)}
	e.mean = s.Matrix(2*times, n/2)
	e.variance = s.Vector(n / 2)
	copy(e.variance, variance)
	e.model, e.Sites = Model{F: dense.Matrix{Rows: n}, Noise: s.Vector(n), Unit: unit}, zeros(e.Sites, sites)
	e.states = slices.Grow(e.states[:0], times)[:times]
	e.each(func(solver *Solver, t int) {
		solver.Signs(&e.model, front, z[t*outputs:][:outputs])
		solver.factored.analyze(&solver.pattern, n, solver.sites)
	})
	return e
}

// Release ends the life of e.
func (e *Series) Release() {
	*e = Series{Sites: e.Sites, states: e.states}
	allSeries.Put(e)
}

// each lends a solver the state of each time in turn.
func (e *Series) each(do func(solver *Solver, t int)) {
	solver := Borrow()
	defer solver.Release()
	own := solver.State
	for t := range e.states {
		solver.State = e.states[t]
		do(solver, t)
		e.states[t] = solver.State
	}
	solver.State = own
}

// Listen is the outputs' turn, with so many updates of each time's sites by a step.
//
// As in pull, a sample of prior variance v has the slope g = E[y-mean]/v and the curvature
// (1 - Var y/v)/v. With q the mean curvature of an antenna, and w the variance of its signal,
// the evidence on that signal has the precision q/(1-qw) and the slope (g + q·mean)/(1-qw).
func (e *Series) Listen(s *dense.Scratch, updates int, step float64) {
	defer s.Rewind(s.Mark())
	antennas, times := len(e.variance), len(e.states)
	noise := e.model.Noise
	mean := s.Vector(2 * antennas)
	curvature := s.Vector(antennas)
	for i := range noise {
		noise[i] = 1 + e.variance[i%antennas]
	}
	e.each(func(solver *Solver, t int) {
		copy(mean, e.mean.Row(t))
		copy(mean[antennas:], e.mean.Row(times+t))
		solver.prepare(&e.model)
		solver.shift(mean)
		solver.Infer()
		for range updates {
			solver.UpdateConstraints(step)
			solver.Infer()
		}
		for part := range 2 {
			slopes := e.Slopes.Row(part*times + t)
			for a, rank := range solver.pattern.rank[part*antennas:][:antennas] {
				slopes[a] = solver.offset[rank] * solver.noise[rank]
				curvature[a] += 1 - solver.factored.variance[rank]*solver.noise[rank]
			}
		}
	})
	for a, sum := range curvature {
		q := max(sum, 0) / float64(2*times) / noise[a]
		widened := 1 / (1 - q*e.variance[a])
		e.Precisions[a] = q * widened
		for i := range e.Slopes.Rows {
			e.Slopes.Row(i)[a] = (e.Slopes.At(i, a) + q*e.mean.At(i, a)) * widened
		}
	}
}

// Tell ends the model's turn, given the mean of u under it and what was heard, and each
// antenna's mean variance. The message moves a step, from 0 to 1.
func (e *Series) Tell(mean dense.Matrix, variance []float64, step float64) {
	for a, w := range variance {
		widened := 1 / max(1-w*e.Precisions[a], 1e-9)
		e.variance[a] += step * (min(w*widened, maxPower) - e.variance[a])
		for i := range mean.Rows {
			e.mean.Row(i)[a] += step * ((mean.At(i, a)-w*e.Slopes.At(i, a))*widened - e.mean.At(i, a))
		}
	}
}

// SeriesSize returns about how many values a Series holds for so many outputs, over all times.
func SeriesSize(outputs int) int { return perSite * outputs }
