package signs

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/normal"
)

// Board is a front end as built, which errs. A comparator.Board is defined as
// this type.
type Board struct {
	front    Front     // with the faults that a receiver should assume
	offsets  []float64 // by output; infinite for one that is stuck
	noiseStd float64
	flipRate float64
	inverted []int // outputs that are wired the wrong way round
}

// NewBoard draws an offset for each output of the front end, and so many that are stuck.
func NewBoard(front *Front, src rand.Source, offsetStd, noiseStd, flipRate float64, stuck int) *Board {
	outputs := len(front.rows)
	b := &Board{front: *front, offsets: make([]float64, outputs), noiseStd: noiseStd, flipRate: flipRate}
	normal.Fill(b.offsets, src)
	for i := range b.offsets {
		b.offsets[i] *= offsetStd
	}
	if stuck > 0 {
		rng := rand.New(src)
		for _, i := range rng.Perm(outputs)[:stuck] {
			b.offsets[i] = math.Inf(-rng.IntN(2))
		}
	}
	return b
}

// Front returns the board's rows, with the faults that a receiver should allow for.
func (b *Board) Front() *Front { return &b.front }

// Inverting returns the same board, with the given outputs negated once more.
func (b *Board) Inverting(outputs []int) *Board {
	inverting := *b
	inverting.inverted = slices.Concat(b.inverted, outputs)
	return &inverting
}

// Quantize is Front.Quantize with the board's errors. It draws the noise and the
// flips from src.
func (b *Board) Quantize(s *dense.Scratch, z, y dense.Matrix, src rand.Source) {
	errs := dense.Over(s.Vector(len(b.offsets)*y.Cols), y.Cols)
	if b.noiseStd > 0 {
		normal.Fill(errs.Data, src)
	}
	for i, r := range b.front.rows {
		row, scale := errs.Row(i), 1/r.Weight() // from b·y to the difference
		for t, noise := range row {
			row[t] = scale * (b.offsets[i] + b.noiseStd*noise)
		}
	}
	b.front.quantize(s, z, y, &errs)
	for _, output := range b.inverted {
		floats.Scale(-1, z.Row(output))
	}
	if b.flipRate == 0 {
		return
	}
	bar := uint64(b.flipRate * (1 << 64))
	for i, offset := range b.offsets {
		for t := range y.Cols {
			if src.Uint64() < bar && !math.IsInf(offset, 0) {
				z.Row(i)[t] *= -1
			}
		}
	}
}
