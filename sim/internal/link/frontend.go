package link

import (
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// frontEnd is a receiver's hardware, from samples to outputs.
type frontEnd struct {
	part.Front                   // as the receiver takes it to be
	board      *comparator.Board // as it is; nil if it is perfect
	faults     rand.Source       // of the board's decisions
	samples    int               // at one time
}

// size returns the number of outputs at one time.
func (f *frontEnd) size() int { return f.samples + f.Network.Comparators() }

// actualNetwork returns the network with the errors that it really makes, or nil without a network.
func (f *frontEnd) actualNetwork() *comparator.Network {
	if f.board != nil {
		return f.board.Network()
	}
	perfect, _ := f.Network.Assuming(comparator.Impairment{}) // which fails only without a network
	return perfect
}

// outputs returns the outputs of a block of samples, with each time in a column. They are in
// memory from scratch, or are the samples themselves.
func (f *frontEnd) outputs(scratch *dense.Scratch, samples dense.Matrix) (dense.Matrix, error) {
	switch {
	case f.board != nil:
		z := scratch.Dirty(f.size(), samples.Cols)
		(*signs.Board)(f.board).Quantize(scratch, z, samples, f.faults)
		return z, nil
	case f.Network != nil:
		z := scratch.Dirty(f.size(), samples.Cols)
		(*signs.Front)(f.Network).Quantize(scratch, z, samples)
		return z, nil
	case f.Quantizer != nil:
		return cells(scratch, f.Quantizer, samples)
	}
	return samples, nil
}

// cells returns the number of the quantizer's cell for each sample.
func cells(scratch *dense.Scratch, q *bussgang.Quantizer, samples dense.Matrix) (dense.Matrix, error) {
	z := scratch.Matrix(samples.Rows, samples.Cols)
	column := scratch.Vector(samples.Rows)
	y := make([]complex128, samples.Rows/2)
	for time := range samples.Cols {
		for antenna := range y {
			y[antenna] = complex(samples.At(antenna, time), samples.At(len(y)+antenna, time))
		}
		if err := q.Quantize(column, y); err != nil {
			return z, err
		}
		z.View().SetCol(time, column)
	}
	return z, nil
}

// appendColumns appends the columns of z end to end, as estimators and detectors take them.
func appendColumns(vectors []float64, z dense.Matrix) []float64 {
	start := len(vectors)
	vectors = slices.Grow(vectors, z.Rows*z.Cols)[:start+z.Rows*z.Cols]
	dense.Over(vectors[start:], z.Rows).CopyT(z)
	return vectors
}

// realColumns returns complex vectors that lie end to end as the columns of a real matrix.
func realColumns(y []complex128, antennas int) dense.Matrix {
	columns := dense.New(2*antennas, len(y)/antennas)
	for antenna := range antennas {
		re := columns.Row(antenna)
		im := columns.Row(antennas + antenna)
		for time := range re {
			sample := y[time*antennas+antenna]
			re[time], im[time] = real(sample), imag(sample)
		}
	}
	return columns
}
