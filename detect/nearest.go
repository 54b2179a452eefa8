package detect

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// gaussian is the posterior of the streams under the prior N(0, I).
type gaussian struct {
	mean           []float64
	covariance     dense.Matrix
	logProbability float64 // of the outputs
}

// evidence returns what the outputs say of one stream.
func (g *gaussian) evidence(stream int) pam.Evidence {
	precision := 1 / max(g.covariance.At(stream, stream), leastStreamVar)
	return pam.Evidence{Slope: precision * g.mean[stream], Precision: precision - 1}
}

// leastStreamVar guards a stream's variance against rounding.
const leastStreamVar = 1e-12

// nearest is the result of a tree search.
type nearest struct {
	vectors   dense.Matrix // a row for each
	likeliest int          // of those rows

	// logDropped estimates the sum, over all the other vectors, of their likelihoods times their priors.
	logDropped float64
}

// nearestVectors returns up to so many vectors of the levels that are
// likeliest under a Gaussian posterior whose prior was N(0, I), and under any priors of their bits.
//
// This is the K-best tree search of Z. Guo and P. Nilsson, IEEE J. Sel. Areas
// Commun. 24(3), 2006. It fixes one stream at a time, the surest first, and keeps
// the cheapest paths that are within a margin of the best. A path is the mean given its fixed streams. Fixing stream j
// at x costs (x-mⱼ)²/Cⱼⱼ, less the prior's x², moves the mean by g·(x-mⱼ) for
// g = Cⱼ/Cⱼⱼ, and takes Cⱼⱼ·ggᵀ from the covariance, which all paths share.
func nearestVectors(s *dense.Scratch, axis *pam.Axis, priors priors, posterior *gaussian, most int, margin float64) nearest {
	k, levels := len(posterior.mean), axis.Levels
	c := s.Matrix(k, k)
	c.Copy(posterior.covariance)
	paths, next := s.Dirty(most, k), s.Dirty(most, k)
	clear(paths.Data[:paths.Stride])
	copy(paths.Row(0), posterior.mean)
	gain, open := s.Vector(k), s.Vector(k)
	floats.AddConst(1, open)                                 // 0 once a stream is fixed
	costs, misses := s.Vector(most)[:1], s.DirtyVector(most) // by path
	own := s.Vector(len(levels))                             // the part of a cost that goes with the level alone
	branches, work := s.DirtyVector(most*len(levels)), s.DirtyVector(most*len(levels))
	var keptRoom, parentRoom [maxPaths + 1]int32
	dropped := newDroppedMass(axis, priors, k)
	for range k {
		j := surest(c, open)
		variance := max(c.At(j, j), leastStreamVar)
		precision := 1 / variance
		open[j] = 0
		for i, covariance := range c.Row(j) {
			gain[i] = open[i] * covariance * precision
		}

		// A branch extends a path by a level. Its number has the level's label in the lowest bits.
		for label, x := range levels {
			own[label] = -x*x - 2*priors.ofStream(j).Of(label)
		}
		branches = branches[:len(costs)*len(levels)]
		for p, cost := range costs {
			ofPath, centre := branches[p<<axis.Bits:][:len(levels)], paths.At(p, j)
			for label, x := range levels {
				miss := x - centre
				ofPath[label] = cost + miss*miss*precision + own[label]
			}
		}
		kept := cheapest(keptRoom[:most+1], branches, margin, work)
		dropped.add(j, variance, branches, kept, work)

		parents, labelBits := parentRoom[:len(kept)], int32(len(levels)-1)
		costs = costs[:len(kept)]
		for p, branch := range kept {
			parents[p] = branch >> axis.Bits
			misses[p] = levels[branch&labelBits] - paths.At(int(parents[p]), j)
			costs[p] = branches[branch]
		}
		lanes.PickRows(next, paths, parents, misses, gain)
		for p, branch := range kept {
			next.Row(p)[j] = levels[branch&labelBits]
		}
		paths, next = next, paths

		lanes.AddOuter(c, -variance, gain)
	}
	paths.Rows = len(costs)
	return nearest{vectors: paths, likeliest: floats.MinIdx(costs), logDropped: dropped.logSum + posterior.logProbability}
}

// surest returns the stream of least variance among those that are open.
func surest(covariance dense.Matrix, open []float64) int {
	j := -1
	for i := range open {
		if open[i] == 1 && (j < 0 || covariance.At(i, i) < covariance.At(j, j)) {
			j = i
		}
	}
	return j
}

// cheapest returns the indices of the least costs, as many as fit in room with one place to spare.
// It leaves out those that exceed the least by more than the margin. It overwrites work, which is as long as the costs.
func cheapest(room []int32, costs []float64, margin float64, work []float64) []int32 {
	least := costs[0]
	for _, cost := range costs {
		if cost < least {
			least = cost
		}
	}
	limit, hopeful := least+margin, 0
	for _, cost := range costs {
		work[hopeful] = cost
		hopeful += kernel.Bit(cost <= limit)
	}
	most := min(len(room)-1, hopeful)
	if most < hopeful {
		limit = ranked(work[:hopeful], most)
	}
	count := 0
	for i, cost := range costs {
		room[count] = int32(i)
		count += kernel.Bit(cost < limit)
	}
	for i := 0; count < most && i < len(costs); i++ { // Ties fill what is left.
		room[count] = int32(i)
		count += kernel.Bit(costs[i] == limit)
	}
	return room[:count]
}

// ranked returns the value that would have a given index if the values were sorted. It reorders them.
// This is Hoare's selection, with a partition that has no branch to mispredict.
func ranked(values []float64, index int) float64 {
	for {
		last := len(values) - 1
		pivot := values[last/2]
		values[last/2] = values[last]
		below := 0
		for i, value := range values[:last] {
			values[i], values[below] = values[below], value
			below += kernel.Bit(value < pivot)
		}
		switch {
		case index == below:
			return pivot
		case index < below:
			values = values[:below]
		default:
			values, index = values[below:last], index-below-1
		}
	}
}
