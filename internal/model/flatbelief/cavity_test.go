package flatbelief

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

var widths = []lanes.Width{lanes.One, lanes.Widest, lanes.Compact}

// gaussian is a precision and a slope.
type gaussian struct {
	precision *mat.Dense
	slope     *mat.VecDense
}

func randomSamples(rng *rand.Rand, n int) []float64 {
	y := make([]float64, n)
	for i := range y {
		y[i] = rng.NormFloat64()
	}
	return y
}

// whiteChannel returns the belief about a channel whose real entries have the mean h and the given variance.
func whiteChannel(s *dense.Scratch, w lanes.Width, h *mat.CDense, variance float64, stretches []learn.Span, ageing float64) *Channel {
	antennas, users := h.Dims()
	known := Known{H: h, Uncertainty: realform.NewCovariance(antennas, users, variance)}
	prior := NewPrior(s, known, Senders{Users: users, Axes: 2}, 1, 1)
	return prior.NewChannel(s, w, stretches, ageing)
}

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
func (g gaussian) addMessage(sign float64, m *messages, antenna, lane int) {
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

// sendRandomMessages replaces the messages of a stretch, in the lanes that are not spare.
func sendRandomMessages(rng *rand.Rand, s *dense.Scratch, c *Channel, stretch int) {
	c.Enter(s, stretch)
	c.withdraw(s)
	w := c.cavity.width
	for _, m := range c.presentMessages() {
		for lane := range m.slots {
			w.Put(m.means, lane, randomSamples(rng, c.means.Cols))
			for i := range 2 * c.means.Rows {
				w.SetAt(m.precisions, i, lane, rng.Float64())
				w.Put(m.slopes.Row(i/2), lane, randomSamples(rng, c.means.Cols))
			}
		}
	}
}

func TestACavityIsTheDenseProductOfAllTheOtherMessages(t *testing.T) {
	const priorVar = 2
	for seed := range uint64(24) {
		rng := Rand(seed)
		w := widths[seed%3]
		s := new(dense.Scratch)
		antennas, users := 1+rng.IntN(10), 1+rng.IntN(5)
		k, tolerance := 2*users, 1000*w.Epsilon()
		h := mat.NewCDense(antennas, users, Symbols(rng, antennas*users, 1))
		second := learn.Span{First: int(w), End: int(w) + 1 + rng.IntN(int(w))}
		belief := whiteChannel(s, w, h, priorVar, []learn.Span{{End: int(w)}, second}, 0)
		var exact []gaussian // by antenna
		for a := range antennas {
			slope := mat.NewVecDense(k, nil)
			slope.ScaleVec(1./priorVar, mat.NewVecDense(k, belief.means.Row(a)))
			exact = append(exact, gaussian{precision: mat.DenseCopyOf(literal.Identity(k, 1./priorVar)), slope: slope})
		}

		// The first messages are withdrawn again, and must leave no trace.
		for _, stretch := range []int{0, 1, 0} {
			sendRandomMessages(rng, s, belief, stretch)
		}
		all := belief.groups
		stretch := belief.Enter(s, 1)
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

		m := &all[1]
		lane := m.slots - 1
		u := literalU(vectorIn(w, m.means, lane))
		cavity := stretch.Cavity(1, nil)
		models := cavity.Models()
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
		z := randomSamples(rng, 2*antennas)
		for i := range z {
			z[i] = math.Copysign(1, z[i])
		}
		solver := ep.NewNetwork(signs.NewFront(2*antennas, signs.Rows(2*antennas, []signs.Row{}))).Borrow(w)
		posterior := solver.Use(models).Observe(z, nil).Start(ep.Priors{})
		posterior.Round(0.8)
		cavity.Revise(s, posterior, func(int) float64 { return 0.5 })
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

// A message depends on the symbols and on θ only through their product, so turning the one forward turns the other back.
func TestTurningAllSlotsTurnsTheChannelBack(t *testing.T) {
	const antennas, users = 3, 2
	angles := []float64{0.3, -2}
	for _, w := range widths {
		s := new(dense.Scratch)
		belief := whiteChannel(s, w, mat.NewCDense(antennas, users, nil), 2, []learn.Span{{End: 5}}, 0)
		sendRandomMessages(Rand(1), s, belief, 0)
		before := belief.Estimate(s, []complex128{1, 1})
		belief.Enter(s, 0).Turn(s, func(_, user int) float64 { return angles[user] })
		after := belief.Estimate(s, []complex128{cmplx.Rect(1, angles[0]), cmplx.Rect(1, angles[1])})
		Close(t, literal.Real(before.H), literal.Real(after.H), 1000*w.Epsilon())
	}
}
