package signs

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/normal"
)

// Board is a front end as it was built, with its offsets, noise and flips. A
// comparator.Board is defined as this type.
type Board struct {
	front    Front     // with the faults that a receiver should assume
	offsets  []float64 // by output; infinite for one that is stuck
	noiseStd float64
	flipRate float64
	inverted []int // outputs that are wired the wrong way round
}

// NewBoard draws an offset for each output of the front end, and then the given number of
// outputs that are stuck, each at +1 or -1 with equal probability.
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
			sign := 1 - 2*rng.IntN(2)
			b.offsets[i] = math.Inf(sign)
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
	inputErrors := b.drawInputErrors(s, y.Cols, src)
	b.front.quantize(s, z, y, &inputErrors)
	for _, output := range b.inverted {
		floats.Scale(-1, z.Row(output))
	}
	if b.flipRate != 0 {
		b.flip(z, y.Cols, src)
	}
}

// drawInputErrors returns each output's offset plus its noise, with a column for each vector, in
// memory from s. They are errors in b·y, and are scaled here to errors in the row's plain difference.
func (b *Board) drawInputErrors(s *dense.Scratch, vectors int, src rand.Source) dense.Matrix {
	inputErrors := dense.Over(s.Vector(len(b.offsets)*vectors), vectors)
	if b.noiseStd > 0 {
		normal.Fill(inputErrors.Data, src)
	}
	for i, r := range b.front.rows {
		row := inputErrors.Row(i)
		scale := 1 / r.Weight()
		for t, noise := range row {
			row[t] = scale * (b.offsets[i] + b.noiseStd*noise)
		}
	}
	return inputErrors
}

// flip negates each output of each vector with probability flipRate. A stuck output takes its
// draws like any other, but never flips.
func (b *Board) flip(z dense.Matrix, vectors int, src rand.Source) {
	threshold := uint64(b.flipRate * (1 << 64))
	for i, offset := range b.offsets {
		stuck := math.IsInf(offset, 0)
		for t := range vectors {
			if src.Uint64() < threshold && !stuck {
				z.Row(i)[t] *= -1
			}
		}
	}
}
