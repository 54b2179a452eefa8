package comparator

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// search keeps the scores up to date from slot to slot, by a table of the candidates'
// covariances with the outputs in use. The comment on scores defines the symbols.
type search struct {
	scores
	// Whoever owns the search keeps these three up to date, for the places that it fills.
	chosen    []int        // the output in each place: the ADCs, then the slots
	onOutputs dense.Matrix // Xᵀ
	table     dense.Matrix // the v of each candidate, as a column

	inverse  dense.Matrix // C⁻¹, with zeros at empty places
	singular bool         // whether an output in use is redundant, so that updates do not apply

	// These are the two terms of the last update, in the symbols of advance. Row 0 of each
	// is for the output that joins, and row 1 for the one that leaves.
	factors      [2]float64   // f
	weights      dense.Matrix // u, the output's innovation as weights on the outputs in use
	scaled       dense.Matrix // f·u
	onStreams    dense.Matrix // f·Xᵀu
	onCandidates dense.Matrix // e = uᵀv, for each candidate
}

// maxRoundingError is the relative error in a candidate's variance at which a search is rebuilt.
// It is a tenth of the margin of a tie.
const maxRoundingError = 1e-10

func newSearch(ctx context.Context, s *dense.Scratch, chosen []int, onOutputs, loading dense.Matrix) search {
	places := len(chosen)
	streams, candidates := loading.Rows, loading.Cols
	return search{
		scores:       newScores(ctx, s, loading, places),
		chosen:       chosen,
		onOutputs:    onOutputs,
		table:        s.Dirty(places, candidates),
		inverse:      s.Matrix(places, places),
		weights:      s.Matrix(2, places),
		scaled:       s.Matrix(2, places),
		onStreams:    s.Matrix(2, streams),
		onCandidates: s.Matrix(2, candidates),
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

// rebuild empties the given places, and computes the inverse and the scores afresh from the table.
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

// advance takes in the output that the owner has put in the open place, and opens the place next.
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
// its running value. In either case the search is rebuilt, and the result is false.
func (s *search) advance(place, next int) (updated bool) {
	output := s.chosen[place]
	variance := s.innovate(output)
	roundingError := math.Abs(variance - s.variance[output])
	if s.singular || variance <= signs.Redundant || roundingError > maxRoundingError*variance {
		s.rebuild(next)
		return false
	}
	s.setTerms(place, next, variance)

	s.inverse.AddMulT(1, s.scaled, s.weights)
	// The update leaves the row and the column of the opened place zero only to rounding.
	for i := range s.chosen {
		s.inverse.Row(i)[next] = 0
		s.inverse.Row(next)[i] = 0
	}
	s.chosen[next] = signs.Empty

	s.eachBlock(updateBlock, s.updateScores)
	return true
}

// innovate sets the weights of an output that joins to -C⁻¹v, and returns its variance d.
func (s *search) innovate(output int) (variance float64) {
	minusV := s.scaled.Row(0) // This row is free until setTerms fills it.
	for i := range minusV {
		minusV[i] = -s.table.At(i, output)
	}
	joins := s.weights.Row(0)
	s.inverse.MulVec(joins, minusV)
	return s.ownVariance(output) - floats.Dot(joins, minusV)
}

// setTerms completes the two terms of an update, after innovate has returned the variance.
func (s *search) setTerms(place, next int, variance float64) {
	joins := s.weights.Row(0)
	joins[place] = 1
	s.factors[0] = 1 / variance

	leaves := s.weights.Row(1)
	floats.AddScaledTo(leaves, s.inverse.Row(next), joins[next]/variance, joins)
	s.factors[1] = 0
	if s.chosen[next] != signs.Empty {
		s.factors[1] = -1 / leaves[next]
	}

	for i, factor := range s.factors {
		floats.ScaleTo(s.scaled.Row(i), factor, s.weights.Row(i))
		s.onOutputs.MulVec(s.onStreams.Row(i), s.scaled.Row(i))
	}
}

// updateScores applies the two terms to a block of candidates.
func (s *search) updateScores(from, cols int) {
	e := s.onCandidates.Slice(0, from, 2, cols)
	eJoins, eLeaves := e.Row(0), e.Row(1)
	clear(eJoins)
	clear(eLeaves)
	table := s.table.Slice(0, from, len(s.chosen), cols)
	table.AddMulVecsT(eJoins, s.weights.Row(0), eLeaves, s.weights.Row(1))

	s.residual.Slice(0, from, s.residual.Rows, cols).AddMulT(-1, s.onStreams, e)
	variance := s.variance[from:][:len(eJoins)]
	for j, joins := range eJoins {
		leaves := eLeaves[j]
		variance[j] -= s.factors[0]*joins*joins + s.factors[1]*leaves*leaves
	}
	s.setGains(from, cols)
}
