package ep

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// randomRows takes each pair of samples with the given probability.
func randomRows(rng *rand.Rand, samples int, share float64) []signs.Row {
	var pairs []signs.Row
	for i := range samples * samples {
		if i/samples < i%samples && rng.Float64() < share {
			pairs = append(pairs, signs.Row{Plus: i / samples, Minus: i % samples})
		}
	}
	return signs.Rows(samples, pairs)
}

func randomSamples(rng *rand.Rand, n int) []float64 {
	y := make([]float64, n)
	for i := range y {
		y[i] = rng.NormFloat64()
	}
	return y
}

func outputs(y []float64, rows []signs.Row) (z []float64) {
	for _, r := range rows {
		z = append(z, math.Copysign(1, r.Of(y)))
	}
	return z
}

var widths = []lanes.Width{lanes.One, lanes.Widest, lanes.Compact}

// inLanes returns the network of a front end, with a shared pattern however dense it is.
func inLanes(front *signs.Front) *Network {
	n := NewNetwork(front)
	n.layout = func() *layout { return n.newLayout(math.MaxInt) }
	return n
}

func randomModel(rng *rand.Rand, samples, sources int) Model {
	m := Model{F: dense.New(samples, sources), Streams: sources, Noise: make([]float64, samples), Unit: 1}
	for i := range samples {
		m.Noise[i] = 1 + 3*rng.Float64()
		for k := range sources {
			m.F.Row(i)[k] = 3 * rng.NormFloat64()
		}
	}
	return m
}

// gaussian is a precision and a slope over the sources and then the noise.
type gaussian struct {
	precision *mat.Dense
	slope     *mat.VecDense
}

func (g gaussian) add(direction mat.Vector, e pam.Evidence) {
	g.precision.RankOne(g.precision, e.Precision, direction, direction)
	g.slope.AddScaledVec(g.slope, e.Slope, direction)
}

// denseGaussian returns the covariance and the mean in one lane of a solver, and each site's direction.
// The prior is diagonal, and each site adds a term of rank one.
func denseGaussian(t *testing.T, s *Solver, m *Model, lane int) (covariance *mat.Dense, mean mat.Vector, directions []*mat.VecDense) {
	t.Helper()
	n, k := m.F.Rows, m.F.Cols
	g := gaussian{precision: mat.NewDense(k+n, k+n, nil), slope: mat.NewVecDense(k+n, nil)}
	axes := mat.DenseCopyOf(literal.Identity(k+n, 1))
	for j := range k {
		g.add(axes.RowView(j), s.state.priors.InLane(s.width, j, lane))
	}
	for i, variance := range m.Noise {
		g.add(axes.RowView(k+i), pam.Evidence{Precision: 1 / variance})
	}
	var samples mat.Dense
	samples.Augment(m.F.View(), literal.Identity(n, 1))
	for i, r := range s.net.Rows() {
		direction := mat.VecDenseCopyOf(samples.RowView(r.Plus))
		if r.Minus != signs.Ground {
			direction.SubVec(direction, samples.RowView(r.Minus))
		}
		g.add(direction, s.state.sites.InLane(s.width, i, lane))
		directions = append(directions, direction)
	}
	covariance = new(mat.Dense)
	require.NoError(t, covariance.Inverse(g.precision))
	return covariance, literal.Product(1, covariance, g.slope).ColView(0), directions
}

func TestInferAndASweepMatchTheDenseGaussian(t *testing.T) {
	for seed := range uint64(90) {
		rng, w, shared := Rand(seed), widths[seed%3], seed%2 == 0
		n, k := 1+rng.IntN(12), 1+rng.IntN(9)
		rows := randomRows(rng, n, rng.Float64())
		s := inLanes(signs.NewFront(n, rows).Assuming(signs.Fault{InputVar: 1})).Borrow(w) // which keeps every site
		models := []Model{randomModel(rng, n, k)}
		all := models[0].Shared(nil)
		if !shared {
			for len(models) < int(w) {
				models = append(models, randomModel(rng, n, k))
			}
			all = Join(nil, w, models)
		}
		problem := s.Use(&all).Observe(slices.Repeat([]float64{1}, len(rows)), nil)
		for i := range len(rows) * int(w) {
			w.SetAt(s.state.sites.Slopes, i/int(w), i%int(w), rng.NormFloat64())
			w.SetAt(s.state.sites.Precisions, i/int(w), i%int(w), 5*rng.Float64())
		}
		posterior := problem.Continue()
		axis := pam.For(4).Axis
		streams := NewStreams(nil, w, &axis, 1+rng.IntN(k))
		posterior.Revise(&streams)
		s.findMarginals()

		tolerance := 1e4 * w.Epsilon() // The precisions have condition numbers up to some thousands.
		for lane := range int(w) {
			covariance, mean, directions := denseGaussian(t, s, &models[lane%len(models)], lane)
			got := dense.New(k, k)
			posterior.Cov.Get(got, lane)
			Close(t, covariance.Slice(0, k, 0, k), got.View(), tolerance)
			for j := range k {
				require.InDelta(t, mean.AtVec(j), posterior.MeanAt(j, lane), tolerance)
			}
			for i, direction := range directions {
				require.InDelta(t, mat.Dot(direction, mean), w.At(s.matching.centres, i, lane), tolerance)
				require.InEpsilon(t, mat.Inner(direction, covariance, direction), w.At(s.matching.cavityVars, i, lane), tolerance)
			}
		}
		s.Release()
	}
}

// BenchmarkRound times a round of the EP detector in all lanes, with two comparators an antenna and
// 16-QAM. Its share of the peak counts only the dense work on K streams and N samples: two triangular
// products at NK² operations each, and 7K³/3 for the inverse, the sweep and a Cholesky factor.
func BenchmarkRound(b *testing.B) {
	for _, size := range [][2]int{{16, 4}, {64, 15}} {
		for _, w := range widths {
			b.Run(fmt.Sprintf("%dx%d/%d", size[0], size[1], w), func(b *testing.B) {
				benchmarkRound(b, w, 2*size[0], 2*size[1])
			})
		}
	}
}

func benchmarkRound(b *testing.B, w lanes.Width, n, k int) {
	rng, axis := Rand(1), pam.For(4).Axis
	model, rows := randomModel(rng, n, k), randomRows(rng, n, 2/float64(n-1))
	y := make([]float64, n)
	for i := range y {
		y[i] = axis.Levels[0]*floats.Sum(model.F.Row(i)) + rng.NormFloat64()
	}
	s := NewNetwork(signs.NewFront(n, rows)).Borrow(w)
	shared := model.Shared(nil)
	streams := NewStreams(nil, w, &axis, k)
	posterior := s.Use(&shared).Observe(outputs(y, rows), nil).Start(Priors{})
	for b.Loop() {
		posterior.Round(0.8)
		posterior.Revise(&streams)
	}
	rounds := float64(b.N * int(w))
	rate := rounds * float64(2*n*k*k+7*k*k*k/3) / b.Elapsed().Seconds()
	flops, start := 0, time.Now()
	for range 200 {
		flops += kernel.Peak()
	}
	peak := float64(flops) / time.Since(start).Seconds() * float64(w.Flat()) / float64(lanes.Widest)
	b.ReportMetric(1e6*b.Elapsed().Seconds()/rounds, "µs/vector")
	b.ReportMetric(rate/1e9, "GFLOP/s")
	b.ReportMetric(100*rate/peak, "%peak")
}
