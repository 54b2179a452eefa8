package detect

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// nearestVectors returns, as rows, up to so many vectors of the levels that are
// likeliest under a Gaussian posterior whose prior was N(0, I), and under any priors of their bits.
//
// This is the K-best tree search of Z. Guo and P. Nilsson, IEEE J. Sel. Areas
// Commun. 24(3), 2006. It fixes one stream at a time, the surest first, and keeps
// the cheapest paths. A path is the mean given its fixed streams. Fixing stream j
// at x costs (x-mⱼ)²/Cⱼⱼ, less the prior's x², moves the mean by g·(x-mⱼ) for
// g = Cⱼ/Cⱼⱼ, and takes Cⱼⱼ·ggᵀ from the covariance, which all paths share.
func nearestVectors(s *dense.Scratch, levels []float64, priors priors, mean []float64, covariance dense.Matrix, most int) dense.Matrix {
	k := len(mean)
	c, paths, next := s.Matrix(k, k), s.Matrix(most, k), s.Matrix(most, k)
	c.Copy(covariance)
	copy(paths.Row(0), mean)
	costs, gain, open := s.Vector(most)[:1], s.Vector(k), s.Vector(k)
	floats.AddConst(1, open) // 0 once a stream is fixed
	branches, work := s.Vector(most*len(levels)), s.Vector(most*len(levels))
	var room [maxPaths + 1]int32
	for range k {
		j := surest(c, open)
		variance := max(c.At(j, j), 1e-12) // against rounding
		open[j] = 0
		floats.MulTo(gain, c.Row(j), open)
		floats.Scale(1/variance, gain)

		// Branch number label·paths + p extends path p by a level.
		count, precision := len(costs), 1/variance
		branches = branches[:count*len(levels)]
		for label, x := range levels {
			own, ofLevel := -x*x-2*priors.of(j).Of(label), branches[label*count:][:count]
			for p, cost := range costs {
				miss := x - paths.At(p, j)
				ofLevel[p] = cost + miss*miss*precision + own
			}
		}
		kept := cheapest(room[:most+1], branches, work)
		costs = costs[:len(kept)]
		for p, branch := range kept {
			from, level := paths.Row(int(branch)%count), levels[int(branch)/count]
			to, miss := next.Row(p), level-from[j]
			for i, g := range gain {
				to[i] = from[i] + miss*g
			}
			to[j], costs[p] = level, branches[branch]
		}
		paths, next = next, paths
		for i, g := range gain {
			floats.AddScaled(c.Row(i), -g*variance, gain)
		}
	}
	paths.Rows = len(costs)
	return paths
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
// It overwrites work, which is as long as the costs.
func cheapest(room []int32, costs, work []float64) []int32 {
	most := min(len(room)-1, len(costs))
	limit := math.Inf(1)
	if most < len(costs) {
		copy(work, costs)
		limit = ranked(work[:len(costs)], most)
	}
	count := 0
	for i, cost := range costs {
		room[count] = int32(i)
		count += countIf(cost < limit)
	}
	for i := 0; count < most && i < len(costs); i++ { // Ties fill what is left.
		room[count] = int32(i)
		count += countIf(costs[i] == limit)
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
			below += countIf(value < pivot)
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

// countIf returns 1 if the condition holds, and 0 if not. It compiles without a branch.
func countIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
