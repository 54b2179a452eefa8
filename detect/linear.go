package detect

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Linear is a detector that filters the outputs, x̂ = Gᵀz, and takes each
// stream of the result for
//
//	x̂ₖ = Biasₖ·(xₖ + Gaussian noise of variance NoiseVarₖ)
//
// Bits and LLRs follow from that, with the bias removed. These statistics are
// exact for Gaussian symbols and a known channel, and approximate otherwise.
// Slices over streams have length 2Nt, and hold zeros for the Q streams of BPSK.
type Linear struct {
	frame     frame
	filter    dense.Matrix // Gᵀ, for streams of unit variance
	amplitude float64      // the deviation of a stream

	// These have an element for each stream.
	bias   []float64
	noise  []float64 // the variance of the noise before the bias is removed
	weight []float64 // the bias over that variance
}

func newLinear(f frame, model signs.Model, filter dense.Matrix, bias, noise []float64) *Linear {
	// No estimate is more exact than the rounding of its signal.
	const rounding = 1e-15
	weight := make([]float64, len(bias))
	for k := range bias {
		noise[k] = max(noise[k], rounding*rounding*bias[k]*bias[k])
		if noise[k] > 0 {
			weight[k] = bias[k] / noise[k]
		}
	}
	d := &Linear{frame: f, filter: filter, amplitude: model.Amplitude, bias: bias, noise: noise, weight: weight}
	d.frame.setLLRs = d.setLLRs
	return d
}

func (d *Linear) setLLRs(s *dense.Scratch, b batch.Block) {
	streams := s.Vector(d.filter.Rows)
	for number := range b.Vectors {
		v := b.Vector(number)
		d.filter.MulVec(streams, v.Z)
		for k, x := range streams {
			v.Demap(k, pam.Evidence{Slope: d.weight[k] * x, Precision: d.weight[k] * d.bias[k]})
		}
	}
}

// Equalize sets x to Gᵀz, an estimate of each user's symbol: equation (45).
// The bias is still in it.
func (d *Linear) Equalize(x []complex128, z []float64) error {
	return check.OrZero(d).equalize(x, z, single)
}

// EqualizeBatch is [Linear.Equalize] for vectors laid end to end.
func (d *Linear) EqualizeBatch(x []complex128, z []float64) error {
	return check.OrZero(d).equalize(x, z, several)
}

func (d *Linear) equalize(x []complex128, z []float64, call callKind) error {
	users, outputs := d.frame.Users, d.frame.Outputs
	vectors, err := d.frame.accept("x", len(x), users, z, call)
	if err != nil {
		return err
	}
	s := dense.Borrow()
	defer s.Release()
	streams := s.Vector(2 * users)
	for number := range vectors {
		d.filter.MulVec(streams, z[number*outputs:][:outputs])
		symbols := x[number*users:][:users]
		for user := range symbols {
			symbols[user] = complex(d.amplitude*streams[user], d.amplitude*streams[users+user])
		}
	}
	return nil
}

// Filter returns G, with a row for each output and a column for each stream.
func (d *Linear) Filter() *mat.Dense {
	if check.OrZero(d).bias == nil {
		return nil
	}
	g := mat.NewDense(d.frame.Outputs, 2*d.frame.Users, nil)
	for stream := range d.filter.Rows {
		for output, weight := range d.filter.Row(stream) {
			g.Set(output, stream, d.amplitude*weight)
		}
	}
	return g
}

// StreamMSE returns E(x̂ₖ-xₖ)² for each stream, equation (59).
func (d *Linear) StreamMSE() []float64 {
	return d.perStream(func(bias, noise float64) float64 {
		missed := 1 - bias
		return d.amplitude * d.amplitude * (missed*missed + noise)
	})
}

// Bias returns the gain of each stream through the receiver and the filter.
func (d *Linear) Bias() []float64 { return d.perStream(func(bias, _ float64) float64 { return bias }) }

// NoiseVar returns each stream's effective noise variance, with the bias
// removed. It covers interference, noise, distortion and channel error, and is
// +Inf for a stream that does not reach the outputs.
func (d *Linear) NoiseVar() []float64 {
	return d.perStream(func(bias, noise float64) float64 {
		if bias*bias == 0 {
			return math.Inf(1)
		}
		return noise / (bias * bias) * d.amplitude * d.amplitude
	})
}

func (d *Linear) perStream(value func(bias, noise float64) float64) []float64 {
	d = check.OrZero(d)
	values := make([]float64, 2*d.frame.Users)
	for k, bias := range d.bias {
		values[k] = value(bias, d.noise[k])
	}
	return values
}
