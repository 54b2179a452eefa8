package search

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/numeric/normal"
)

// likelihood scores a vector of symbols x by the outputs z, in two ways. The
// product of the outputs' own likelihoods is cheap:
//
//	Π flip + (1-2·flip)·Φ(zᵢ·uᵢ)
//
// where u holds the means of the outputs' inputs given x, in deviations. Outputs share
// noise, so the true likelihood is the probability of an orthant, which EP gives.
type likelihood struct {
	net    *ep.Network
	learnt []ep.Fault  // Unless they are nil, these faults replace the network's.
	width  lanes.Width // the number of candidates that are scored at once
	exact  bool        // No outputs share noise, so the product is the true likelihood.

	scales    []float64 // by output: 1 over the deviation of its input, and negative if it is inverted
	offsets   []float64 // by output, or nil if none has been learnt
	flipRates []float64 // by output, or nil if none flips

	// The product counts shared noise more than once, which inflates the differences
	// between its logarithms. This factor deflates them.
	tempering float64

	signal dense.Matrix // the streams' columns of F
	rest   ep.Model     // the samples, given the streams
}

// newLikelihood returns the likelihood under a model, in memory from s. Any learnt faults replace
// those of the network.
func newLikelihood(s *dense.Scratch, m *ep.Model, net *ep.Network, learnt []ep.Fault) likelihood {
	rows := net.Rows()
	l := likelihood{
		net:    net,
		learnt: learnt,
		scales: s.Vector(len(rows)),
		width:  net.LikelihoodWidth(m.Power),
		signal: m.F.Slice(0, 0, m.F.Rows, m.Streams),
		rest:   m.GivenStreams(s),
	}
	l.exact = len(rows) == m.F.Rows && l.rest.F.Cols == 0
	if learnt != nil {
		l.offsets = s.Vector(len(rows))
	}
	if net.Fault(0).FlipRate > 0 {
		l.flipRates = s.Vector(len(rows))
	}
	difference := s.Vector(l.rest.F.Cols)
	for i, r := range rows {
		// The input has the noise of its samples, that of the board, and any that is correlated.
		variance := m.Noise[r.Plus]
		polarity := 1.0
		if net.Faulty() {
			fault := net.FaultOf(i, learnt)
			offset, inputVar := fault.OfDifference(r, m.Unit)
			variance += inputVar
			if l.offsets != nil {
				l.offsets[i] = offset
			}
			if l.flipRates != nil {
				polarity, l.flipRates[i] = fault.Polarity()
			}
		}
		if r.Minus != signs.Ground {
			variance += m.Noise[r.Minus]
		}
		if len(difference) > 0 {
			r.Difference(difference, &l.rest.F)
			variance += floats.Dot(difference, difference)
		}
		l.scales[i] = polarity / math.Sqrt(variance)
	}
	l.tempering = tempering(s, &l.rest, rows, l.scales)
	return l
}

// tempering returns the factor on a composite log-likelihood that makes its
// curvature equal the variance of its slope, as a true one's does. For a weak
// signal from no direction in particular, that is
//
//	M / Σᵢⱼ ρᵢⱼ·(2/π)·asin ρᵢⱼ
//
// over the M outputs, where ρ is the correlation of their inputs' noise. Outputs
// that share a sample have ρ = ±√(aᵢaⱼ), where a is that sample's share of their
// variance. Up to ρ = 1/√2, (2/π)·asin ρ is within 7% of 0.68ρ.
func tempering(s *dense.Scratch, m *ep.Model, rows []signs.Row, scales []float64) float64 {
	const arcsineSlope = 0.68
	variances := s.Vector(m.F.Rows)
	shares := s.Vector(m.F.Rows) // the sum of each sample's shares in the outputs so far
	for sample := range variances {
		variances[sample] = m.Interference(sample)
	}
	squaredCorrelations := 0.0 // Σ ρᵢⱼ² over i ≠ j
	for i, r := range rows {
		for _, sample := range [...]int{r.Plus, r.Minus} {
			if sample != signs.Ground {
				share := min(variances[sample]*scales[i]*scales[i], 1)
				squaredCorrelations += 2 * share * shares[sample]
				shares[sample] += share
			}
		}
	}
	outputs := float64(len(rows))
	return outputs / (outputs + arcsineSlope*squaredCorrelations)
}

// products sets dst to the logarithm of the product, for each row of candidates. Each lane takes one candidate.
func (l *likelihood) products(s *dense.Scratch, dst []float64, candidates dense.Matrix, z []float64) {
	defer s.Rewind(s.Mark())
	w := l.width
	weights := s.Vector(len(z))
	floats.MulTo(weights, l.scales, z)
	streams := w.Vector(s, candidates.Cols)
	samples := w.Vector(s, l.signal.Rows+1) // The last is the ground, which stays 0.
	inputs := w.Dirty(s, len(z))
	logs := w.Dirty(s, len(z))
	sums := w.Dirty(s, 1)
	var shifts lanes.Vector // the offsets times the weights
	if l.offsets != nil {
		shifts = w.Dirty(s, len(z))
		w.Fill(shifts, floats.MulTo(s.Vector(len(z)), weights, l.offsets))
	}
	for group := range w.Groups(len(dst)) {
		first, count := w.Group(group, len(dst))
		w.PutRows(streams, candidates.Slice(first, 0, count, candidates.Cols))
		w.MulVec(samples, l.signal, streams)
		w.Differences(inputs, samples, l.net.Links(), weights)
		w.Add(inputs, shifts)
		ep.LogLikelihoods(w, logs, inputs, l.flipRates)
		w.Sum(sums, logs)
		for lane := range count {
			dst[first+lane] = w.At(sums, 0, lane)
		}
	}
}

// logsOfPlus sets dst to the log-probability that one output is +1, for each mean of its input in deviations.
func (l *likelihood) logsOfPlus(output int, dst, inputs lanes.Vector) {
	normal.LogCDFEach(lanes.One, dst, inputs)
	if l.flipRates != nil {
		ep.AllowForFlips(lanes.One, dst, l.flipRates[output])
	}
}

// orthants returns ln P(z) given each of the candidates, in memory from s. Each lane takes one candidate.
func (l *likelihood) orthants(s *dense.Scratch, candidates []rival, z []float64, streamsOf streamsFunc) []float64 {
	signal := l.signal
	rest := &l.rest
	width := l.net.Width(ep.Workload{Sources: rest.F.Cols, NeedsFloat64: true}) // The sums cancel.
	solver := l.net.Borrow(width)
	defer solver.Release()
	models := rest.Shared(s)
	problem := solver.Use(&models).Observe(z, l.learnt)

	logs := width.Vector(s, width.Groups(len(candidates)))
	streams := s.Vector(signal.Cols)
	mean := s.Vector(signal.Rows)
	means := width.Vector(s, signal.Rows+1)
	for group := range width.Groups(len(candidates)) {
		first, count := width.Group(group, len(candidates))
		for lane := range int(width) {
			if lane < count { // The spare lanes repeat the last candidate.
				streamsOf(streams, candidates[first+lane].candidate)
				signal.MulVec(mean, streams)
			}
			width.Put(means, lane, mean)
		}
		problem.LogProbabilities(width.Part(logs, group, 1), means)
	}
	return logs[:len(candidates)]
}
