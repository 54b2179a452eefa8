package ep

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/model/signs"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// Each case does something else with the solver between two rounds, or before both.
func TestOtherWorkLeavesNoTraceInAProblem(t *testing.T) {
	const samples, sources, step = 8, 3, 0.8
	rng := Rand(1)
	model := randomModel(rng, samples, sources)
	models := model.Shared(nil)
	rows := randomRows(rng, samples, 0.3)
	z := outputs(randomSamples(rng, samples), rows)
	other := outputs(randomSamples(rng, samples), rows)
	perfect := signs.NewFront(samples, rows)

	for _, c := range []struct {
		name      string
		front     *signs.Front
		twoRounds func(System) Posterior
	}{
		{name: "another state takes a turn", front: perfect, twoRounds: func(system System) Posterior {
			states := BorrowStates()
			defer states.Release()
			states.Add(z)
			states.Add(other)
			system.Resume(states, 0, nil).Start(Priors{}).Round(step)
			system.Resume(states, 1, nil).Start(Priors{Ones: 1}).Round(step)
			posterior := system.Resume(states, 0, nil).Continue()
			posterior.Round(step)
			return posterior
		}},
		{name: "a round finds the log-probability", front: perfect, twoRounds: func(system System) Posterior {
			problem := system.Observe(z, nil)
			posterior := problem.Start(Priors{})
			posterior.RoundWithLogProbability(problem.Width().Vector(nil, 1), step)
			posterior.Round(step)
			return posterior
		}},
		{name: "earlier outputs had priors and faults", front: perfect.Assuming(signs.Fault{FlipRate: 0.01}), twoRounds: func(system System) Posterior {
			faults := slices.Repeat([]Fault{{Offset: 1, InputVar: 2, FlipRate: 0.7}}, len(rows))
			system.Observe(other, faults).Start(Priors{Zeros: 1}).Round(step)
			posterior := system.Observe(z, nil).Continue()
			posterior.Round(step)
			posterior.Round(step)
			return posterior
		}},
	} {
		for _, w := range widths {
			t.Run(fmt.Sprint(c.name, " at width ", w), func(t *testing.T) {
				net := inLanes(c.front)
				plain := net.Borrow(w)
				defer plain.Release()
				want := plain.Use(&models).Observe(z, nil).Start(Priors{})
				want.Round(step)
				want.Round(step)

				busy := net.Borrow(w)
				defer busy.Release()
				got := c.twoRounds(busy.Use(&models))
				for k := range sources {
					require.InDelta(t, want.MeanAt(k, 0), got.MeanAt(k, 0), 1e3*w.Epsilon())
					require.InDelta(t, want.CovAt(k, k, 0), got.CovAt(k, k, 0), 1e3*w.Epsilon())
				}
			})
		}
	}
}

func TestKnownSourcesKeepTheirValues(t *testing.T) {
	const samples = 8
	rng := Rand(1)
	model := randomModel(rng, samples, 4)
	models := model.Shared(nil)
	rows := signs.Rows(samples, []signs.Row{})
	z := outputs(randomSamples(rng, samples), rows)
	for _, w := range widths {
		solver := NewNetwork(signs.NewFront(samples, rows)).Borrow(w)
		posterior := solver.Use(&models).Observe(z, nil).Start(Priors{Ones: 2, Zeros: 1})
		posterior.Round(0.8)
		means := make([]float64, 4)
		w.Get(means, posterior.Mean, 0)
		require.InDeltaSlice(t, []float64{1, 1, 0}, slices.Delete(means, 2, 3), 0.01)
		require.Less(t, posterior.CovAt(3, 3, 0), 1e-3)
		require.Greater(t, posterior.CovAt(2, 2, 0), 1e-2)
		solver.Release()
	}
}
