package detect

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// A search takes so many rounds of EP, and adds the neighbours of so many leaders in turn.
const searchRounds, searchLeaders = 4, 2

// leastFit is the floor on the log-likelihood of a level that no candidate has, against the best.
const leastFit = -600

// found is a list of candidates with their product log-likelihoods.
type found struct {
	streams   dense.Matrix // a row for each, and room for more
	scores    []float64
	logPriors []float64
}

func (list *found) streamsOf(dst []float64, candidate int) { copy(dst, list.streams.Row(candidate)) }

// search lists the likely vectors, when there are too many to list all. The candidates are those
// that a Gaussian posterior ranks highest. The neighbours of the best follow, so that each stream
// has a rival.
func (d *lister) search(s *dense.Scratch, v *vector, mean []float64, covariance dense.Matrix) found {
	k := len(mean)
	room := d.paths + 2*k*(searchLeaders+1)
	list := found{
		streams:   s.Matrix(room, k),
		scores:    s.Vector(room)[:0],
		logPriors: s.Vector(room)[:0],
	}
	nearest, likeliest := nearestVectors(s, &d.frame.scheme.Axis, v.priors, mean, covariance, d.paths, d.margin)
	list.streams.Copy(nearest)
	rows, centre := nearest.Rows, -1
	if rows < d.paths { // The likeliest mostly leads a short list, and its neighbours can share the same lanes.
		centre = likeliest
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
			list.logPriors[first+i] += v.priors.of(k).Of(d.frame.scheme.LabelOf(level))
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

// demap sums the probabilities of the candidates into extrinsic LLRs. A level that none of
// them has is taken to fit the outputs as badly as the worst, with the best one's other streams.
func (list *found) demap(s *dense.Scratch, f *frame, v *vector) {
	axis, best := &f.scheme.Axis, floats.MaxIdx(list.scores)
	weights, worst := s.Vector(len(list.scores)), -float64(closeMargin)
	for i, score := range list.scores {
		weights[i] = score - list.scores[best]
		if fit := weights[i] - list.logPriors[i] + list.logPriors[best]; fit < worst {
			worst = max(fit, leastFit)
		}
	}
	kernel.Exp(weights[:dense.Pad(len(weights))])

	sums := s.Matrix(list.streams.Cols, len(axis.Levels)) // by stream and label
	for i, weight := range weights {
		for k, level := range list.streams.Row(i) {
			sums.Data[k*sums.Stride+axis.LabelOf(level)] += weight
		}
	}
	own, work := s.Vector(axis.Bits), s.Vector(len(axis.Levels))
	for k, level := range list.streams.Row(best) {
		prior, byLabel := v.priors.of(k), sums.Row(k)
		for label, sum := range byLabel {
			if sum > 0 {
				byLabel[label] = lanes.Log(sum)
			} else {
				byLabel[label] = worst + prior.Of(label) - prior.Of(axis.LabelOf(level))
			}
		}
		pam.BitLLRs(own, byLabel, work)
		floats.Sub(own[:len(prior)], prior)
		f.scheme.Scatter(v.llr, own, f.users, k)
	}
}
