package main

import (
	"math"
	"slices"
	"testing"
)

// The kernels that this package writes are tested in package kernel, against their plain twins.

// The function has its singularity at 1, so on [0, 1/4] each of Chebyshev's terms gains a factor of 7 + √48.
// Each of Taylor's gains only 4.
func TestTheArcsineSeriesGainsWithEachTerm(t *testing.T) {
	cases := []struct {
		name  string
		terms int
	}{
		{"a cubic", 4},
		{"eight terms", 8},
		{"the kernel's own", 14},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			tolerance := math.Pow(7+math.Sqrt(48), -float64(c.terms)) + 1e-15
			series := arcsineSeries(c.terms)
			for a := 1. / 256; a <= 0.5; a += 1. / 256 {
				var g float64
				for _, coefficient := range slices.Backward(series) {
					g = g*a*a + coefficient
				}
				if miss := math.Abs(a*g/(2/math.Pi*math.Asin(a)) - 1); !(miss < tolerance) {
					t.Fatalf("at %v the relative error is %v", a, miss)
				}
			}
		})
	}
}
