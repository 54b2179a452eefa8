package comparator

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// SequentialSINR designs a network by the paper's Algorithm 2. Each step finds
// the stream k with the largest MSE, equation (59), and adds the unused
// comparator l whose input serves it best, by equation (58):
//
//	SINR = Pₗₖ / (Σⱼ≠ₖ Pₗⱼ + σn²),  Pₗⱼ = (σx²/2)·[B′H]ₗⱼ²
//
// The noise term is σn² as printed, though a real sample has half of that.
// Under an Uncertainty, the comparator's share of Γ joins the denominator, and
// so does the InputVar of an impairment.
// Streams or pairs within 1e-9 of each other tie, and the first wins. Each pair
// of the result has Plus < Minus.
//
// The filter's factor grows by one row a step. With M = 2Nr+α outputs and αf
// candidates, the design takes O(M³ + (α+Nt)·αf) operations and 8(M² + 2Nt·αf)
// bytes, which may not exceed 2 GiB.
func SequentialSINR(link channel.Link, comparators int, opts ...Option) (*Network, error) {
	if err := link.Validate(); err != nil {
		return nil, err
	}
	antennas, users := link.H.Dims()
	o, err := configure(antennas, comparators, opts)
	if err != nil {
		return nil, err
	}
	model, err := linkModel(link, o.scheme)
	if err = check.First(err, o.onePass("SequentialSINR")); err != nil {
		return nil, err
	}
	size := o.size(antennas, users, comparators)
	size.Interferers = model.Foreign / 2
	size.ErrorSources = model.F.Cols - model.Streams - model.Foreign
	if _, err := limit.SequentialSINR(size); err != nil {
		return nil, err
	}
	outputs := size.Outputs()

	s := dense.Borrow()
	defer s.Release()
	c := o.candidates(antennas)
	chosen := model.Observe(s, c.Front).Subset(s, outputs)
	factor := s.Bordered(outputs, signs.Redundant)
	sources := s.Vector(model.F.Cols)
	covariances := s.Vector(outputs)
	explained := s.Vector(model.Streams)
	mse := slices.Repeat([]float64{1}, model.Streams)

	// SINR/(1+SINR) orders the candidates as SINR does. It is the stream's share
	// of the input's variance, once the noise is raised to the printed σn².
	printed, scores := s.Vector(len(c.Rows())), s.Vector(len(c.Rows()))
	for l, scale := range chosen.Scale {
		printed[l] = 1 / (1 + 2*model.Thermal*scale*scale)
	}

	gain := signs.Gain * c.Fault(0).Kept()
	for place := range outputs {
		output := place
		if place >= c.samples {
			for l, loading := range chosen.Loading.Row(weakest(mse))[:len(scores)] {
				scores[l] = loading * loading * printed[l]
			}
			output = c.best(scores, signs.Empty)
			if output == signs.Empty {
				return o.complete(antennas, c.pairs(chosen.Chosen[c.samples:place]), comparators)
			}
			c.mark(output, true)
		}
		if err := o.ctx.Err(); err != nil {
			return nil, err
		}
		chosen.Set(place, output, sources)
		chosen.CovarianceBefore(covariances, place, sources)
		chosen.Sources.Slice(0, 0, model.Streams, place+1).MulVec(explained, factor.Append(covariances))
		for k, e := range explained {
			mse[k] -= gain * gain * e * e
		}
	}
	return o.network(antennas, c.pairs(chosen.Chosen[c.samples:])), nil
}

func weakest(mse []float64) int {
	worst := floats.Max(mse)
	return slices.IndexFunc(mse, func(m float64) bool { return m >= worst-tie*max(worst, -worst) })
}
