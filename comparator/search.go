package comparator

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// search keeps the scores up to date from slot to slot, by a table of the candidates'
// covariances with the outputs in use. Moving to the next slot changes them by rank two.
type search struct {
	scores
	// Whoever owns the search keeps these three up to date, for the places that it fills.
	chosen    []int        // the output in each place: the ADCs, then the slots
	onOutputs dense.Matrix // Xᵀ
	table     dense.Matrix // the v of each candidate, as a column

	inverse  dense.Matrix // C⁻¹, with zeros at empty slots
	singular bool         // an output in use is redundant, so updates do not apply

	// The last update. Row 0 of each is for the output that joins, and row 1 for the
	// one that leaves.
	weights, scaled dense.Matrix // its innovation, as weights on the outputs in use
	onStreams       dense.Matrix // the innovation's covariance with the streams
	onCandidates    dense.Matrix // and with the candidates
	factors         [2]float64
}

// drift is the relative error in a denominator at which all are recomputed.
const drift = 1e-10

func newSearch(ctx context.Context, s *dense.Scratch, chosen []int, onOutputs, loading dense.Matrix) search {
	n, streams, all := len(chosen), loading.Rows, loading.Cols
	return search{
		scores: newScores(ctx, s, loading, n), chosen: chosen, onOutputs: onOutputs, table: s.Dirty(n, all), inverse: s.Matrix(n, n),
		weights: s.Matrix(2, n), scaled: s.Matrix(2, n), onStreams: s.Matrix(2, streams), onCandidates: s.Matrix(2, all),
	}
}

// Covariances implements covariances.
func (s *search) Covariances(_ *dense.Scratch, dst dense.Matrix, from int) {
	dst.Copy(s.table.Slice(0, from, dst.Rows, dst.Cols))
}

// Column implements covariances.
func (s *search) Column(dst []float64, candidate int) {
	for i := range dst {
		dst[i] = s.table.At(i, candidate)
	}
}

// rebuild opens some places, and computes everything anew.
func (s *search) rebuild(open ...int) {
	for _, place := range open {
		s.chosen[place] = signs.Empty
	}
	scratch := dense.Borrow()
	defer scratch.Release()
	factor := s.compute(scratch, s.chosen, s)
	factor.Invert(s.inverse)
	empty := 0
	for _, output := range s.chosen {
		if output == signs.Empty {
			empty++
		}
	}
	s.singular = factor.Dropped() > empty
}

// advance takes in the output that its owner has put in an open place, and opens the next.
//
// The output that joins has an innovation with weights a = (-C⁻¹v, 1) on the
// outputs in use, and variance d = 1 - vᵀC⁻¹v. By the inverse of a bordered
// matrix, C⁻¹ gains aaᵀ/d. Read backwards, the same identity says that when the
// output in place p leaves, C⁻¹ loses bbᵀ/bₚ, where b is its column p. So
//
//	C⁻¹ += f₀·aaᵀ + f₁·bbᵀ,  f₀ = 1/d,  f₁ = -1/bₚ
//
// with b taken after the first change. For any candidate's v, each term u of the
// two then gives, with e = uᵀv,
//
//	1 - vᵀC⁻¹v  -=  f·e²
//	c - XᵀC⁻¹v  -=  f·e·Xᵀu
//
// and one reading of the table gives both e for all candidates.
//
// The identity needs a true inverse, which there is not while an output in use is
// redundant. And the updates gather rounding, which shows as a gap between d and
// its running value. In either case everything is computed anew, and the result is false.
func (s *search) advance(place, next int) (updated bool) {
	output := s.chosen[place]
	joins, leaves := s.weights.Row(0), s.weights.Row(1)
	v := s.scaled.Row(0)
	for i := range v {
		v[i] = -s.table.At(i, output)
	}
	s.inverse.MulVec(joins, v)
	variance := s.ownVariance(output) - floats.Dot(joins, v)
	if s.singular || variance <= signs.Redundant || math.Abs(variance-s.variance[output]) > drift*variance {
		s.rebuild(next)
		return false
	}
	joins[place] = 1
	floats.AddScaledTo(leaves, s.inverse.Row(next), joins[next]/variance, joins)
	s.factors = [2]float64{1 / variance, 0}
	if s.chosen[next] != signs.Empty {
		s.factors[1] = -1 / leaves[next]
	}
	for i, factor := range s.factors {
		floats.ScaleTo(s.scaled.Row(i), factor, s.weights.Row(i))
		s.onOutputs.MulVec(s.onStreams.Row(i), s.scaled.Row(i))
	}
	s.inverse.AddMulT(1, s.scaled, s.weights)
	for i := range v {
		s.inverse.Row(i)[next], s.inverse.Row(next)[i] = 0, 0 // exactly, not to rounding
	}
	s.chosen[next] = signs.Empty

	s.eachBlock(updateBlock, func(from, cols int) {
		table, moved := s.table.Slice(0, from, len(v), cols), s.onCandidates.Slice(0, from, 2, cols)
		joined, left := moved.Row(0), moved.Row(1)
		clear(joined)
		clear(left)
		table.AddMulVecsT(joined, joins, left, leaves)
		s.residual.Slice(0, from, s.residual.Rows, cols).AddMulT(-1, s.onStreams, moved)
		variance := s.variance[from:][:len(joined)]
		for j, e := range joined {
			variance[j] -= s.factors[0]*e*e + s.factors[1]*left[j]*left[j]
		}
		s.score(from, cols)
	})
	return true
}
