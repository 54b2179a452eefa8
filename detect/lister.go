package detect

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

const (
	// closeMargin is the log-likelihood by which a candidate may trail the best and
	// still be a close call. The rest are each 20000 times less likely.
	closeMargin = 10
	// leastCover is the share of the probability that the leading candidates must hold.
	leastCover = 0.7
)

// lister detects one vector from a list of candidates. List and Joint share it.
type lister struct {
	listOptions
	frame      *frame
	net        *ep.Network
	learnt     []ep.Fault // in place of the network's, unless nil
	likelihood likelihood
}

// newLister returns the lister for a model, in memory from s.
func newLister(s *dense.Scratch, f *frame, net *ep.Network, learnt []ep.Fault, model *ep.Model, o listOptions) lister {
	return lister{listOptions: o, frame: f, net: net, learnt: learnt, likelihood: newLikelihood(s, model, net, learnt)}
}

// settle turns the candidates' products into log-probabilities, up to a constant. It
// deflates them all, adds any priors, and gives the close calls their orthant probabilities.
//
// The shift is what it has added to those log-probabilities.
//
// It reports false if the leading candidates hold too little of the probability.
// The posterior is then too wide for a list, and near enough to a Gaussian for EP.
func (d *lister) settle(s *dense.Scratch, scores, logPriors, z []float64, streamsOf func(dst []float64, candidate int)) (shift float64, ok bool) {
	floats.Scale(d.likelihood.temper, scores)
	addPriors(scores, logPriors)
	var room [maxCloseCalls]rival
	best, leading, all := kernel.Largest(scores), room[:0], 0.0
	for i, score := range scores {
		if score > best-closeMargin {
			leading = keepCheapest(leading, max(d.closeCalls, defaultCloseCalls), rival{cost: best - score, candidate: i})
			all += math.Exp(score - best)
		}
	}
	held := 0.0
	for _, c := range leading {
		held += math.Exp(-c.cost)
	}
	if held < leastCover*all {
		return 0, false
	}
	leading = leading[:min(len(leading), d.closeCalls)]
	if len(leading) < 2 || d.likelihood.exact {
		return 0, true
	}

	exact := d.orthants(s, leading, z, streamsOf)
	offset := 0.0
	for i, c := range leading {
		if logPriors != nil {
			exact[i] += logPriors[c.candidate]
		}
		offset += (scores[c.candidate] - exact[i]) / float64(len(leading))
	}
	for i, c := range leading {
		scores[c.candidate] = exact[i] + offset // which levels them with the rest
	}
	return offset, true
}

// orthants returns ln P(z) given each of the candidates, in memory from s. It takes one in each lane.
func (d *lister) orthants(s *dense.Scratch, candidates []rival, z []float64, streamsOf func(dst []float64, candidate int)) []float64 {
	signal, rest := d.likelihood.signal, &d.likelihood.rest
	width := d.net.Width(ep.Workload{Sources: rest.F.Cols, NeedsFloat64: true}) // The sums cancel.
	solver, models := d.net.Borrow(width), rest.Shared(s)
	defer solver.Release()
	solver.Use(&models)
	solver.Observe(z)
	solver.Assume(d.learnt, z)
	solver.Start()

	logs := width.Vector(s, width.Groups(len(candidates)))
	streams, mean := s.Vector(signal.Cols), s.Vector(signal.Rows)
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
		solver.LogProbabilities(width.Part(logs, group, 1), means)
	}
	return logs[:len(candidates)]
}

// rival is a candidate, with the log-probability by which it trails the best.
type rival struct {
	cost      float64
	candidate int
}

// keepCheapest inserts r into a list in order of cost, which holds at most so many.
func keepCheapest(list []rival, most int, r rival) []rival {
	if len(list) < most {
		list = append(list, r)
	} else if !(r.cost < list[most-1].cost) {
		return list
	}
	i := len(list) - 1
	for ; i > 0 && r.cost < list[i-1].cost; i-- {
		list[i] = list[i-1]
	}
	list[i] = r
	return list
}
