package ep

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func vectorIn(w lanes.Width, v lanes.Vector, lane int) *mat.VecDense {
	x := make([]float64, w.Len(v))
	w.Get(x, v, lane)
	return mat.NewVecDense(len(x), x)
}

// literalU returns U for the streams x.
func literalU(x mat.Vector) *mat.Dense {
	users := x.Len() / 2
	u := mat.NewDense(2, 2*users, nil)
	for j := range users {
		a, b := x.AtVec(j), x.AtVec(users+j)
		u.Set(0, j, a)
		u.Set(0, users+j, -b)
		u.Set(1, j, b)
		u.Set(1, users+j, a)
	}
	return u
}

// addMessage adds what one lane says of an antenna, times a sign.
func (g gaussian) addMessage(sign float64, m *Messages, antenna, lane int) {
	w := m.slopes.Width
	u := literalU(vectorIn(w, m.means, lane))
	for part := range 2 {
		precision := w.At(m.precisions, part*m.slopes.Rows+antenna, lane)
		g.precision.RankOne(g.precision, sign*precision, u.RowView(part), u.RowView(part))
	}
	g.slope.AddScaledVec(g.slope, sign, vectorIn(w, m.slopes.Row(antenna), lane))
}

func (g gaussian) clone() gaussian {
	return gaussian{precision: mat.DenseCopyOf(g.precision), slope: mat.VecDenseCopyOf(g.slope)}
}

func (g gaussian) moments() (mean, covariance *mat.Dense) {
	covariance = new(mat.Dense)
	Check(covariance.Inverse(g.precision))
	return literal.Product(1, covariance, g.slope), covariance
}

// randomMessages fills the lanes that are not spare.
func randomMessages(rng *rand.Rand, c *Channel, w lanes.Width, slots int) Messages {
	m := c.NewMessages(nil, w, slots)
	for lane := range slots {
		w.Put(m.means, lane, randomSamples(rng, c.means.Cols))
		for i := range 2 * c.means.Rows {
			w.SetAt(m.precisions, i, lane, rng.Float64())
			w.Put(m.slopes.Row(i/2), lane, randomSamples(rng, c.means.Cols))
		}
	}
	return m
}

func TestACavityIsTheDenseProductOfAllTheOtherMessages(t *testing.T) {
	const priorVar = 2
	for seed := range uint64(24) {
		rng, w, s := Rand(seed), widths[seed%3], new(dense.Scratch)
		antennas, users := 1+rng.IntN(10), 1+rng.IntN(5)
		k, tolerance := 2*users, 1000*w.Epsilon()
		h := mat.NewCDense(antennas, users, Symbols(rng, antennas*users, 1))
		prior := ChannelPrior{H: h, Uncertainty: realform.NewCovariance(antennas, users, priorVar), Amplitude: 1, NoiseStd: 1}
		belief := NewChannel(s, prior, Senders{Users: users, Axes: 2})
		var exact []gaussian // by antenna
		for a := range antennas {
			slope := mat.NewVecDense(k, nil)
			slope.ScaleVec(1./priorVar, mat.NewVecDense(k, belief.means.Row(a)))
			exact = append(exact, gaussian{precision: mat.DenseCopyOf(literal.Identity(k, 1./priorVar)), slope: slope})
		}

		// The first messages are withdrawn again, and must leave no trace.
		all := []Messages{randomMessages(rng, belief, w, int(w)), randomMessages(rng, belief, w, 1+rng.IntN(int(w)))}
		belief.Update(s, all)
		belief.Withdraw(s, all[:1])
		all[0] = randomMessages(rng, belief, w, int(w))
		belief.Update(s, all[:1])
		for a, g := range exact {
			for i := range all {
				for lane := range all[i].slots {
					g.addMessage(1, &all[i], a, lane)
				}
			}
			mean, covariance := g.moments()
			Close(t, mean, mat.NewVecDense(k, belief.means.Row(a)), tolerance)
			Close(t, covariance, belief.covariance(a).View(), tolerance)
		}

		m, cavity := &all[1], belief.NewCavity(s, w)
		lane := m.slots - 1
		u := literalU(vectorIn(w, m.means, lane))
		cavity.Remove(m)
		models := cavity.Models(m)
		for a, g := range exact {
			g.addMessage(-1, m, a, lane)
			mean, covariance := g.moments()
			Close(t, mean, vectorIn(w, cavity.means.Row(a), lane), tolerance)
			for part := range 2 { // The streams have the variance 1.
				noise := 1 + mat.Trace(covariance) + mat.Inner(u.RowView(part), covariance, u.RowView(part))
				require.InEpsilon(t, noise, w.At(models.Noise, part*antennas+a, lane), tolerance)
			}
		}

		// The revised message must move the cavity's mean by its covariance times the gradient.
		rows := randomRows(rng, 2*antennas, 0.1)
		solver := inLanes(signs.NewFront(2*antennas, rows)).Borrow(w)
		solver.Use(models)
		solver.Observe(outputs(randomSamples(rng, 2*antennas), rows))
		solver.Start()
		solver.UpdateConstraints(0.8)
		solver.Infer()
		steps := w.Vector(s, 1)
		w.Set(steps, 0.5)
		cavity.Revise(m, solver, steps)
		solver.Release()
		for a, g := range exact {
			mean, covariance := g.moments()
			revised := g.clone()
			revised.addMessage(1, m, a, lane)
			got, _ := revised.moments()
			Close(t, literal.Sum(mean, literal.Product(1, covariance, vectorIn(w, cavity.gradients.Row(a), lane))), got, tolerance)
		}
	}
}
