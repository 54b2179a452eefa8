package search

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// The first two are round values. At 16x4 with 16-QAM and at 16x12 with QPSK, half or twice the leaders
// moved the errors by about 1% at most, and so did a doubtful share from 0.01 to 0.25.
const (
	// A search adds the neighbours of up to searchLeaders leading candidates in turn.
	searchLeaders = 2
	// A search may have missed if the paths that it has dropped hold a doubtful share of the leader's probability.
	doubtful = 0.05
	// It is then repeated with widening times the paths. At 16x16 that saves a third of the errors for a third
	// more time, and twice the widening saves little more.
	widening = 4
)

// leastLog is the floor on the log-probability of the dropped vectors, against the best. It keeps the
// LLRs finite where there are none.
const leastLog = -700

// candidates is a list of vectors of levels, with the logarithms of their product likelihoods and their priors.
type candidates struct {
	streams   dense.Matrix // a row for each, and room for more
	scores    []float64
	logPriors []float64

	logDropped float64 // the score of all the vectors that the search has dropped, together
}

func (list *candidates) streamsOf(dst []float64, candidate int) {
	copy(dst, list.streams.Row(candidate))
}

// detect sets a vector's LLRs from a search. It reports false if the posterior is too wide for a list.
//
// If the vectors that the search has dropped may well hold the true one, it searches again with more paths,
// unless the caller has set their number.
func (r *ranker) detect(s *dense.Scratch, v *batch.Vector, posterior *gaussian) bool {
	list := r.search(s, v, posterior, r.Paths)
	if !r.AlwaysSearch && r.mayHaveMissed(&list) {
		list = r.search(s, v, posterior, widening*r.Paths)
	}
	shift, ok := r.rescore(s, list.scores, list.logPriors, v.Z, list.streamsOf)
	if ok {
		list.logDropped += shift
		list.demap(s, v, posterior)
	}
	return ok
}

// mayHaveMissed reports whether the dropped vectors rival the leader.
func (r *ranker) mayHaveMissed(list *candidates) bool {
	leader := r.leader(list)
	logLeader := r.likelihood.tempering*list.scores[leader] + list.logPriors[leader]
	return list.logDropped > logLeader+math.Log(doubtful)
}

// search lists the likely vectors, when there are too many to list all. The candidates are those
// that a Gaussian posterior ranks highest. The neighbours of the best follow, so that each stream
// has a rival.
func (r *ranker) search(s *dense.Scratch, v *batch.Vector, posterior *gaussian, paths int) candidates {
	axis := &v.Scheme.Axis
	streams := len(posterior.mean)
	room := paths + 2*streams*(searchLeaders+1) // A vector has up to two neighbours in each stream.
	list := candidates{
		streams:   s.Matrix(room, streams),
		scores:    s.Vector(room)[:0],
		logPriors: s.Vector(room)[:0],
	}
	tree := nearestVectors(s, v, posterior, paths, r.margin)
	list.streams.Copy(tree.vectors)
	list.logDropped = tree.logDropped

	rows := tree.vectors.Rows
	centre := -1 // the candidate whose neighbours were added last
	if rows < paths {
		// The Gaussian's favourite mostly leads a short list, and its neighbours can be scored in the same lanes.
		centre = tree.likeliest
		rows += list.addNeighbours(s, axis, rows, centre)
	}
	r.admit(s, &list, v, rows)
	for range searchLeaders {
		leader := r.leader(&list)
		if leader == centre {
			break
		}
		centre = leader
		added := list.addNeighbours(s, axis, len(list.scores), centre)
		r.admit(s, &list, v, added)
	}
	return list
}

// admit scores the next count rows of the list, which makes them candidates.
func (r *ranker) admit(s *dense.Scratch, list *candidates, v *batch.Vector, count int) {
	first := len(list.scores)
	list.scores = list.scores[:first+count]
	list.logPriors = list.logPriors[:first+count]
	added := list.streams.Slice(first, 0, count, list.streams.Cols)
	r.likelihood.products(s, list.scores[first:], added, v.Z)
	if v.Priors == nil {
		return
	}
	for i := range count {
		for k, level := range added.Row(i) {
			list.logPriors[first+i] += v.Prior(k).Of(v.Scheme.LabelOf(level))
		}
	}
}

// leader returns the likeliest candidate so far.
func (r *ranker) leader(list *candidates) (best int) {
	for i, score := range list.scores {
		if r.likelihood.tempering*(score-list.scores[best]) > list.logPriors[best]-list.logPriors[i] {
			best = i
		}
	}
	return best
}

// addNeighbours writes the neighbours of the row centre after the first rows of the list, unless they are
// among those rows. A neighbour differs by one step of one stream. It returns the number that it has written.
func (list *candidates) addNeighbours(s *dense.Scratch, axis *pam.Axis, rows, centre int) (count int) {
	from := list.streams.Row(centre)
	levels := axis.Ascending
	listed := s.Matrix(len(from), len(levels)) // 1 where the centre is listed with a stream at a level
	for i := range rows {
		k, isOnly := onlyDifference(from, list.streams.Row(i))
		if isOnly {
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
func (list *candidates) demap(s *dense.Scratch, v *batch.Vector, posterior *gaussian) {
	axis := &v.Scheme.Axis
	best := kernel.Largest(list.scores)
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

	logDropped := max(list.logDropped-best, leastLog)
	ofStream := s.Vector(axis.Bits)
	dropped := s.Vector(len(axis.Levels))
	work := s.Vector(len(axis.Levels))
	for k := range sums.Rows {
		prior := v.Prior(k)
		evidence := posterior.evidence(k)
		for label, level := range axis.Levels {
			dropped[label] = evidence.At(level) + prior.Of(label)
		}
		floats.AddConst(logDropped-floats.LogSumExp(dropped), dropped)

		// The row of sums becomes the log-probability of each label.
		byLabel := sums.Row(k)
		for label, sum := range byLabel {
			byLabel[label] = dropped[label]
			if sum > 0 {
				byLabel[label] = addLogs(lanes.Log(sum), dropped[label])
			}
		}
		pam.BitLLRs(ofStream, byLabel, work)
		floats.Sub(ofStream[:len(prior)], prior)
		v.SetStream(k, ofStream)
	}
}
