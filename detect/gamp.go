package detect

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/numeric/normal"
)

// These are round values, and their neighbours do as well. At 16x4 under path loss, from 10 to 40 rounds and steps
// from 0.3 to 0.7 made the same errors within their counting noise. Without damping there were a few percent more.
const (
	gampRounds = 20
	gampStep   = 0.5
)

// GAMP detects by generalized approximate message passing behind multi-bit ADCs, the
// paper's 2- and 3-bit reference. Its outputs z are the cell numbers from
// [bussgang.Quantizer.Quantize]. It assumes a channel with independent entries,
// and its LLRs are overconfident on others. On a link with an Uncertainty it
// adds the diagonal of Γ to the noise.
//
// It is the sum-product form of S. Rangan, "Generalized approximate message
// passing for estimation with random linear mixing", IEEE ISIT 2011, with damping.
type GAMP struct {
	frame     frame
	quantizer *bussgang.Quantizer
	model     signs.Model
	gains     dense.Matrix // from the streams to the samples, in units of the noise
	squares   dense.Matrix // the squares of those gains
}

// NewGAMP returns the detector for ADCs that each apply q. A vector takes 20
// damped rounds of O(NrNt) operations.
func NewGAMP(q *bussgang.Quantizer, link channel.Link, c *channel.Constellation) (*GAMP, error) {
	f, model, err := newFrame(nil, link, c)
	if err != nil {
		return nil, err
	}
	if q.Thresholds() == nil {
		return nil, check.Unmade("the quantizer")
	}
	d := &GAMP{
		frame:     f,
		quantizer: q,
		model:     model,
		gains:     model.F.Slice(0, 0, f.Outputs, model.Streams),
		squares:   dense.New(f.Outputs, model.Streams),
	}
	d.squares.View().MulElem(d.gains.View(), d.gains.View())
	d.frame.eachVector(d.setLLRs)
	d.frame.checkOutputs = d.checkCells
	return d, nil
}

func (d *GAMP) checkCells(z []float64) error {
	for _, cell := range z {
		if _, _, err := d.quantizer.Cell(cell); err != nil {
			return err
		}
	}
	return nil
}

// gampStreams has an element for each stream.
type gampStreams struct {
	mean, variance   lanes.Vector // of the posterior; the variance is damped
	newVariance      lanes.Vector // of the posterior, before damping
	dampedMean       []float64
	slope, precision lanes.Vector // of the evidence from all samples
}

// gampSamples has an element for each sample.
type gampSamples struct {
	mean, variance []float64 // of the signal, by the streams' posteriors

	// These are the slope and the negated curvature of ln P(cell) in the sample's mean, both damped.
	score, information []float64
}

func (d *GAMP) setLLRs(s *dense.Scratch, v batch.Vector) {
	streams := gampStreams{
		mean:        lanes.One.Vector(s, d.gains.Cols),
		variance:    lanes.One.Vector(s, d.gains.Cols),
		newVariance: lanes.One.Vector(s, d.gains.Cols),
		dampedMean:  s.Vector(d.gains.Cols),
		slope:       lanes.One.Vector(s, d.gains.Cols),
		precision:   lanes.One.Vector(s, d.gains.Cols),
	}
	samples := gampSamples{
		mean:        s.Vector(d.gains.Rows),
		variance:    s.Vector(d.gains.Rows),
		score:       s.Vector(d.gains.Rows),
		information: s.Vector(d.gains.Rows),
	}
	floats.AddConst(1, streams.variance)

	step := 1.0 // In the first round, only the streams' variances have a value to be damped towards.
	for range gampRounds {
		d.updateSamples(&samples, &streams, v.Z, step)
		d.updateStreams(&streams, &samples, step)
		step = gampStep
	}
	for k := range streams.mean {
		v.Demap(k, pam.Evidence{Slope: streams.slope[k], Precision: streams.precision[k]})
	}
}

// updateSamples is GAMP's output step: it holds each predicted sample against its cell.
func (d *GAMP) updateSamples(samples *gampSamples, streams *gampStreams, cells []float64, step float64) {
	d.gains.MulVec(samples.mean, streams.mean)
	d.squares.MulVec(samples.variance, streams.variance)
	for i, cell := range cells {
		low, high, _ := d.quantizer.Cell(cell)
		onsager := samples.variance[i] * samples.score[i]
		mean := samples.mean[i] - onsager
		scale := 1 / math.Sqrt(samples.variance[i]+d.model.Interference(i))
		low = (low/d.model.NoiseStd - mean) * scale
		high = (high/d.model.NoiseStd - mean) * scale
		cellMean, cellVar := normal.Between(low, high)
		samples.score[i] += step * (cellMean*scale - samples.score[i])
		samples.information[i] += step * ((1-cellVar)*scale*scale - samples.information[i])
	}
}

// updateStreams is GAMP's input step: it gathers each stream's evidence, and holds it against the constellation.
func (d *GAMP) updateStreams(streams *gampStreams, samples *gampSamples, step float64) {
	clear(streams.slope)
	clear(streams.precision)
	d.gains.AddMulVecT(streams.slope, samples.score)
	d.squares.AddMulVecT(streams.precision, samples.information)
	for k, mean := range streams.mean {
		streams.dampedMean[k] += step * (mean - streams.dampedMean[k])
		streams.slope[k] += streams.precision[k] * streams.dampedMean[k]
	}
	d.frame.Scheme.Posteriors(streams.mean, streams.newVariance, streams.slope, streams.precision)
	for k, variance := range streams.newVariance {
		streams.variance[k] += gampStep * (variance - streams.variance[k])
	}
}
