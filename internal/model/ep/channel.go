package ep

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// maxLearningPower caps the SNR of a sample at 39 dB, by assuming more noise. A belief that is learnt from
// sharper outputs grows too sure of itself: with 64-QAM and one user, it then makes twice the errors.
const maxLearningPower = 8e3

// Channel is a Gaussian belief about H that slots of data refine. It is the
// product of a prior and a message from each slot, and its antennas are independent.
// That is what makes it cheap: a slot costs O(Nr·Nt²), where the whole covariance
// would cost O(Nr³·Nt³).
//
// Let θ be the real form of an antenna's row of H, with mean m and covariance C,
// and let the streams be x = [a; b]. The antenna's two samples are Uθ + n, where U
// has the rows [a; -b] and [b; a]. So a message has the precision UᵀTU, for the
// streams' mean and a diagonal T.
//
// The slots of a stretch revise their messages against one belief, each through a [Cavity]. Update
// then takes in all those messages at once.
type Channel struct {
	Power float64 // the largest variance of a sample, over the noise's

	streams int
	unit    float64 // of the samples, in the caller's units
	gain    float64 // from H to θ

	means       dense.Matrix // a row for each antenna
	covariances dense.Matrix // those of the antennas, each under the last and its padding

	priors   []antennaPriors
	messages messageSum

	// The prior's error adds the covariance Γ to the samples, which correlates the antennas.
	gamma   dense.Matrix
	squares dense.Matrix // its squareCovariances
	root    dense.Matrix // Γ is root·rootᵀ; this is empty until it is needed
}

// NewChannel returns the belief with the given prior, in memory from s. Streams
// have the deviation amplitude, and real samples the noise noiseStd.
func NewChannel(s *dense.Scratch, h *mat.CDense, uncertainty *realform.Covariance, streams int, amplitude, noiseStd float64) *Channel {
	antennas, users := h.Dims()
	k := 2 * users
	c := &Channel{
		streams:     streams,
		means:       s.Matrix(antennas, k),
		messages:    newMessageSum(s, antennas, k),
		covariances: stacked(s, antennas, k),
	}
	power := 0.0
	for a, row := range realform.Rows(h) {
		mean, covariance := c.means.Row(a), c.covariance(a)
		realform.Vectors(mean, row, users)
		covariance.Copy(uncertainty.OfAntenna(s, a))
		power = max(power, floats.Dot(mean, mean)+covariance.View().Trace())
	}
	c.unit = max(noiseStd, amplitude*math.Sqrt(power/maxLearningPower))
	c.gain = amplitude / c.unit
	if power == 0 {
		c.gain = 1 // there is no channel to scale
	}
	c.Power = c.gain * power * c.gain
	c.means.Scale(c.gain)
	c.covariances.Scale(c.gain) // twice, as its square may overflow
	c.covariances.Scale(c.gain)

	c.priors = c.newPriors(s)
	c.gamma = uncertainty.Gamma(1, float64(streams/users-1))
	c.gamma.Scale(c.gain)
	c.gamma.Scale(c.gain)
	c.squares = squareCovariances(s, c.gamma)
	return c
}

// stacked returns so many square matrices of zeros, with no more padding than each needs.
func stacked(s *dense.Scratch, count, order int) dense.Matrix {
	padded := dense.Pad(order)
	return dense.Matrix{Rows: count * padded, Cols: order, Stride: padded, Data: s.Vector(count * padded * padded)}
}

// covariance returns the covariance of an antenna, sharing the data.
func (c *Channel) covariance(antenna int) dense.Matrix {
	k := c.means.Cols
	return c.covariances.Slice(antenna*dense.Pad(k), 0, k, k)
}

// Withdraw forgets some messages that are about to be revised. The belief keeps them until Update.
func (c *Channel) Withdraw(s *dense.Scratch, messages []Messages) { c.messages.add(s, -1, messages) }

// Update takes in messages that are new, or have been withdrawn and revised.
func (c *Channel) Update(s *dense.Scratch, messages []Messages) {
	c.messages.add(s, 1, messages)
	for i := range c.priors {
		c.combine(s, &c.priors[i])
	}
}

// antennaPriors is the priors of some neighbouring antennas, with one in each lane. A prior's
// covariance is R·Rᵀ, and may be singular.
type antennaPriors struct {
	first, count int
	means        lanes.Vector
	roots        lanes.Matrix
}

// newPriors takes the belief as it stands for the prior.
func (c *Channel) newPriors(s *dense.Scratch) []antennaPriors {
	antennas, k := c.means.Rows, c.means.Cols
	w := min(widthFor(k, k, c.Power), lanes.Widest) // The precisions are ill-conditioned, so they need float64.
	priors := make([]antennaPriors, w.Groups(antennas))
	for group := range priors {
		p := &priors[group]
		p.first, p.count = w.Group(group, antennas)
		p.means = w.Vector(s, k)
		p.roots = w.Packed(s, k, k)
		w.PutRows(p.means, c.means.Slice(p.first, 0, p.count, k))
		for lane := range p.count {
			p.roots.Put(lane, dense.Root(c.covariance(p.first+lane).Symmetric()))
		}
	}
	return priors
}

// combine sets the belief about some antennas from their priors, and the precision W and the slope of
// all the messages. The covariance is R·(I + RᵀWR)⁻¹·Rᵀ.
func (c *Channel) combine(s *dense.Scratch, prior *antennaPriors) {
	defer s.Rewind(s.Mark())
	w, k := prior.roots.Width, c.means.Cols
	own := func(all dense.Matrix) dense.Matrix { return all.Slice(prior.first, 0, prior.count, all.Cols) }
	precision, slope := w.Packed(s, k, k), w.Vector(s, k)
	w.PutRows(precision.Data, own(c.messages.precisions))
	w.PutRows(slope, own(c.messages.slopes))

	half := w.Packed(s, k, k) // the first two factors of a product of three
	inner, covariance := w.Packed(s, k, k), w.Packed(s, k, k)
	half.Mul(&precision, &prior.roots)
	inner.MulTUpper(&prior.roots, &half)
	addIdentity(w, &inner)
	inner.Invert(s, &covariance, nil)
	half.Mul(&prior.roots, &covariance)
	transposed := &inner // whose memory is free again
	transposed.Transpose(&prior.roots)
	covariance.Mul(&half, transposed)

	// The mean moves from the prior's by the covariance times the messages' slope there.
	pull, mean := w.Vector(s, k), w.Vector(s, k)
	precision.MulVec(pull, prior.means)
	floats.SubTo(pull, slope, pull)
	covariance.MulVec(mean, pull)
	w.Add(mean, prior.means)

	w.GetRows(own(c.means), mean)
	w.GetRows(own(dense.Over(c.covariances.Data, c.messages.precisions.Cols)), covariance.Data)
}

//lanes:kernel
func addIdentityLane(m *lanes.Matrix) {
	for i := 0; i < m.Rows; i++ {
		row := m.Row(i)
		row[i]++
	}
}

// Estimate returns the mean of H and the covariance of its error, in new memory.
func (c *Channel) Estimate() (*mat.CDense, *realform.Covariance) {
	antennas, users := c.means.Rows, c.means.Cols/2
	h, term := mat.NewCDense(antennas, users, nil), realform.Term{Weight: 1}
	for a := range antennas {
		for u := range users {
			h.Set(a, u, complex(c.means.At(a, u)/c.gain, c.means.At(a, users+u)/c.gain))
		}
		own := c.covariance(a).T()
		own.Mirror()
		own.Scale(1 / c.gain)
		own.Scale(1 / c.gain)
		term.Antennas = append(term.Antennas, own)
	}
	return h, realform.NewCovariance(antennas, users, 0, term)
}
