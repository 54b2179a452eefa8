package comparator

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// trial is the record of a search among a shortlist, over some consecutive slots. Each step fills
// one slot, and has the two terms of its update.
type trial struct {
	listed     []int     // the candidates on the shortlist, in ascending order
	firstPlace int       // the place that the first step fills
	picks      []int     // the candidate that each step took
	gains      []float64 // the gain of each pick
	terms      terms
}

// terms is a run of updates, in the symbols of search.advance. Each field has a row for each term.
type terms struct {
	factors   []float64    // f
	weights   dense.Matrix // u, on the outputs that were in use before the trial and then on its picks
	onStreams dense.Matrix // f·Xᵀu
}

// newTrial returns an empty record, with room for the given number of steps of the search.
func newTrial(s *dense.Scratch, search *search, listed []int, firstPlace, steps int) *trial {
	places, streams := search.weights.Cols, search.onStreams.Cols
	rows := 2*steps + kernel.Lanes // A slice from any step on needs its padding.
	weights := s.Matrix(rows, places+steps)
	onStreams := s.Matrix(rows, streams)
	// The matrices grow into that room as steps are recorded.
	weights.Rows = 0
	weights.Cols = places
	onStreams.Rows = 0
	return &trial{listed: listed, firstPlace: firstPlace, terms: terms{weights: weights, onStreams: onStreams}}
}

// record adds the step that the search has just made.
func (t *trial) record(search *search, pick int, gain float64) {
	t.picks = append(t.picks, pick)
	t.gains = append(t.gains, gain)
	places := search.weights.Cols
	t.terms.weights.Cols++
	for i, factor := range search.factors {
		row := len(t.terms.factors)
		t.terms.factors = append(t.terms.factors, factor)
		copy(t.terms.onStreams.Row(row), search.onStreams.Row(i))

		// The search has its picks in the places that they filled. Here those places still stand for
		// the outputs that left, so the weights on the picks move to the last columns.
		weights := t.terms.weights.Row(row)
		copy(weights, search.weights.Row(i))
		onPicks := weights[t.firstPlace:][:len(t.picks)]
		copy(weights[places:], onPicks)
		clear(onPicks)
	}
	t.terms.weights.Rows = len(t.terms.factors)
	t.terms.onStreams.Rows = len(t.terms.factors)
}

// apply makes every step on the scores of all the candidates. It returns the number of leading
// picks that are confirmed, because no unlisted candidate comes near them.
func (t *trial) apply(all *scores, survey signs.Survey) (confirmed int) {
	var mu sync.Mutex
	confirmed = len(t.picks)
	overlaps := t.terms.overlaps()
	all.eachBlock(solveBlock, func(from, cols int) {
		s := dense.Borrow()
		defer s.Release()
		e := t.terms.onCandidates(s, survey, from, cols)
		inBlock := t.confirm(s, all, from, e, overlaps)
		t.terms.update(all, from, e, 1)

		mu.Lock()
		defer mu.Unlock()
		confirmed = min(confirmed, inBlock)
	})
	return confirmed
}

// undoFrom takes the given step and all later ones back out of the scores.
func (t *trial) undoFrom(step int, all *scores, survey signs.Survey) {
	later := t.terms.from(2 * step)
	all.eachBlock(solveBlock, func(from, cols int) {
		s := dense.Borrow()
		defer s.Release()
		e := later.onCandidates(s, survey, from, cols)
		later.update(all, from, e, -1)
	})
}

// confirm follows the gains of a block of candidates through the steps, without changing their
// scores. It returns the first step at which an unlisted one comes near the pick, or else the
// number of steps. The first pick needs no check, as it was made among all the candidates.
func (t *trial) confirm(s *dense.Scratch, all *scores, from int, e, overlaps dense.Matrix) int {
	residual := all.residual.Slice(0, from, all.residual.Rows, e.Cols)
	brackets := t.terms.brackets(s, residual, e, overlaps)
	// A candidate's gain is its numerator |r|² over its variance.
	numerator := s.Vector(e.Cols)
	residual.ColumnSquares(numerator)
	variance := s.Vector(e.Cols)
	copy(variance, all.variance[from:][:e.Cols])

	for step := 1; step < len(t.picks); step++ {
		// The two terms of the step before bring the gains up to this step.
		i := 2 * (step - 1)
		eJoins, eLeaves := e.Row(i), e.Row(i+1)
		bracketJoins, bracketLeaves := brackets.Row(i), brackets.Row(i+1)
		fJoins, fLeaves := t.terms.factors[i], t.terms.factors[i+1]
		nearGain := t.gains[step] * (1 - unlistedMargin)
		for j, joins := range eJoins {
			leaves := eLeaves[j]
			numerator[j] -= 2 * (joins*bracketJoins[j] + leaves*bracketLeaves[j])
			variance[j] -= fJoins*joins*joins + fLeaves*leaves*leaves
			// A redundant candidate has no gain. Halving the floor leaves room for rounding.
			near := numerator[j] >= nearGain*variance[j] && variance[j] > signs.Redundant/2
			if near && !t.isListed(from+j) {
				return step
			}
		}
	}
	return len(t.picks)
}

func (t *trial) isListed(candidate int) bool {
	_, found := slices.BinarySearch(t.listed, candidate)
	return found
}

// from returns the terms from the given one on.
func (t *terms) from(first int) *terms {
	count := len(t.factors) - first
	return &terms{
		factors:   t.factors[first:],
		weights:   t.weights.Slice(first, 0, count, t.weights.Cols),
		onStreams: t.onStreams.Slice(first, 0, count, t.onStreams.Cols),
	}
}

// onCandidates returns e = uᵀv, with a row for each term and a column for each candidate of a block.
func (t *terms) onCandidates(s *dense.Scratch, survey signs.Survey, from, cols int) dense.Matrix {
	v := s.Dirty(t.weights.Cols, cols)
	if cols < solveBlock {
		v.Clear() // Only the last block has columns of padding.
	}
	survey.Covariances(s, v, from)
	e := s.Dirty(t.weights.Rows, cols)
	e.Mul(t.weights, v)
	return e
}

// update applies the terms to the scores of a block of candidates, given their e. With a sign of
// -1 it takes the terms back.
func (t *terms) update(all *scores, from int, e dense.Matrix, sign float64) {
	residual := all.residual.Slice(0, from, all.residual.Rows, e.Cols)
	residual.AddMulT(-sign, t.onStreams, e)
	variance := all.variance[from:][:e.Cols]
	for i, factor := range t.factors {
		for j, v := range e.Row(i) {
			variance[j] -= sign * factor * v * v
		}
	}
	all.setGains(from, e.Cols)
}

// brackets gives the effect of each term on each candidate's |r|², without forming the residuals r
// in between.
//
// Let Uᵢ be row i of onStreams. Term i takes Uᵢ·eᵢ from r, and so 2eᵢ·(Uᵢᵀr - |Uᵢ|²eᵢ/2) from |r|².
// With r as the terms before it leave it, those brackets are the rows of U·r₀ - L·e, where r₀ is
// the residual before all terms and L is the overlaps.
func (t *terms) brackets(s *dense.Scratch, residual, e, overlaps dense.Matrix) dense.Matrix {
	brackets := s.Dirty(e.Rows, e.Cols)
	brackets.Mul(t.onStreams, residual)
	// L is triangular, so each strip of its rows needs only the terms up to its end.
	for first := 0; first < e.Rows; first += kernel.Lanes {
		end := min(first+kernel.Lanes, e.Rows)
		strip := brackets.Slice(first, 0, end-first, e.Cols)
		strip.AddMul(-1, overlaps.Slice(first, 0, end-first, end), e.Slice(0, 0, end, e.Cols))
	}
	return brackets
}

// overlaps returns the lower triangle L with L + Lᵀ = UUᵀ, where U is onStreams.
func (t *terms) overlaps() dense.Matrix {
	l := dense.New(len(t.factors), len(t.factors))
	for i := range l.Rows {
		for j := range i + 1 {
			l.Row(i)[j] = floats.Dot(t.onStreams.Row(i), t.onStreams.Row(j))
		}
		l.Row(i)[i] /= 2
	}
	return l
}
