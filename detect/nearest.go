package detect

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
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
// N(0, I), and under any priors of their bits. It returns no more than most of them.
//
// This is the K-best tree search of Z. Guo and P. Nilsson, IEEE J. Sel. Areas
// Commun. 24(3), 2006. It fixes one stream at a time, the surest first, and keeps
// the cheapest paths that are within a margin of the best. A path is the mean given its fixed streams. Fixing stream j
// at x costs (x-mⱼ)²/Cⱼⱼ, less the prior's x², moves the mean by g·(x-mⱼ) for
// g = Cⱼ/Cⱼⱼ, and takes Cⱼⱼ·ggᵀ from the covariance, which all paths share.
func nearestVectors(s *dense.Scratch, axis *pam.Axis, priors priors, posterior *gaussian, most int, margin float64) nearest {
	streams := len(posterior.mean)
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
	dropped := newDroppedMass(axis, priors, streams)

	// Each step overwrites these.
	next := s.Dirty(most, streams)
	gain := s.Vector(streams)
	misses := s.DirtyVector(most)
	levelCosts := s.Vector(len(levels))
	branches := s.DirtyVector(most * len(levels))
	work := s.DirtyVector(most * len(levels))
	var keptRoom, parentRoom [maxPaths + 1]int32

	for range streams {
		j := surest(covariance, open)
		variance := max(covariance.At(j, j), leastStreamVar)
		precision := 1 / variance
		open[j] = 0
		for i, c := range covariance.Row(j) {
			gain[i] = open[i] * c * precision
		}

		// A branch extends a path by a level. Its number has the level's label in the lowest bits.
		for label, x := range levels {
			levelCosts[label] = -x*x - 2*priors.ofStream(j).Of(label)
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
