package ep

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestLogProbabilityMatchesMonteCarlo(t *testing.T) {
	const samples, draws = 4, 100000
	for seed := range uint64(24) {
		rng := Rand(seed)
		model := Model{F: dense.New(samples, int(seed%3)), Noise: make([]float64, samples), Unit: 1}
		mean, y := make([]float64, samples), make([]float64, samples)
		for i := range samples {
			mean[i], model.Noise[i] = rng.NormFloat64(), 1+rng.Float64()
			for k := range model.F.Cols {
				model.F.Row(i)[k] = rng.NormFloat64()
			}
		}
		fault := [...]signs.Fault{{}, {InputVar: 0.5}, {InputVar: 0.5, FlipRate: 0.02}}[seed/8]
		front := signs.NewFront(samples, randomRows(rng, samples, 0.4)).Assuming(fault)
		sources := make([]float64, model.F.Cols)
		drawn := make([]float64, len(front.Rows()))
		draw := func() []float64 {
			for k := range sources {
				sources[k] = rng.NormFloat64()
			}
			for i := range y {
				y[i] = mean[i] + floats.Dot(model.F.Row(i), sources) + math.Sqrt(model.Noise[i])*rng.NormFloat64()
			}
			for i, r := range front.Rows() {
				drawn[i] = literal.Sign(rng, r.Of(y)*r.Weight(), fault.InputVar, fault.FlipRate)
			}
			return drawn
		}
		z := slices.Clone(draw())
		var hits Mean
		for range draws {
			if slices.Equal(z, draw()) {
				hits.Add(1)
			} else {
				hits.Add(0)
			}
		}
		w := widths[seed%2]
		s, shared := inLanes(front).Borrow(w), model.Shared(nil)
		means, logs := w.Vector(nil, samples+1), w.Vector(nil, 1)
		w.Put(means, int(w)-1, mean)
		s.Use(&shared).Observe(z, nil).LogProbabilities(logs, means)
		const approximation = 0.1 // what EP itself may miss by, on so few samples
		require.InDelta(t, math.Log(hits.Value()), w.At(logs, 0, int(w)-1), approximation+5*hits.StdErr()/hits.Value(), seed)
		s.Release()
	}
}

func TestATiltedSiteMatchesQuadrature(t *testing.T) {
	const mean, variance, step = 0.3, 1.5, 1e-4
	for _, site := range []struct{ sign, shift, inputVar, flipRate float64 }{
		{sign: 1, shift: 0.4},
		{sign: -1, inputVar: 0.7},
		{sign: 1, shift: -0.1, inputVar: 0.2, flipRate: 0.05},
	} {
		var mass, first, second float64
		for d := -12 + step/2; d < 12; d += step {
			input := distuv.Normal{Mu: site.sign * (d + site.shift), Sigma: math.Sqrt(site.inputVar) + 1e-12}
			likelihood := site.flipRate + (1-2*site.flipRate)*input.Survival(0)
			p := distuv.Normal{Mu: mean, Sigma: math.Sqrt(variance)}.Prob(d) * step * likelihood
			mass, first, second = mass+p, first+p*d, second+p*d*d
		}
		want := []float64{math.Log(mass), first / mass, second/mass - first*first/mass/mass}

		for _, w := range widths {
			var state state
			state.reset(w, 1)
			m, steps := newMatching(nil, w, 1), w.Flat().Vector(nil, 1)
			w.Set(state.signs, site.sign)
			w.Set(state.shifts, site.shift)
			w.Set(m.inputVars, site.inputVar)
			w.Set(m.flipRates, site.flipRate)
			w.Set(m.centres, mean)
			w.Set(m.cavityVars, variance)
			w.Set(steps, 1)
			m.match(&state, true)
			m.flipLogMasses(m.flat)
			m.move(m.flat, &state, steps)

			matched := state.sites.InLane(w, 0, 0)
			v := 1 / (1/variance + matched.Precision)
			require.InDeltaSlice(t, want, []float64{w.At(m.logMasses, 0, 0), v * (mean/variance + matched.Slope), v}, 1e-6+10*w.Epsilon())
		}
	}
}

func TestALogProbabilityDoesNotWaitForOtherLanes(t *testing.T) {
	const samples = 12
	rng, w := Rand(1), lanes.Widest
	model, rows := randomModel(rng, samples, 0), randomRows(rng, samples, 0.3)
	y := randomSamples(rng, samples)
	s, shared := inLanes(signs.NewFront(samples, rows)).Borrow(w), model.Shared(nil)
	defer s.Release()
	problem := s.Use(&shared).Observe(outputs(y, rows), nil)
	var found []float64
	for _, others := range []float64{3, -30} { // The others agree with the outputs, or take many rounds.
		means, logs := w.Vector(nil, samples+1), w.Vector(nil, 1)
		w.Fill(means, floats.ScaleTo(make([]float64, samples), others, y))
		w.Put(means, 0, floats.ScaleTo(make([]float64, samples), 3, y))
		problem.LogProbabilities(logs, means)
		found = append(found, logs[0])
	}
	require.Equal(t, found[0], found[1])
}
