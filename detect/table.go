package detect

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/numeric/normal"
)

// table holds the product likelihood of every vector of symbols. A vector's
// number is made of its streams' labels, the first stream's lowest.
//
// The logarithm of a product is linear in the outputs, base + slopes·z, so a block
// is scored by one matrix product. Negating the symbols negates the slopes, and so
// only the even numbers are stored: those whose first stream is positive.
type table struct {
	scheme   pam.Scheme
	streams  int
	slopes   dense.Matrix // outputs × vectors
	base     []float64
	opposite int // the bits of a number that negate its vector
}

func newTable(l *likelihood, rows []signs.Row, scheme pam.Scheme) *table {
	streams := l.signal.Cols
	half := 1 << (streams*scheme.Bits - 1)
	t := &table{scheme: scheme, streams: streams, slopes: dense.New(len(rows), half), base: make([]float64, half)}
	for k := range streams {
		t.opposite |= 1 << (k * scheme.Bits)
	}
	levels := dense.New(half, streams)
	for x := range half {
		t.levels(levels.Row(x), 2*x)
	}
	gains := dense.New(len(rows), streams)
	for i, r := range rows {
		r.Difference(gains.Row(i), &l.signal)
		floats.Scale(l.scales[i], gains.Row(i))
	}
	t.slopes.Mul(gains, levels.T())
	plus, minus := lanes.One.Vector(nil, half), lanes.One.Vector(nil, half)
	inputs := lanes.One.Vector(nil, half)
	for i := range t.slopes.Rows {
		row := t.slopes.Row(i)
		copy(inputs, row)
		l.logsOf(i, plus, inputs)
		floats.Scale(-1, inputs)
		l.logsOf(i, minus, inputs)
		for x := range row {
			row[x] = (plus[x] - minus[x]) / 2
			t.base[x] += (plus[x] + minus[x]) / 2
		}
	}
	return t
}

// logsOf sets dst to the log-probability that one output is +1, for each mean of its input in deviations.
func (l *likelihood) logsOf(output int, dst, inputs lanes.Vector) {
	normal.LogCDFEach(lanes.One, dst, inputs)
	if l.flipRates != nil {
		ep.AllowForFlips(lanes.One, dst, l.flipRates[output])
	}
}

// levels sets dst to the streams of a vector.
func (t *table) levels(dst []float64, number int) {
	for k := range t.streams {
		dst[k] = t.scheme.Levels[number&(len(t.scheme.Levels)-1)]
		number >>= t.scheme.Bits
	}
}

// score calls use with the log-likelihoods of all the vectors of symbols, for each
// vector of the block in turn. What use takes from s lasts for that call.
func (t *table) score(s *dense.Scratch, f *frame, b block, use func(vector int, scores []float64)) {
	const together = 4
	strip := s.Matrix(together, f.outputs)
	products := s.Dirty(together, len(t.base))
	scores := s.Vector(2 * len(t.base))
	mark := s.Mark()
	for v := range b.vectors {
		if v%together == 0 {
			strip.Copy(dense.Over(b.z[v*f.outputs:min(v+together, b.vectors)*f.outputs], f.outputs))
			products.Mul(strip, t.slopes)
		}
		for x, product := range products.Row(v % together) {
			scores[2*x], scores[2*x^t.opposite] = t.base[x]+product, t.base[x]-product
		}
		use(v, scores)
		s.Rewind(mark)
	}
}

// logPriors returns the log-probability of each vector of symbols, in memory from s, or nil
// without priors.
func (t *table) logPriors(s *dense.Scratch, p priors) []float64 {
	if p.llr == nil {
		return nil
	}
	sums := s.Vector(1 << len(p.llr))
	for i, llr := range p.llr {
		for number, sum := range sums[:1<<i] {
			sums[1<<i+number] = sum - llr
		}
	}
	return sums
}

// demap sums the probabilities of the vectors, priors included, into extrinsic LLRs.
func (t *table) demap(s *dense.Scratch, f *frame, v *vector, scores []float64) {
	byNumber := s.Vector(len(v.llr))
	pam.BitLLRs(byNumber, scores, s.Vector(len(scores)))
	for j, own := range v.priors.llr {
		byNumber[j] -= own
	}
	for k := range t.streams {
		t.scheme.Scatter(v.llr, byNumber[k*t.scheme.Bits:][:t.scheme.Bits], f.users, k)
	}
}

// exact detects a block, for products that are the true likelihoods.
func (t *table) exact(s *dense.Scratch, f *frame, b block) {
	t.score(s, f, b, func(number int, scores []float64) {
		v := f.vector(&b, number)
		addPriors(scores, t.logPriors(s, v.priors))
		t.demap(s, f, &v, scores)
	})
}

func addPriors(scores, logPriors []float64) { floats.Add(scores[:len(logPriors)], logPriors) }
