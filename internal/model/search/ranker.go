package search

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

const (
	// closeMargin is the log-likelihood by which a candidate may trail the best and
	// still be a close call. The rest are each 20000 times less likely. Margins of 5 and 20 made the same errors.
	closeMargin = 10
	// leastCover is the share of the probability that the leading candidates must hold. At 16x4, a share
	// of 0.3 made 1% more errors at -10 dB, and 0.9 made 1% more with 16-QAM at 15 dB.
	leastCover = 0.7
)

// ranker weighs the candidates for one vector by their likelihood.
type ranker struct {
	Options
	likelihood likelihood
	margin     float64 // by which the cost of a search's path may exceed the cheapest one's
}

// streamsFunc sets dst to the levels of a candidate's streams.
type streamsFunc func(dst []float64, candidate int)

// rescore turns the logarithms of the candidates' products into log-probabilities, up to a constant. It
// tempers them all and adds any priors. It then gives the close calls their orthant probabilities, plus
// the shift that keeps their mean score, so that they stay level with the other candidates.
//
// It reports false if the leading candidates hold too little of the probability.
// The posterior is then too wide for a list, and near enough to a Gaussian for EP.
func (r *ranker) rescore(s *dense.Scratch, scores, logPriors, z []float64, streamsOf streamsFunc) (shift float64, ok bool) {
	floats.Scale(r.likelihood.tempering, scores)
	addPriors(scores, logPriors)

	var room [MaxCloseCalls]rival
	leading, ok := leadingCandidates(room[:max(r.CloseCalls, defaultCloseCalls)], scores)
	if !ok {
		return 0, false
	}
	closeCalls := leading[:min(len(leading), r.CloseCalls)]
	if len(closeCalls) < 2 || r.likelihood.exact {
		return 0, true
	}

	exact := r.likelihood.orthants(s, closeCalls, z, streamsOf)
	for i, c := range closeCalls {
		if logPriors != nil {
			exact[i] += logPriors[c.candidate]
		}
		shift += (scores[c.candidate] - exact[i]) / float64(len(closeCalls))
	}
	for i, c := range closeCalls {
		scores[c.candidate] = exact[i] + shift
	}
	return shift, true
}

// leadingCandidates returns the likeliest candidates within closeMargin of the best, in order, and as many as
// fit in room. It reports whether they hold leastCover of the probability within that margin.
func leadingCandidates(room []rival, scores []float64) (leading []rival, covered bool) {
	best := kernel.Largest(scores)
	leading = room[:0]
	total := 0.0
	for i, score := range scores {
		if score > best-closeMargin {
			leading = keepCheapest(leading, len(room), rival{cost: best - score, candidate: i})
			total += math.Exp(score - best)
		}
	}
	held := 0.0
	for _, c := range leading {
		held += math.Exp(-c.cost)
	}
	tooWide := held < leastCover*total
	return leading, !tooWide
}

// rival is a candidate, with the log-probability by which it trails the best.
type rival struct {
	cost      float64
	candidate int
}

// keepCheapest inserts r into a list in order of cost, and drops the dearest if the list then has too many.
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
