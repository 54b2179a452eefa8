package detect

import (
	"math"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/numeric/normal"
)

// Undamped, GAMP oscillates on arrays this small.
const gampRounds, gampStep = 20, 0.5

// GAMP is generalized approximate message passing behind multi-bit ADCs, the
// paper's 2- and 3-bit reference. Its outputs z are the cell numbers from
// [bussgang.Quantizer.Quantize]. It assumes a channel with independent entries,
// and its LLRs are overconfident on others. On a link with an Uncertainty it
// adds the diagonal of Γ to the noise.
//
// It is the sum-product form of S. Rangan, "Generalized approximate message
// passing for estimation with random linear mixing", IEEE ISIT 2011, with damping.
type GAMP struct {
	frame      frame
	quantizer  *bussgang.Quantizer
	model      signs.Model
	f, squares dense.Matrix // the streams' columns of F, and their squared entries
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
		f:         model.F.Slice(0, 0, f.outputs, model.Streams),
		squares:   dense.New(f.outputs, model.Streams),
	}
	d.squares.View().MulElem(d.f.View(), d.f.View())
	d.frame.eachVector(d.setLLRs)
	d.frame.checkOutputs = func(z []float64) error {
		for _, v := range z {
			if _, _, err := q.Cell(v); err != nil {
				return err
			}
		}
		return nil
	}
	return d, nil
}

func (d *GAMP) setLLRs(s *dense.Scratch, v vector) {
	n, k := d.f.Rows, d.f.Cols
	// These are by stream.
	mean, variance := lanes.One.Vector(s, k), s.Vector(k)
	slope, precision := lanes.One.Vector(s, k), lanes.One.Vector(s, k)
	centre, newVariance := s.Vector(k), lanes.One.Vector(s, k)
	// These are by sample.
	predicted, spread := s.Vector(n), s.Vector(n)
	score, information := s.Vector(n), s.Vector(n)
	for j := range variance {
		variance[j] = 1
	}
	step := 1.0
	for range gampRounds {
		d.f.MulVec(predicted, mean)
		d.squares.MulVec(spread, variance)
		for i, cell := range v.z {
			low, high, _ := d.quantizer.Cell(cell)
			prior := predicted[i] - spread[i]*score[i] // less the Onsager term
			root := 1 / math.Sqrt(spread[i]+d.model.Interference(i))
			shift, shrink := normal.Between((low/d.model.NoiseStd-prior)*root, (high/d.model.NoiseStd-prior)*root)
			score[i] += step * (shift*root - score[i])
			information[i] += step * ((1-shrink)*root*root - information[i])
		}
		clear(slope)
		clear(precision)
		d.f.AddMulVecT(slope, score)
		d.squares.AddMulVecT(precision, information)
		for j := range mean {
			centre[j] += step * (mean[j] - centre[j])
			slope[j] += precision[j] * centre[j]
		}
		d.frame.scheme.Posteriors(mean, newVariance, slope, precision)
		for j := range variance {
			variance[j] += gampStep * (newVariance[j] - variance[j])
		}
		step = gampStep
	}
	for j := range mean {
		d.frame.demap(&v, j, pam.Evidence{Slope: slope[j], Precision: precision[j]})
	}
}
