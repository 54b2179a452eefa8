package search

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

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

// The cost of a vector x is (x-m)ᵀC⁻¹(x-m) - xᵀx, less twice its log-prior.
func TestASearchThatDropsNothingFindsTheLikeliestVector(t *testing.T) {
	for name, c := range map[string]struct {
		symbolBits, users int
		priors            bool
	}{
		"BPSK":               {symbolBits: 1, users: 5},
		"QPSK with priors":   {symbolBits: 2, users: 3, priors: true},
		"16-QAM":             {symbolBits: 4, users: 2},
		"64-QAM with priors": {symbolBits: 6, users: 1, priors: true},
	} {
		t.Run(name, func(t *testing.T) {
			rng := Rand(1)
			v := batch.Vector{Shape: &batch.Shape{Scheme: pam.For(c.symbolBits), Users: c.users}}
			streams := v.Streams()
			for range 10 {
				if c.priors {
					v.Priors = normals(rng, v.Bits())
				}
				covariance := Covariance(rng, streams, 2*streams, 0.3)
				posterior := gaussian{mean: normals(rng, streams), covariance: dense.From(covariance)}
				var precision mat.Dense
				require.NoError(t, precision.Inverse(covariance))

				tree := nearestVectors(new(dense.Scratch), &v, &posterior, 1<<v.Bits(), math.Inf(1))
				var costs []float64
				for row := range tree.vectors.Rows {
					x := mat.NewVecDense(streams, tree.vectors.Row(row))
					var miss mat.VecDense
					miss.SubVec(x, mat.NewVecDense(streams, posterior.mean))
					cost := mat.Inner(&miss, &precision, &miss) - mat.Dot(x, x)
					for stream, level := range tree.vectors.Row(row) {
						cost -= 2 * v.Prior(stream).Of(v.Scheme.LabelOf(level))
					}
					costs = append(costs, cost)
				}
				require.Equal(t, slices.Min(costs), costs[tree.likeliest])

				slices.Sort(costs)
				require.Len(t, slices.Compact(costs), 1<<v.Bits(), "each vector is listed once")
			}
		})
	}
}

func TestCheapestKeepsWhatASortWould(t *testing.T) {
	random := normals(Rand(1), 100)
	for name, c := range map[string]struct {
		costs  []float64
		most   int
		margin float64
	}{
		"one cost":          {costs: []float64{3}, most: 4, margin: math.Inf(1)},
		"room for all":      {costs: random, most: 100, margin: math.Inf(1)},
		"room for one":      {costs: random, most: 1, margin: math.Inf(1)},
		"room for some":     {costs: random, most: 32, margin: math.Inf(1)},
		"a narrow margin":   {costs: random, most: 32, margin: 1},
		"ties at the limit": {costs: []float64{2, 1, 2, 0, 2, 2}, most: 4, margin: math.Inf(1)},
		"at the margin":     {costs: []float64{2, 1, 3, 0}, most: 4, margin: 2},
		"all the same":      {costs: make([]float64, 9), most: 3},
	} {
		var want []int32
		for i, cost := range c.costs {
			if cost <= slices.Min(c.costs)+c.margin {
				want = append(want, int32(i))
			}
		}
		slices.SortStableFunc(want, func(i, j int32) int { return cmp.Compare(c.costs[i], c.costs[j]) })
		got := cheapest(make([]int32, c.most+1), c.costs, c.margin, make([]float64, len(c.costs)))
		require.ElementsMatch(t, want[:min(c.most, len(want))], got, name)
	}
}
