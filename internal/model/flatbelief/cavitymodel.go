package flatbelief

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Models returns the models of the samples in the cavity's slots. They last until the next call. The
// channel's error counts as independent noise, of the size that each slot's symbols give it.
func (c *Cavity) Models() *ep.Models {
	c.setModels(c.messages.variances)
	c.addNoiseOfMeans(c.width)
	return c.models.Finish()
}

// setModels sets F, and the noise for sources that have no mean and the given variances.
func (c *Cavity) setModels(variances lanes.Vector) {
	c.setGains(c.width)
	c.variances.Clear()
	c.addVariances(c.width, variances)
	c.setNoise(c.width, &c.channel.covariances, c.channel.ageingVars)
	if c.channel.prior.senders.Turning {
		c.addNoiseOfPhases(c.width, c.channel.prior.senders.streams())
	}
}

// setGainsLane sets each column of F to its sender's channel, times the source's gain.
//
//lanes:kernel
func (c *Cavity) setGainsLane() {
	for a := 0; a < c.means.Rows; a++ {
		re, im := c.models.F.Row(a), c.models.F.Row(c.means.Rows+a)
		mean := c.means.Row(a)
		imaginary := mean[len(mean)>>1:]
		for j, sender := range c.senders {
			re[j] = c.gainsRe[j]*mean[sender] - c.gainsIm[j]*imaginary[sender]
			im[j] = c.gainsIm[j]*mean[sender] + c.gainsRe[j]*imaginary[sender]
		}
	}
}

// addVariancesLane adds the variances of the sources to those of their senders' symbols.
//
//lanes:kernel
func (c *Cavity) addVariancesLane(ofSources lanes.Vector) {
	imaginary := c.variances[len(c.variances)>>1:]
	for j, sender := range c.senders {
		c.variances[sender] += c.gainsRe[j] * c.gainsRe[j] * ofSources[j]
		imaginary[sender] += c.gainsIm[j] * c.gainsIm[j] * ofSources[j]
	}
}

// setNoiseLane sets the noise of each sample. It is the sum of 1, the antenna's ageing within its era, and the
// variance of each entry of θ times the variance of the symbol that it multiplies.
//
//lanes:kernel
func (c *Cavity) setNoiseLane(covariances *dense.Matrix, ageingVars []float64) {
	variances := c.variances
	senders := len(variances) >> 1
	for a := 0; a < c.means.Rows; a++ {
		covariance := covariances.Data[a*c.means.Stride*covariances.Stride:]
		var re, im float64
		for j := range senders {
			ofRe := covariance[j*covariances.Stride+j] + c.addedVariance(a, j)
			ofIm := covariance[(senders+j)*covariances.Stride+senders+j] + c.addedVariance(a, senders+j)
			re += variances[j]*ofRe + variances[senders+j]*ofIm
			im += variances[j]*ofIm + variances[senders+j]*ofRe
		}
		c.models.Noise[a] = 1 + ageingVars[a] + max(re, 0)
		c.models.Noise[c.means.Rows+a] = 1 + ageingVars[a] + max(im, 0)
	}
}

// addNoiseOfPhasesLane adds the noise of an error in each stream's phase, which moves some of the
// stream from each of an antenna's samples to the other.
//
//lanes:kernel
func (c *Cavity) addNoiseOfPhasesLane(streams int) {
	for a := 0; a < c.means.Rows; a++ {
		re, im := c.models.F.Row(a), c.models.F.Row(c.means.Rows+a)
		var toRe, toIm float64
		for j, variance := range c.phaseVars[:streams] {
			toRe += variance * im[j] * im[j]
			toIm += variance * re[j] * re[j]
		}
		c.models.Noise[a] += toRe
		c.models.Noise[c.means.Rows+a] += toIm
	}
}

// addedVariance returns the variance that an entry of θ has gained without the message, for one lane.
func (c *Cavity) addedVariance(antenna, entry int) float64 {
	column := pair{re: c.removed.re.Row(antenna)[entry], im: c.removed.im.Row(antenna)[entry]}
	return c.bilinear(antenna, column, column)
}

// addNoiseOfMeansLane adds the variance of Uθ under the cavity, for the U of the symbols' means.
//
//lanes:kernel
func (c *Cavity) addNoiseOfMeansLane() {
	for a := 0; a < c.means.Rows; a++ {
		top := c.removed.times(a, c.removed.u.Row(0))
		bottom := c.removed.times(a, c.removed.u.Row(1))
		c.models.Noise[a] += max(top.re+c.bilinear(a, top, top), 0)
		c.models.Noise[c.means.Rows+a] += max(bottom.im+c.bilinear(a, bottom, bottom), 0)
	}
}

// Unbiased sets dst to the models of the first lanes, with nothing in them from their own slots. The
// memory is from s. They have no silent sources. They have the antennas' correlation, unless it is within
// the tolerance of [ep.Model.Simplified].
//
// It also returns the same models in lanes, for a solver of the network. It returns nil if the antennas'
// correlation has made them too large for the cavity's width, and each slot then needs a solver with one lane.
func (c *Cavity) Unbiased(s *dense.Scratch, dst []ep.Model, net *ep.Network, tolerance float64) *ep.Models {
	c.setModels(c.priorVariances)
	for lane := range dst {
		dst[lane] = c.channel.correlated(s, c.modelOf(s, lane), tolerance)
	}

	senders := c.channel.prior.senders
	sources := ep.MostSources(dst)
	hasSilentSources := senders.active() < senders.sources()
	if sources == senders.active() && !hasSilentSources { // The cavity's own models are the same.
		return c.models.Finish()
	}
	if c.width > lanes.One && net.Width(ep.Workload{Sources: sources, Power: c.channel.prior.units.Power}) < c.width {
		return nil
	}
	return new(ep.Join(s, c.width, dst))
}

// modelOf returns a copy of one lane's model without its silent sources, in memory from s.
func (c *Cavity) modelOf(s *dense.Scratch, lane int) ep.Model {
	samples, senders := c.models.F.Rows, c.channel.prior.senders
	model := ep.Model{
		F:       s.Matrix(samples, senders.active()),
		Streams: senders.streams(),
		Noise:   s.Vector(samples),
		Power:   c.channel.prior.units.Power,
		Unit:    c.models.Unit,
	}
	c.models.F.Get(model.F, lane)
	c.width.Get(model.Noise, c.models.Noise, lane)
	return model
}

// correlated gives a model the antennas' correlation, if that exceeds the tolerance. Where the other
// slots have left a share r of a sample's error variance, r times the prior's error is still in it,
// and the rest is independent.
func (c *Channel) correlated(s *dense.Scratch, model ep.Model, tolerance float64) ep.Model {
	samples := model.F.Rows
	shares, weights := s.Vector(samples), s.Vector(samples)
	for i := range samples {
		priorVar := c.prior.gamma.At(i, i)
		if priorVar > 0 {
			shares[i] = min((model.Noise[i]-1)/priorVar, 1)
			weights[i] = shares[i] * shares[i] / model.Noise[i]
		}
	}
	if ep.MeanSquareCorrelation(s, c.prior.squares, weights) <= tolerance {
		return model
	}
	if c.root.Data == nil {
		c.root = dense.Root(c.prior.gamma.Symmetric())
	}
	f := s.Matrix(samples, model.F.Cols+c.root.Cols)
	f.Copy(model.F)
	for i, r := range shares {
		floats.ScaleTo(f.Row(i)[model.F.Cols:], r, c.root.Row(i))
		model.Noise[i] = max(1, model.Noise[i]-r*r*c.prior.gamma.At(i, i))
	}
	model.F = f
	return model
}
