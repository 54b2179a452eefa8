package comparator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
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
// Whatever else reaches the comparator joins the denominator: its share of Γ under
// an Uncertainty, its share of any Interference, and the InputVar of an impairment.
// Streams or pairs whose scores agree to a relative 1e-9 tie, and the first wins. Each
// pair of the result has Plus < Minus.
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
	if err != nil {
		return nil, err
	}
	if err := o.refuseGreedyOptions("SequentialSINR"); err != nil {
		return nil, err
	}
	size := o.size(antennas, users, comparators)
	size.Interferers = model.Foreign / 2
	size.ErrorSources = model.F.Cols - model.Streams - model.Foreign
	if _, err := limit.SequentialSINR(size); err != nil {
		return nil, err
	}
	return o.sequentialSINR(model, antennas, comparators)
}

// sequentialSINR is Algorithm 2, once the arguments have been checked.
func (o *options) sequentialSINR(model signs.Model, antennas, comparators int) (*Network, error) {
	s := dense.Borrow()
	defer s.Release()
	c := o.candidates(antennas)
	outputs := model.Observe(s, c.Front)
	ranking := newSINRRanking(s, model, outputs)
	filter := newGrowingFilter(s, model, outputs, c.samples+comparators)
	for adc := range c.samples {
		if err := o.ctx.Err(); err != nil {
			return nil, err
		}
		filter.add(adc)
	}

	chosen := make([]int, 0, comparators)
	for range comparators {
		if err := o.ctx.Err(); err != nil {
			return nil, err
		}
		scores := ranking.scoresFor(filter.weakestStream())
		best := c.best(scores, signs.Empty)
		if best == signs.Empty {
			return o.completeDisjoint(antennas, c.pairs(chosen), comparators)
		}
		c.take(best)
		chosen = append(chosen, best)
		filter.add(best)
	}
	return o.network(antennas, c.pairs(chosen)), nil
}

// sinrRanking scores the candidates by SINR/(1+SINR), which orders them as equation (58) does.
// That score is a stream's share of the variance of a candidate's input. The square of the
// stream's loading is that share under the true noise, of σn²/2 in a real sample.
type sinrRanking struct {
	loading   dense.Matrix // the covariance of each source with each input, both at unit variance
	toPrinted []float64    // for each input, its true variance over its variance with the printed noise
	scores    []float64
}

func newSINRRanking(s *dense.Scratch, model signs.Model, outputs *signs.Outputs) sinrRanking {
	candidates := len(outputs.Scale)
	toPrinted := s.Vector(candidates)
	for l, scale := range outputs.Scale {
		// The printed noise is twice the true, so it counts the noise of both samples once more.
		extraNoise := 2 * model.Thermal * scale * scale
		toPrinted[l] = 1 / (1 + extraNoise)
	}
	return sinrRanking{loading: outputs.Loading, toPrinted: toPrinted, scores: s.Vector(candidates)}
}

// scoresFor returns each candidate's score for one stream. The next call overwrites them.
func (r *sinrRanking) scoresFor(stream int) []float64 {
	// Local slices of one length spare this loop its bounds checks.
	scores := r.scores
	toPrinted := r.toPrinted[:len(scores)]
	for l, loading := range r.loading.Row(stream)[:len(scores)] {
		scores[l] = loading * loading * toPrinted[l]
	}
	return scores
}

// growingFilter follows each stream's MSE under the LMMSE detector, equation (59), as outputs are
// added one by one. An output's innovation, the part that the earlier ones do not predict, lowers
// a stream's MSE by the square of their covariance.
type growingFilter struct {
	mse    []float64 // by stream, relative to the stream's variance
	gain   float64   // the Bussgang gain, with the effect of flips
	inUse  signs.Subset
	count  int            // the number of outputs so far
	factor dense.Bordered // the inverse Cholesky factor of their covariance

	// These are room for add: an output's covariances with the sources and with the earlier outputs,
	// and its innovation's covariances with the streams.
	onSources, onEarlier, onStreams []float64
}

func newGrowingFilter(s *dense.Scratch, model signs.Model, outputs *signs.Outputs, places int) growingFilter {
	return growingFilter{
		mse:       slices.Repeat([]float64{1}, model.Streams),
		gain:      signs.Gain * outputs.Fault(0).Kept(),
		inUse:     outputs.Subset(s, places),
		factor:    s.Bordered(places, signs.Redundant),
		onSources: s.Vector(model.F.Cols),
		onEarlier: s.Vector(places),
		onStreams: s.Vector(model.Streams),
	}
}

func (f *growingFilter) add(output int) {
	place := f.count
	f.count++
	f.inUse.Set(place, output, f.onSources)
	f.inUse.CovarianceBefore(f.onEarlier, place, f.onSources)
	innovation := f.factor.Append(f.onEarlier) // as weights on the outputs so far
	loading := f.inUse.Sources.Slice(0, 0, len(f.mse), f.count)
	loading.MulVec(f.onStreams, innovation)
	for k, e := range f.onStreams {
		f.mse[k] -= f.gain * f.gain * e * e
	}
}

// weakestStream returns the stream with the largest MSE, or the first of those that tie for it.
func (f *growingFilter) weakestStream() int {
	worst := floats.Max(f.mse)
	margin := tie * math.Abs(worst) // Rounding can leave an MSE just under zero.
	return slices.IndexFunc(f.mse, func(mse float64) bool { return mse >= worst-margin })
}
