package ep

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Models returns the models of the removed slots' samples, which last until the next call. The channel's
// error is independent noise, of the size that each slot's streams give it.
func (c *Cavity) Models(m *Messages) *Models {
	c.setModels(c.width, m.variances, &c.channel.covariances)
	c.addNoiseOfMeans(c.width)
	c.models.derive()
	return &c.models
}

// setModelsLane sets F, and the noise that the channel's error makes of zero-mean streams with the
// given variances.
//
//lanes:kernel
func (c *Cavity) setModelsLane(variances lanes.Vector, covariances *dense.Matrix) {
	for a := 0; a < c.means.Rows; a++ {
		// Uθ is symmetric in the streams and θ.
		spreadRows(c.models.F.Row(a), c.models.F.Row(c.means.Rows+a), c.means.Row(a))

		own := covariances.Data[a*c.means.Stride*covariances.Stride:]
		users := len(variances) >> 1
		var re, im float64
		for j := range users {
			first := own[j*covariances.Stride+j] + c.added(a, j)
			second := own[(users+j)*covariances.Stride+users+j] + c.added(a, users+j)
			re += variances[j]*first + variances[users+j]*second
			im += variances[j]*second + variances[users+j]*first
		}
		c.models.Noise[a] = 1 + max(re, 0)
		c.models.Noise[c.means.Rows+a] = 1 + max(im, 0)
	}
}

// added returns the variance that an entry of θ has gained without the message, for one lane.
func (c *Cavity) added(antenna, entry int) float64 {
	column := pair{re: c.removed.re.Row(antenna)[entry], im: c.removed.im.Row(antenna)[entry]}
	return c.form(antenna, column, column)
}

// addNoiseOfMeansLane adds the noise that the channel's error makes of the streams' means.
//
//lanes:kernel
func (c *Cavity) addNoiseOfMeansLane() {
	for a := 0; a < c.means.Rows; a++ {
		top, bottom := c.removed.times(a, c.removed.u.Row(0)), c.removed.times(a, c.removed.u.Row(1))
		c.models.Noise[a] += max(top.re+c.form(a, top, top), 0)
		c.models.Noise[c.means.Rows+a] += max(bottom.im+c.form(a, bottom, bottom), 0)
	}
}

// Unbiased sets dst to the models of the first lanes, with nothing in them from their own slots. The
// memory is from s. They have the antennas' correlation, unless it is within the tolerance of [Model.Simplified].
func (c *Cavity) Unbiased(s *dense.Scratch, dst []Model, tolerance float64) {
	c.setModels(c.width, c.ones, &c.channel.covariances)
	samples, streams := c.models.F.Rows, c.channel.streams
	for lane := range dst {
		model := Model{F: s.Matrix(samples, streams), Streams: streams, Noise: s.Vector(samples), Power: c.channel.Power, Unit: c.models.Unit}
		c.models.F.Get(model.F, lane)
		c.width.Get(model.Noise, c.models.Noise, lane)
		dst[lane] = c.channel.correlated(s, model, tolerance)
	}
}

// Independent returns the models of the last Unbiased in lanes, if it gave none the antennas' correlation.
func (c *Cavity) Independent() *Models {
	c.models.derive()
	return &c.models
}

// correlated gives a model the antennas' correlation, if that exceeds the tolerance. Where the other
// slots have left a share r of a sample's error variance, r times the prior's error is still in it,
// and the rest is independent.
func (c *Channel) correlated(s *dense.Scratch, model Model, tolerance float64) Model {
	samples := model.F.Rows
	shares, weights := s.Vector(samples), s.Vector(samples)
	for i := range samples {
		if first := c.gamma.At(i, i); first > 0 {
			shares[i] = min((model.Noise[i]-1)/first, 1)
			weights[i] = shares[i] * shares[i] / model.Noise[i]
		}
	}
	if meanSquareCorrelation(s, c.squares, weights) <= tolerance {
		return model
	}
	if c.root.Data == nil {
		c.root = dense.Root(c.gamma.Symmetric())
	}
	f := s.Matrix(samples, model.Streams+c.root.Cols)
	f.Copy(model.F)
	for i, r := range shares {
		floats.ScaleTo(f.Row(i)[model.Streams:], r, c.root.Row(i))
		model.Noise[i] = max(1, model.Noise[i]-r*r*c.gamma.At(i, i))
	}
	model.F = f
	return model
}
