package search

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Table holds the product likelihood of every candidate vector of symbols. A candidate's
// number is made of its streams' labels, with the first stream's label in the lowest bits.
//
// The logarithm of a product is linear in the outputs, base + slopes·z, so a block
// is scored by one matrix product. Negating the symbols negates the slopes. So the table
// stores only the candidates with even numbers, whose first stream is positive.
type Table struct {
	scheme   pam.Scheme
	streams  int
	slopes   dense.Matrix // outputs × stored candidates
	base     []float64    // by stored candidate
	signBits int          // Flipping these bits of its number negates a candidate.
}

// NewTable returns the table for a network without comparators, under a model whose samples have independent noise.
func NewTable(scheme pam.Scheme, net *ep.Network, model *ep.Model) *Table {
	l := newLikelihood(nil, model, net, nil)
	return newTable(scheme, &l)
}

func newTable(scheme pam.Scheme, l *likelihood) *Table {
	rows := l.net.Rows()
	streams := l.signal.Cols
	stored := 1 << (streams*scheme.Bits - 1)
	t := &Table{
		scheme:  scheme,
		streams: streams,
		slopes:  dense.New(len(rows), stored),
		base:    make([]float64, stored),
	}
	for stream := range streams {
		t.signBits |= 1 << (stream * scheme.Bits)
	}

	// The slopes first hold the mean of each output's input under each candidate, in deviations of its noise.
	levels := dense.New(stored, streams)
	for i := range stored {
		t.streamsOf(levels.Row(i), 2*i)
	}
	gains := dense.New(len(rows), streams)
	for output, row := range rows {
		row.Difference(gains.Row(output), &l.signal)
		floats.Scale(l.scales[output], gains.Row(output))
	}
	t.slopes.Mul(gains, levels.T())

	logPlus := lanes.One.Vector(nil, stored)
	logMinus := lanes.One.Vector(nil, stored)
	inputs := lanes.One.Vector(nil, stored)
	for output := range rows {
		slopes := t.slopes.Row(output)
		copy(inputs, slopes)
		l.logsOfPlus(output, logPlus, inputs)
		floats.Scale(-1, inputs)
		l.logsOfPlus(output, logMinus, inputs)
		for i := range slopes {
			slopes[i] = (logPlus[i] - logMinus[i]) / 2
			t.base[i] += (logPlus[i] + logMinus[i]) / 2
		}
	}
	return t
}

// streamsOf sets dst to the levels of a candidate's streams.
func (t *Table) streamsOf(dst []float64, candidate int) {
	labelMask := len(t.scheme.Levels) - 1
	for stream := range t.streams {
		dst[stream] = t.scheme.Levels[candidate&labelMask]
		candidate >>= t.scheme.Bits
	}
}

// score calls use with the log-likelihoods of all candidates, for each
// vector of the block in turn. What use takes from s lasts for that call.
func (t *Table) score(s *dense.Scratch, b batch.Block, use func(vector int, scores []float64)) {
	// The matrix product takes a strip of rows at once, so that many vectors share a pass over the table.
	const together = kernel.Lanes
	strip := s.Matrix(together, b.Outputs)
	products := s.Dirty(together, len(t.base))
	scores := s.Vector(2 * len(t.base))
	mark := s.Mark()
	for number := range b.Vectors {
		if number%together == 0 {
			end := min(number+together, b.Vectors)
			strip.Copy(dense.Over(b.Z[number*b.Outputs:end*b.Outputs], b.Outputs))
			products.Mul(strip, t.slopes)
		}
		for i, product := range products.Row(number % together) {
			base := t.base[i]
			candidate := 2 * i
			scores[candidate] = base + product
			scores[candidate^t.signBits] = base - product
		}
		use(number, scores)
		s.Rewind(mark)
	}
}

// logPriors returns the log-prior of each candidate, up to a constant, in memory from s. It returns nil
// if there are no priors.
func (t *Table) logPriors(s *dense.Scratch, priors []float64) []float64 {
	if priors == nil {
		return nil
	}
	sums := s.Vector(1 << len(priors))
	for bit, llr := range priors {
		// Setting this bit in a candidate of the lower bits costs its LLR.
		for candidate, sum := range sums[:1<<bit] {
			sums[1<<bit+candidate] = sum - llr
		}
	}
	return sums
}

// demap sums the probabilities of the candidates into extrinsic LLRs. The scores include the priors.
func (t *Table) demap(s *dense.Scratch, v *batch.Vector, scores []float64) {
	byStream := s.Vector(len(v.LLR))
	pam.BitLLRs(byStream, scores, s.Vector(len(scores)))
	for bit, prior := range v.Priors {
		byStream[bit] -= prior
	}
	for stream := range t.streams {
		v.SetStream(stream, byStream[stream*t.scheme.Bits:][:t.scheme.Bits])
	}
}

// SetLLRs detects a block whose products are the true likelihoods. It takes memory from s.
func (t *Table) SetLLRs(s *dense.Scratch, b batch.Block) {
	t.score(s, b, func(number int, scores []float64) {
		v := b.Vector(number)
		addPriors(scores, t.logPriors(s, v.Priors))
		t.demap(s, &v, scores)
	})
}

// addPriors adds the log-priors to the scores, unless they are nil.
func addPriors(scores, logPriors []float64) { floats.Add(scores[:len(logPriors)], logPriors) }
