package search

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// If the outputs say nothing, each vector's likelihood is their probability. A search with one path has
// then dropped the priors of all the vectors but the likeliest.
func TestASearchKnowsTheMassThatItHasDropped(t *testing.T) {
	const streams, logProbability = 3, -5
	axis, rng := pam.For(4).Axis, Rand(1)
	nothing := gaussian{mean: make([]float64, streams), covariance: dense.New(streams, streams), logProbability: logProbability}
	v := batch.Vector{Shape: &batch.Shape{Scheme: pam.Scheme{Axis: axis, Axes: 1}, Users: streams}}
	all, best := 1.0, 1.0
	for stream := range streams {
		nothing.covariance.Row(stream)[stream] = 1
		for range axis.Bits {
			llr := 2 * rng.NormFloat64()
			v.Priors = append(v.Priors, llr)
			all *= 1 + math.Exp(-llr)
			best *= max(1, math.Exp(-llr))
		}
	}
	tree := nearestVectors(new(dense.Scratch), &v, &nothing, 1, math.Inf(1))
	require.InDelta(t, logProbability+math.Log(all-best), tree.logDropped, 1e-9)
}

// One stream of BPSK with the variance C about 1 has the density exp(-2/C)/√C at -1, over exp(-1/2) under the prior.
func TestADroppedBranchHasItsGaussianDensity(t *testing.T) {
	const variance = 0.3
	v := batch.Vector{Shape: &batch.Shape{Scheme: pam.For(1), Users: 1}}
	posterior := gaussian{mean: []float64{1}, covariance: dense.New(1, 1)}
	posterior.covariance.Row(0)[0] = variance
	tree := nearestVectors(new(dense.Scratch), &v, &posterior, 1, math.Inf(1))
	require.InDelta(t, -2/variance-math.Log(variance)/2+0.5, tree.logDropped, 1e-9)
}
