package ep

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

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
// All slots revise their messages against one belief, each through a [Cavity]. Update then takes
// in all the messages at once.
type Channel struct {
	Power float64 // the largest variance of a sample, over the noise's

	streams int
	unit    float64 // of the samples, in the caller's units
	gain    float64 // from H to θ

	means       dense.Matrix // a row for each antenna
	covariances dense.Matrix // those of the antennas, each under the last and its padding

	priorMeans dense.Matrix
	priorRoots []dense.Matrix // an antenna's prior has the covariance root·rootᵀ

	// The prior's error correlates the antennas: its Γ is root·rootᵀ, whose diagonal is first.
	root    dense.Matrix
	first   []float64
	squares dense.Matrix // the squareCovariances of root
}

// Messages is what one slot in each lane says of the channel.
type Messages struct {
	slots            int          // the lanes that are not spare
	means, variances lanes.Vector // of the streams
	precisions       lanes.Vector // T, by sample
	slopes           lanes.Matrix // a row for each antenna
}

// NewChannel returns the belief with the given prior, in memory from s. Streams
// have the deviation amplitude, and real samples the noise noiseStd.
func NewChannel(s *dense.Scratch, h *mat.CDense, uncertainty *realform.Covariance, streams int, amplitude, noiseStd float64) *Channel {
	antennas, users := h.Dims()
	k := 2 * users
	c := &Channel{
		streams:     streams,
		means:       s.Matrix(antennas, k),
		covariances: s.Matrix(antennas*dense.Pad(k), k),
		priorMeans:  s.Matrix(antennas, k),
		first:       s.Vector(2 * antennas),
	}
	power := 0.0
	for a, row := range realform.Rows(h) {
		mean, covariance := c.means.Row(a), c.covariance(a)
		realform.Vectors(mean, row, users)
		covariance.Copy(uncertainty.OfAntenna(s, a))
		power = max(power, floats.Dot(mean, mean)+covariance.View().Trace())
	}
	c.unit = unitFor(noiseStd, amplitude*math.Sqrt(power))
	c.gain = amplitude / c.unit
	if power == 0 {
		c.gain = 1 // there is no channel to scale
	}
	c.Power = c.gain * power * c.gain
	c.means.Scale(c.gain)
	c.covariances.Scale(c.gain) // twice, as its square may overflow
	c.covariances.Scale(c.gain)

	c.priorMeans.Copy(c.means)
	for a := range antennas {
		c.priorRoots = append(c.priorRoots, dense.Root(c.covariance(a).Symmetric()))
	}
	c.root = dense.Root(uncertainty.Gamma(1, float64(streams/users-1)).Symmetric())
	c.root.Scale(c.gain)
	c.squares = squareCovariances(s, c.root)
	for i := range c.first {
		c.first[i] = floats.Dot(c.root.Row(i), c.root.Row(i))
	}
	return c
}

// covariance returns that of an antenna, sharing the data.
func (c *Channel) covariance(antenna int) dense.Matrix {
	k := c.means.Cols
	return c.covariances.Slice(antenna*dense.Pad(k), 0, k, k)
}

// NewMessages returns those of so many slots of which nothing is known, in memory from s.
func (c *Channel) NewMessages(s *dense.Scratch, w lanes.Width, slots int) Messages {
	antennas, k := c.means.Rows, c.means.Cols
	m := Messages{
		slots:      slots,
		means:      w.Vector(s, k),
		variances:  w.Vector(s, k),
		precisions: w.Vector(s, 2*antennas),
		slopes:     w.Packed(s, antennas, k),
	}
	w.Set(w.Part(m.variances, 0, c.streams), 1)
	return m
}

// SlotSize returns about how many values a slot's message and State hold.
func SlotSize(samples, outputs, users int) int {
	return dense.Size(samples/2+3, 2*users) + 3*samples + perSite*outputs
}

// Update sets the belief to the product of the prior and all the messages.
func (c *Channel) Update(s *dense.Scratch, all []Messages) {
	defer s.Rewind(s.Mark())
	antennas, k := c.means.Rows, c.means.Cols
	precisions := s.Matrix(antennas, dense.Pad(k)*dense.Pad(k)) // each antenna's matrix is laid out in a row
	slopes := s.Matrix(antennas, k)
	for i := range all {
		m := &all[i]
		m.addPrecisions(s, precisions)
		for a := range antennas {
			m.slopes.Width.AddSums(slopes.Row(a), m.slopes.Row(a), m.slots)
		}
	}
	for a := range antennas {
		precision := dense.Matrix{Rows: k, Cols: k, Stride: dense.Pad(k), Data: precisions.Row(a)}
		c.updateAntenna(s, a, precision, slopes.Row(a))
	}
}

// addPrecisions adds each slot's UᵀTU to the row of each antenna in dst. All antennas weigh the same
// two outer products, those of the rows of U.
func (m *Messages) addPrecisions(s *dense.Scratch, dst dense.Matrix) {
	defer s.Rewind(s.Mark())
	w, antennas, k := m.slopes.Width, m.slopes.Rows, m.slopes.Cols
	u, outer := w.Matrix(s, 2, k), w.Packed(s, k, k)
	spread(w, &u, m.means)
	products, weights := s.Matrix(2*m.slots, dst.Cols), s.Matrix(2*m.slots, antennas)
	for part := range 2 {
		outerProduct(w, &outer, u.Row(part))
		w.GetRows(products.Slice(part*m.slots, 0, m.slots, dst.Cols), outer.Data)
		w.GetRows(weights.Slice(part*m.slots, 0, m.slots, antennas), w.Part(m.precisions, part*antennas, antennas))
	}
	dst.AddMulT(1, weights, products)
}

// spreadLane sets U for the streams x.
//
//lanes:kernel
func spreadLane(u *lanes.Matrix, x lanes.Vector) { spreadRows(u.Row(0), u.Row(1), x) }

// spreadRows sets the two rows of U, for one lane. Rows that are shorter than x get its first half only.
func spreadRows(re, im, x lanes.Vector) {
	users := len(x) >> 1
	for j := range users {
		re[j] = x[j]
		im[j] = x[users+j]
	}
	for j := users; j < len(re); j++ {
		re[j] = -x[j]
		im[j] = x[j-users]
	}
}

//lanes:kernel
func outerProductLane(dst *lanes.Matrix, x lanes.Vector) {
	for i, factor := range x {
		row := dst.Row(i)
		for j := range x {
			row[j] = factor * x[j]
		}
	}
}

// updateAntenna combines an antenna's prior with the precision W and the slope of all the messages. The
// prior's covariance RRᵀ may be singular, so the new one is worked out as R·(I + RᵀWR)⁻¹·Rᵀ.
func (c *Channel) updateAntenna(s *dense.Scratch, antenna int, precision dense.Matrix, slope []float64) {
	defer s.Rewind(s.Mark())
	root, covariance := c.priorRoots[antenna], c.covariance(antenna)
	k, rank := root.Rows, root.Cols
	weighted, inner, half := s.Matrix(k, rank), s.Matrix(rank, rank), s.Matrix(rank, k)
	weighted.Mul(precision, root)
	inner.MulT(root, weighted)
	inner.AddDiagonal(1)
	factor := s.Factor(inner, 0)
	half.CopyT(root)
	factor.SolveT(half)
	covariance.MulT(half, half)

	priorMean, mean := c.priorMeans.Row(antenna), c.means.Row(antenna)
	pull := s.Vector(k) // the slope at the prior's mean
	precision.MulVec(pull, priorMean)
	floats.SubTo(pull, slope, pull)
	covariance.MulVec(mean, pull)
	floats.Add(mean, priorMean)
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
