package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// These are round values. Each was varied by itself, with 32 random comparators at 10 and 30 dB, at 16x4 with 16-QAM
// and at 16x8 with QPSK.
const (
	// symbolStep damps a stream's moments. At 16x4, steps from 0.35 to 0.7 made the same errors within 2%.
	// At 16x8 and 30 dB, a step of 1 made three times as many.
	symbolStep = 0.5

	// beliefStep is the weight of each round after the first in the [Beliefs]. From 0.25 to 1 did about equally well.
	beliefStep = 0.5

	// leastVariance bounds a stream's variance, and so its site's precision. From 1e-5 to 1e-3 did equally well.
	leastVariance = 1e-4

	// leastPrecision bounds a site's precision from below, since moment matching may ask for a negative one. From
	// 0.01 to 0.3 did about equally well, and 1 made more errors at 16x8.
	leastPrecision = 0.1
)

// Streams says that the leading sources in each lane, the streams, take the levels of an axis.
//
// Their sites follow J. Céspedes, P. M. Olmos, M. Sánchez-Fernández and F. Perez-Cruz, "Expectation
// propagation detection for high-order high-dimensional MIMO systems", IEEE Trans. Commun. 62(8), 2014.
type Streams struct {
	axis      *pam.Axis
	width     lanes.Width
	count     int
	logPriors lanes.Vector // of each stream's labels
	informed  bool         // Some stream has been given a prior.
}

// NewStreams returns streams whose levels are all equally likely, in memory from s.
func NewStreams(s *dense.Scratch, w lanes.Width, axis *pam.Axis, streams int) Streams {
	return Streams{axis: axis, width: w, count: streams, logPriors: w.Vector(s, streams*len(axis.Levels))}
}

// Part returns n streams from the given one on, sharing the data.
func (x *Streams) Part(from, n int) Streams {
	labels := len(x.axis.Levels)
	part := *x
	part.count = n
	part.logPriors = x.width.Part(x.logPriors, from*labels, n*labels)
	return part
}

// SetPrior gives a stream in one lane the prior of its bits.
func (x *Streams) SetPrior(lane, stream int, prior pam.Prior) {
	x.informed = true
	logPriors := x.logPriorsOf(stream)
	for label := range x.axis.Levels {
		x.width.SetAt(logPriors, label, lane, prior.Of(label))
	}
}

// logPriorsOf returns the log-prior of each label of a stream, sharing the data.
func (x *Streams) logPriorsOf(stream int) lanes.Vector {
	labels := len(x.axis.Levels)
	return x.width.Part(x.logPriors, stream*labels, labels)
}

// FirstSites sets the streams' sites to the Gaussians with the moments of their priors.
func (x *Streams) FirstSites(sites *Evidence) { x.firstSites(x.width, sites) }

//lanes:kernel
func (x *Streams) firstSitesLane(sites *Evidence) {
	for k := 0; k < x.count; k++ {
		nothing := pam.Evidence{Slope: 0, Precision: 0}
		mean, variance := x.axis.Moments(nothing, x.logPriorsOf(k))
		sites.set(k, siteFor(nothing, mean, 1/max(variance, leastVariance)))
	}
}

// Revise moves the sites of the streams, and the Gaussian with them. The streams go one at a time, as
// correlated ones would overshoot together.
//
// Each change takes a term of rank one from Cov. Only the stream's own column is brought up to date at its turn, and
// the rest by one product at the end of the sweep.
func (g Gaussian) Revise(x *Streams) {
	weights, columns := &g.sources.weights, &g.sources.columns
	weights.Data.Clear()
	for k := range x.count {
		column, earlier := columns.Row(k), columns.Top(k)
		column.Copy(g.Cov.Row(k))
		x.width.AddMulVecT(column, &earlier, weights.Row(k))
		x.revise(x.width, g.sources, g.sites, k)
	}
	all := columns.Top(x.count)
	g.Cov.AddSymmetric(weights, &all)
}

// reviseLane moves the mean and variance of stream k towards the tilted ones, and sets its site to match.
//
// It damps the moments, and not the site. A confident site has so large a precision that any share of it would
// settle the symbol at once.
//
//lanes:kernel
func (x *Streams) reviseLane(g *Sources, sites *Evidence, k int) {
	cavity := cavityOf(g.Mean[k], g.columns.Row(k)[k], sites.At(k))
	tiltedMean, tiltedVariance := x.axis.Moments(cavity, x.logPriorsOf(k))
	mean, variance := g.Mean[k], g.columns.Row(k)[k]
	mean += symbolStep * (tiltedMean - mean)
	variance += symbolStep * (tiltedVariance - variance)
	variance = min(max(variance, leastVariance), 1/(cavity.Precision+leastPrecision))
	g.endTurn(k, mean, variance)
	sites.set(k, siteFor(cavity, mean, 1/variance))
}

// Beliefs is the evidence on each stream from all but its own prior. It is a moving average over the
// rounds, in case the sites swing between two solutions.
type Beliefs struct {
	Evidence
	width lanes.Width
	// These have one element. A lane's step is how far it moves towards a round's evidence, and its
	// margin is the least [pam.Axis.Margin] among its streams.
	steps, margins lanes.Vector
}

// NewBeliefs returns the beliefs before the first round, in memory from s.
func (x *Streams) NewBeliefs(s *dense.Scratch) Beliefs {
	w := x.width
	b := Beliefs{
		Evidence: NewEvidence(s, w, x.count),
		width:    w,
		steps:    w.Vector(s, 1),
		margins:  w.Vector(s, 1),
	}
	w.Set(b.steps, 1)
	return b
}

// Part returns the beliefs about n streams from the given one on, sharing the data. All parts share their margins
// and steps too, so one part is used at a time. The argument first says that no round has yet moved the part.
func (b *Beliefs) Part(from, n int, first bool) Beliefs {
	step := beliefStep
	if first {
		step = 1
	}
	b.width.Set(b.steps, step)
	return Beliefs{Evidence: b.Evidence.Part(b.width, from, n), width: b.width, steps: b.steps, margins: b.margins}
}

// Margin returns the least [pam.Axis.Margin] among the streams of one lane.
func (b *Beliefs) Margin(lane int) float64 { return b.width.At(b.margins, 0, lane) }

// Freeze keeps later rounds from changing the beliefs of one lane.
func (b *Beliefs) Freeze(lane int) { b.width.SetAt(b.steps, 0, lane, 0) }

// Believe moves the beliefs towards the streams' cavities, and sets the margins. The first round's cavities are
// taken in full.
func (g Gaussian) Believe(b *Beliefs, x *Streams) { x.believe(x.width, b, g.sources, g.sites) }

//lanes:kernel
func (x *Streams) believeLane(b *Beliefs, g *Sources, sites *Evidence) {
	margin := math.MaxFloat64
	for k := 0; k < x.count; k++ {
		cavity := cavityOf(g.Mean[k], g.Cov.Row(k)[k], sites.At(k))
		moved := b.At(k).Towards(cavity, b.steps[0])
		slope, precision := b.Slopes[k], b.Precisions[k]
		if b.steps[0] > 0 {
			slope, precision = moved.Slope, moved.Precision
		}
		belief := pam.Evidence{Slope: slope, Precision: precision}
		b.set(k, belief)
		margin = min(margin, x.axis.Margin(belief))
	}
	b.steps[0] = min(b.steps[0], beliefStep)
	b.margins[0] = margin
}
