package bussgang

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/onebit-mimo/onebit/internal/check"
)

const maxUniformBits = 8

// Uniform returns the ADC of 2 to 8 bits whose cells are of one width. The width is what a gain
// control would set for real samples with the given root mean square: it has the least squared
// error on a Gaussian input, when each cell stands for its middle. See J. Max, "Quantizing for
// minimum distortion", IRE Trans. Inf. Theory 6(1), 1960.
func Uniform(bits int, rms float64) (*Quantizer, error) {
	err := check.First(
		check.AtLeast("bits", bits, 2),
		check.Limit("bits", bits, maxUniformBits),
		check.Positive("rms", rms),
	)
	if err != nil {
		return nil, err
	}
	width := bestWidths()[bits]
	thresholds := make([]float64, 1<<bits-1)
	middle := len(thresholds) / 2
	for i := range thresholds {
		thresholds[i] = float64(i-middle) * width * rms
	}
	return NewQuantizer(thresholds)
}

// bestWidths returns the best width for each number of bits. It computes them once.
var bestWidths = sync.OnceValue(func() (widths [maxUniformBits + 1]float64) {
	for bits := 2; bits <= maxUniformBits; bits++ {
		widths[bits] = bestWidth(1 << (bits - 1))
	}
	return widths
})

// bestWidth returns the width with the least squared error on an input of unit variance, for the
// given number of cells above zero. It bisects on the slope of the error. The widest, for 2
// bits, is just under 1, and 50 halvings leave an interval of 2e-15.
func bestWidth(cells int) (width float64) {
	low, high := 0.0, 2.0
	for range 50 {
		width = (low + high) / 2
		if errorSlope(width, cells) > 0 {
			high = width
		} else {
			low = width
		}
	}
	return width
}

// errorSlope has the sign of the squared error's derivative by the width, for the given number
// of cells above zero. With m·width the middle of a cell, it is the sum over those cells of
//
//	m·E[m·width - y; y in the cell]
//
// For a unit Gaussian with the density φ, E[y; low ≤ y < high] = φ(low) - φ(high).
func errorSlope(width float64, cells int) (slope float64) {
	normal := distuv.UnitNormal
	for i := range cells {
		low := float64(i) * width
		high := float64(i+1) * width
		if i == cells-1 {
			high = math.Inf(1)
		}
		m := float64(i) + 0.5
		probability := normal.Survival(low) - normal.Survival(high)
		slope += m * (m*width*probability - normal.Prob(low) + normal.Prob(high))
	}
	return slope
}
