package detect

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

const (
	searchRounds  = 4 // of EP, for the Gaussian that guides a search
	searchLeaders = 2 // the leaders whose neighbours it adds in turn

	// A search may have missed if the paths that it has dropped hold a doubtful share of the leader's probability.
	doubtful = 0.05
	// It is then repeated with widening times the paths. At 16x16 that saves a third of the errors for a third
	// more time, and twice the widening saves little more.
	widening = 4
)

// leastLog is the floor on the log-probability of the dropped vectors, against the best. It keeps the
// LLRs finite where there are none.
const leastLog = -700

// found is a list of candidates with their product log-likelihoods.
type found struct {
	streams   dense.Matrix // a row for each, and room for more
	scores    []float64
	logPriors []float64

	logDropped float64 // the score of all the vectors that the search has dropped, together
}

func (list *found) streamsOf(dst []float64, candidate int) { copy(dst, list.streams.Row(candidate)) }

// detect sets a vector's LLRs from a search. It reports false if the posterior is too wide for a list.
//
// If the vectors that the search has dropped may well hold the true one, it searches again with more paths,
// unless the caller has set their number.
func (d *lister) detect(s *dense.Scratch, v *vector, posterior *gaussian) bool {
	list := d.search(s, v, posterior, d.paths)
	if !d.alwaysSearch && d.mayHaveMissed(&list) {
		list = d.search(s, v, posterior, widening*d.paths)
	}
	shift, ok := d.settle(s, list.scores, list.logPriors, v.z, list.streamsOf)
	if ok {
		list.logDropped += shift
		list.demap(s, d.frame, v, posterior)
	}
	return ok
}

// mayHaveMissed reports whether the dropped vectors rival the leader.
func (d *lister) mayHaveMissed(list *found) bool {
	leader := d.leader(list)
	return list.logDropped > d.likelihood.temper*list.scores[leader]+list.logPriors[leader]+math.Log(doubtful)
}

// search lists the likely vectors, when there are too many to list all. The candidates are those
// that a Gaussian posterior ranks highest. The neighbours of the best follow, so that each stream
// has a rival.
func (d *lister) search(s *dense.Scratch, v *vector, posterior *gaussian, paths int) found {
	k := len(posterior.mean)
	room := paths + 2*k*(searchLeaders+1)
	list := found{
		streams:   s.Matrix(room, k),
		scores:    s.Vector(room)[:0],
		logPriors: s.Vector(room)[:0],
	}
	tree := nearestVectors(s, &d.frame.scheme.Axis, v.priors, posterior, paths, d.margin)
	list.streams.Copy(tree.vectors)
	list.logDropped = tree.logDropped
	rows, centre := tree.vectors.Rows, -1
	if rows < paths { // The likeliest mostly leads a short list, and its neighbours can share the same lanes.
		centre = tree.likeliest
		rows += d.addNeighbours(s, &list, rows, centre)
	}
	d.admit(s, &list, v, rows)
	for round := 0; round < searchLeaders && centre != d.leader(&list); round++ {
		centre = d.leader(&list)
		d.admit(s, &list, v, d.addNeighbours(s, &list, len(list.scores), centre))
	}
	return list
}

// admit scores so many more rows of the list, which makes them candidates.
func (d *lister) admit(s *dense.Scratch, list *found, v *vector, count int) {
	first := len(list.scores)
	list.scores, list.logPriors = list.scores[:first+count], list.logPriors[:first+count]
	added := list.streams.Slice(first, 0, count, list.streams.Cols)
	d.likelihood.products(s, list.scores[first:], added, v.z)
	if v.priors.llr == nil {
		return
	}
	for i := range count {
		for k, level := range added.Row(i) {
			list.logPriors[first+i] += v.priors.ofStream(k).Of(d.frame.scheme.LabelOf(level))
		}
	}
}

// leader returns the likeliest candidate so far.
func (d *lister) leader(list *found) (best int) {
	for i, score := range list.scores {
		if d.likelihood.temper*(score-list.scores[best]) > list.logPriors[best]-list.logPriors[i] {
			best = i
		}
	}
	return best
}

// addNeighbours follows so many rows of the list with the vectors that they lack, of those that differ from
// one of them by one step of one stream. It returns their number.
func (d *lister) addNeighbours(s *dense.Scratch, list *found, rows, centre int) (count int) {
	axis, from := &d.frame.scheme.Axis, list.streams.Row(centre)
	levels := axis.Ascending
	listed := s.Matrix(len(from), len(levels)) // 1 where the centre is listed with a stream at a level
	for i := range rows {
		if k, ok := onlyDifference(from, list.streams.Row(i)); ok {
			listed.Row(k)[axis.Rank(list.streams.At(i, k))] = 1
		}
	}
	for k, level := range from {
		rank := axis.Rank(level)
		for _, to := range [...]int{rank - 1, rank + 1} {
			if to < 0 || to == len(levels) || listed.At(k, to) == 1 {
				continue
			}
			next := list.streams.Row(rows + count)
			copy(next, from)
			next[k] = levels[to]
			count++
		}
	}
	return count
}

// onlyDifference returns the index at which a and b differ, if there is just one.
func onlyDifference(a, b []float64) (index int, ok bool) {
	differences := 0
	for i, value := range a {
		differs := kernel.Bit(value != b[i])
		differences += differs
		index += i * differs
	}
	return index, differences == 1
}

// demap sums the probabilities of the candidates into extrinsic LLRs. The dropped vectors count too, and each
// stream's levels share their probability as they do under the Gaussian posterior.
func (list *found) demap(s *dense.Scratch, f *frame, v *vector, posterior *gaussian) {
	axis, best := &f.scheme.Axis, kernel.Largest(list.scores)
	weights := s.Vector(len(list.scores))
	for i, score := range list.scores {
		weights[i] = score - best
	}
	kernel.Exp(weights[:dense.Pad(len(weights))])
	sums := s.Matrix(list.streams.Cols, len(axis.Levels)) // by stream and label
	for i, weight := range weights {
		for k, level := range list.streams.Row(i) {
			sums.Data[k*sums.Stride+axis.LabelOf(level)] += weight
		}
	}

	own := s.Vector(axis.Bits)
	dropped, work := s.Vector(len(axis.Levels)), s.Vector(len(axis.Levels))
	for k := range sums.Rows {
		prior, evidence := v.priors.ofStream(k), posterior.evidence(k)
		byLabel := sums.Row(k)
		for label, level := range axis.Levels {
			dropped[label] = evidence.At(level) + prior.Of(label)
		}
		floats.AddConst(max(list.logDropped-best, leastLog)-floats.LogSumExp(dropped), dropped)
		for label, sum := range byLabel {
			byLabel[label] = dropped[label]
			if sum > 0 {
				byLabel[label] = addLogs(lanes.Log(sum), dropped[label])
			}
		}
		pam.BitLLRs(own, byLabel, work)
		floats.Sub(own[:len(prior)], prior)
		f.scheme.Scatter(v.llr, own, f.users, k)
	}
}
