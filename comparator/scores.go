package comparator

import (
	"context"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// scores is the gain of every candidate in one open slot, on one link.
//
// Let C be the covariance of the outputs in use and X their covariance with the
// streams, and let v and c be a candidate's covariances with those outputs and
// with the streams. Taking the candidate lowers the MSE by
//
//	gain = |c - XᵀC⁻¹v|² / (1 - vᵀC⁻¹v)
//
// The denominator is the variance of the candidate's innovation, the part of it that the
// outputs in use do not predict. The numerator holds that innovation's covariances with
// the streams.
//
// The gain is the drop in equation (59), summed over the streams. It leaves out a factor
// that all candidates share: the square of the Bussgang gain, and of the effect of flips.
type scores struct {
	ctx          context.Context
	parallel     bool         // whether the cores share the blocks of candidates
	loading      dense.Matrix // the c of each candidate, as a column
	ownVariances []float64    // each candidate's variance, in place of the 1 above; nil if all are 1

	residual dense.Matrix // c - XᵀC⁻¹v for each candidate, as a column
	variance []float64    // 1 - vᵀC⁻¹v for each candidate
	gains    []float64
}

// These round values decide only the speed, and not the picks. Candidates are scored in blocks
// that are whole tiles of the product kernel.
const (
	// solveBlock is for work that goes over a block many times, and so wants it in the cache.
	// With 256 outputs in use, a block takes 192 KiB.
	solveBlock = 8 * kernel.Tile
	// updateBlock is for work that goes over a block once.
	updateBlock = 88 * kernel.Tile
	// largeTable is the number of covariances of candidates with outputs in use, 8 MiB of them,
	// from which the cores share the blocks.
	largeTable = 1 << 20
)

func newScores(ctx context.Context, s *dense.Scratch, loading dense.Matrix, places int) scores {
	streams, candidates := loading.Rows, loading.Cols
	return scores{
		ctx:      ctx,
		parallel: places*candidates >= largeTable,
		loading:  loading,
		residual: s.Matrix(streams, candidates),
		variance: s.Vector(candidates),
		gains:    s.Vector(candidates),
	}
}

func (s *scores) ownVariance(output int) float64 {
	if s.ownVariances == nil {
		return 1
	}
	return s.ownVariances[output]
}

// eachBlock calls do with the first candidate and the length of each block, until the design is
// cancelled. The calls may run at the same time.
func (s *scores) eachBlock(size int, do func(from, cols int)) {
	candidates := len(s.gains)
	dense.Each(dense.Blocks(candidates, size), s.parallel, func(block int) {
		if s.ctx.Err() != nil {
			return
		}
		from := block * size
		do(from, min(size, candidates-from))
	})
}

// covariances gives the v of each candidate: its covariances with the outputs in use. A search
// reads them from its table, and a lookahead computes them when they are wanted.
type covariances interface {
	// Covariances sets the columns of dst to the v of consecutive candidates, starting at from.
	Covariances(s *dense.Scratch, dst dense.Matrix, from int)
	// Column sets dst to the v of one candidate.
	Column(dst []float64, candidate int)
}

// compute sets all the scores afresh, for the given output in each place. It returns the
// Cholesky factor U of C = UᵀU, in memory from scratch.
//
// With w = U⁻ᵀv, a candidate's variance is 1 - |w|², and its residual is c - (U⁻ᵀX)ᵀw.
func (s *scores) compute(scratch *dense.Scratch, chosen []int, source covariances) dense.Cholesky {
	places, streams := len(chosen), s.residual.Rows
	factor, whitenedX := s.factorInUse(scratch, chosen, source)
	s.eachBlock(solveBlock, func(from, cols int) {
		scratch := dense.Borrow()
		defer scratch.Release()
		w := scratch.Dirty(places, cols)
		mayBePadded := places != dense.Pad(places) || cols != solveBlock
		if mayBePadded {
			w.Clear()
		}
		source.Covariances(scratch, w, from)
		factor.SolveT(w)

		residual := s.residual.Slice(0, from, streams, cols)
		residual.Copy(s.loading.Slice(0, from, streams, cols))
		residual.AddMulT(-1, whitenedX, w)

		variance := s.variance[from : from+cols]
		w.ColumnSquares(variance)
		for j, predicted := range variance {
			variance[j] = s.ownVariance(from+j) - predicted
		}
		s.setGains(from, cols)
	})
	return factor
}

// factorInUse returns the Cholesky factor U of C, and U⁻ᵀX. An empty place has zeros in C, and so
// the factor drops it, as it does a redundant output.
func (s *scores) factorInUse(scratch *dense.Scratch, chosen []int, source covariances) (dense.Cholesky, dense.Matrix) {
	places, streams := len(chosen), s.residual.Rows
	system, c, x := scratch.System(places, streams)
	system.Clear()
	v := scratch.Vector(places)
	for place, output := range chosen {
		if output == signs.Empty {
			continue
		}
		source.Column(v, output)
		for i, other := range chosen[:place+1] {
			if other != signs.Empty {
				c.Row(i)[place] = v[i]
			}
		}
		for k := range streams {
			x.Row(place)[k] = s.loading.At(k, output)
		}
	}
	factor := scratch.Factor(system, signs.Redundant) // This also overwrites x with U⁻ᵀX.
	return factor, x
}

// setGains computes the gains of a block of candidates from their residuals and variances. A
// candidate that the outputs in use predict fully gains nothing.
func (s *scores) setGains(from, cols int) {
	gains := s.gains[from : from+cols]
	s.residual.Slice(0, from, s.residual.Rows, cols).ColumnSquares(gains)
	for j, variance := range s.variance[from:][:len(gains)] {
		if variance > signs.Redundant {
			gains[j] /= variance
		} else {
			gains[j] = 0
		}
	}
}
