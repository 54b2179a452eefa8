package search

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/batch"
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

// finite reports whether a search could follow the posterior.
func (g *gaussian) finite() bool {
	return check.Finite("mean", g.mean) == nil && check.Finite("covariance", g.covariance.Data) == nil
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
	likeliest int          // the row of the likeliest

	// logDropped estimates the sum, over all the other vectors, of their likelihoods times their priors.
	logDropped float64
}

// nearestVectors returns the vectors of levels that are likeliest under a Gaussian posterior whose prior was
// N(0, I), and under any priors of the bits of v. It returns no more than most of them.
//
// This is the K-best tree search of Z. Guo and P. Nilsson, IEEE J. Sel. Areas
// Commun. 24(3), 2006. It fixes one stream at a time, the surest first, and keeps
// the cheapest paths that are within a margin of the best. A path is the mean given its fixed streams. Fixing stream j
// at x costs (x-mⱼ)²/Cⱼⱼ, less the prior's x², moves the mean by g·(x-mⱼ) for
// g = Cⱼ/Cⱼⱼ, and takes Cⱼⱼ·ggᵀ from the covariance, which all paths share.
func nearestVectors(s *dense.Scratch, v *batch.Vector, posterior *gaussian, most int, margin float64) nearest {
	streams := len(posterior.mean)
	axis := &v.Scheme.Axis
	levels := axis.Levels
	covariance := s.Matrix(streams, streams)
	covariance.Copy(posterior.covariance)
	open := s.Vector(streams) // 1 until a stream is fixed, and then 0
	floats.AddConst(1, open)

	// The search starts with one path, which has fixed nothing.
	paths := s.Dirty(most, streams)
	clear(paths.Data[:paths.Stride])
	copy(paths.Row(0), posterior.mean)
	costs := s.Vector(most)[:1]
	dropped := droppedMass{vector: v, logSum: -math.MaxFloat64}
	for stream := range v.Streams() {
		dropped.logScale += dropped.logPriorSum(stream)
	}

	// Each step overwrites these.
	next := s.Dirty(most, streams)
	gain := s.Vector(streams)
	misses := s.DirtyVector(most)
	levelCosts := s.Vector(len(levels))
	branches := s.DirtyVector(most * len(levels))
	work := s.DirtyVector(most * len(levels))
	var keptRoom, parentRoom [MaxPaths + 1]int32

	for range streams {
		j := surest(covariance, open)
		variance := max(covariance.At(j, j), leastStreamVar)
		precision := 1 / variance
		open[j] = 0
		for i, c := range covariance.Row(j) {
			gain[i] = open[i] * c * precision
		}

		// A branch extends a path by a level. Its number has the level's label in the lowest bits.
		prior := v.Prior(j)
		for label, x := range levels {
			levelCosts[label] = -x*x - 2*prior.Of(label)
		}
		branches = branches[:len(costs)*len(levels)]
		for p, cost := range costs {
			ofPath := branches[p<<axis.Bits:][:len(levels)]
			mean := paths.At(p, j)
			for label, x := range levels {
				miss := x - mean
				ofPath[label] = cost + miss*miss*precision + levelCosts[label]
			}
		}
		kept := cheapest(keptRoom[:most+1], branches, margin, work)
		dropped.add(j, variance, branches, kept, work)

		// The branches that are kept become the paths.
		parents := parentRoom[:len(kept)]
		labelMask := int32(len(levels) - 1)
		costs = costs[:len(kept)]
		for p, branch := range kept {
			parents[p] = branch >> axis.Bits
			misses[p] = levels[branch&labelMask] - paths.At(int(parents[p]), j)
			costs[p] = branches[branch]
		}
		lanes.PickRows(next, paths, parents, misses, gain)
		for p, branch := range kept {
			next.Row(p)[j] = levels[branch&labelMask]
		}
		paths, next = next, paths

		lanes.AddOuter(covariance, -variance, gain)
	}
	paths.Rows = len(costs)
	return nearest{
		vectors:    paths,
		likeliest:  floats.MinIdx(costs),
		logDropped: dropped.logSum + posterior.logProbability,
	}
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

// droppedMass adds up the probability of the branches that a tree search drops, over that of the outputs.
//
// A branch has fixed some streams, each at a variance C. With the others still Gaussian, its share is
// exp(-cost/2)/Π√C. Its completions are taken to have that share on average, each times its prior.
type droppedMass struct {
	vector *batch.Vector

	logScale float64 // of a branch at the present depth: -½·Σ ln C, plus the log-sum of its completions' priors
	logSum   float64
}

// logPriorSum returns the logarithm of the sum of a stream's priors over its labels, as [pam.Prior.Of] gives them.
func (d *droppedMass) logPriorSum(stream int) (sum float64) {
	prior := d.vector.Prior(stream)
	if len(prior) == 0 {
		return float64(d.vector.Scheme.Bits) * math.Ln2
	}
	for _, llr := range prior {
		sum += addLogs(0, -llr)
	}
	return sum
}

// add takes the costs of the branches that fix one more stream at a variance, and the numbers of those that
// are kept. It overwrites work, which is as long as the costs.
func (d *droppedMass) add(stream int, variance float64, costs []float64, kept []int32, work []float64) {
	d.logScale -= d.logPriorSum(stream) + lanes.Log(variance)/2
	if len(kept) == len(costs) {
		return
	}
	shares := floats.ScaleTo(work[:len(costs)], -0.5, costs)
	for _, branch := range kept {
		shares[branch] = -math.MaxFloat64
	}
	largest := kernel.Largest(shares)
	floats.AddConst(-largest, shares)
	kernel.Exp(shares)
	d.logSum = addLogs(d.logSum, d.logScale+largest+lanes.Log(floats.Sum(shares)))
}

// addLogs returns ln(eᵃ + eᵇ).
func addLogs(a, b float64) float64 {
	const negligible = 37 // e⁻³⁷ is lost in the rounding of 1.
	larger := max(a, b)
	gap := math.Abs(a - b)
	if gap > negligible {
		return larger
	}
	return larger + lanes.Log(1+lanes.Exp(-gap))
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

	// Each of these loops always writes, and advances only past what it keeps, so it has no branch to mispredict.
	limit := least + margin
	hopeful := 0
	for _, cost := range costs {
		work[hopeful] = cost
		hopeful += kernel.Bit(cost <= limit)
	}
	most := min(len(room)-1, hopeful)
	if most < hopeful {
		limit = nthSmallest(work[:hopeful], most)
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

// nthSmallest returns the value that would have a given index if the values were sorted. It reorders them.
// This is Hoare's selection, with a partition that has no branch to mispredict.
func nthSmallest(values []float64, index int) float64 {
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
			values = values[below:last]
			index -= below + 1
		}
	}
}
