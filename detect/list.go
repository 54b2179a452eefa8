package detect

import (
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

const (
	// The defaults are round values. At 16x4 with 16-QAM and at 16x12 with QPSK, half or twice of either
	// moved the errors by 2% at most.
	defaultCloseCalls = 8
	defaultPaths      = 32

	maxCloseCalls = 64
	maxPaths      = 256

	// All candidates are listed if a vector has at most tableBits bits, or limit.MAPBits where the table is exact. At 12 bits
	// a table and a search take about the same time, and at 14 the table takes three times as long.
	tableBits = 12
	// A table may have tableValues values, which is 32 MiB.
	tableValues = 1 << 22
)

// List detects by the likelihood of candidate vectors of symbols. It comes close
// to the optimum for any network, and a decoder can take its LLRs as they are. It allows for the
// network's [comparator.Impairment], and takes the link's Uncertainty for Gaussian
// noise with covariance Γ.
//
// If a vector has at most 12 bits, every candidate is listed. Otherwise a tree
// search finds those that EP's Gaussian posterior ranks highest. The product of the
// outputs' own likelihoods then ranks the list:
//
//	Πᵢ flip + (1-2·flip)·Φ(zᵢ·[BHx]ᵢ / σᵢ)
//
// Outputs share noise, which that product ignores. So close calls are settled by
// the true likelihood, the probability of an orthant, as EP approximates it. Where
// the probability is spread over many candidates, as at low SNR, [EP] gives the LLRs.
//
// A search can miss the true vector. So it estimates the probability of all the vectors that it
// has dropped, and the LLRs allow for them. Where that is large, it searches again with more paths.
//
// Without comparators the product is exact, unless an Uncertainty or Interference correlates the samples. Where
// it is exact, List takes all candidates of up to 16 bits, if that is at most 32 MiB, and then equals [MAP].
// Noise more than 80 dB under the strongest sample is taken to be at that level.
type List struct {
	frame  frame
	model  ep.Models
	ranker ranker
	table  *table // nil for a search
}

// ListOption adjusts a [List] detector.
type ListOption func(*listOptions) error

type listOptions struct {
	closeCalls, paths int
	alwaysSearch      bool
	margin            float64 // by which a path's cost may exceed the cheapest one's
}

var defaultListOptions = listOptions{closeCalls: defaultCloseCalls, paths: defaultPaths, margin: math.Inf(1)}

// WithCloseCalls sets the most candidates of a vector that get their orthant
// probability, from 0 to 64. The default is 8. With 0 the product alone ranks them,
// which is faster at low SNR, and makes more errors behind many comparators.
func WithCloseCalls(n int) ListOption {
	return func(o *listOptions) error {
		o.closeCalls = n
		return check.First(check.AtLeast("close calls", n, 0), check.Limit("close calls", n, maxCloseCalls))
	}
}

// WithSearch has the detector search even where it could list all candidates,
// keeping from 1 to 256 paths. With this option it searches each vector once. Without it, a search keeps 32 paths,
// and is repeated with 128 if it may have missed.
//
// A detector that searches costs next to nothing to make, and so suits a link that lasts for few vectors.
func WithSearch(paths int) ListOption {
	return func(o *listOptions) error {
		o.paths = paths
		o.alwaysSearch = true
		return check.Count("paths", paths, maxPaths)
	}
}

// NewList returns the list detector for any network and constellation. With M
// outputs and b bits in a vector, listing all takes O(M·2^b) operations to make and
// for each vector. In a batch, a search costs about ten times what [EP] does. Close calls
// take up to 20 rounds of O(M), or of EP's cost under an Uncertainty that correlates the samples.
func NewList(net *comparator.Network, link channel.Link, c *channel.Constellation, opts ...ListOption) (*List, error) {
	f, model, err := newNetworkFrame(nil, net, link, c)
	if err != nil {
		return nil, err
	}
	o := defaultListOptions
	if err := check.Apply(&o, opts); err != nil {
		return nil, err
	}
	front := (*signs.Front)(net)
	simple := ep.NewModel(model).Simplified(nil, nearlyIndependent)
	d := &List{frame: f, model: simple.Shared(nil)}
	d.ranker = newRanker(nil, &d.frame, ep.NewNetwork(front), nil, &simple, o)
	d.frame.setLLRs = d.detectBySearch
	if !o.alwaysSearch && d.canListAll() {
		d.table = newTable(&d.ranker.likelihood, front.Rows(), f.scheme)
		d.frame.setLLRs = d.detectByTable
	}
	return d, nil
}

// canListAll reports whether a table of all candidates is small enough.
func (d *List) canListAll() bool {
	mostBits := tableBits
	if d.ranker.likelihood.exact {
		mostBits = limit.MAPBits
	}
	bits := d.frame.bits()
	return bits <= mostBits && limit.VectorTable(d.frame.outputs, bits) <= tableValues
}

// detectBySearch detects a block from the candidates of a search.
func (d *List) detectBySearch(s *dense.Scratch, b block) {
	d.frame.eachGroup(s, &b, d.ranker.net, &d.model, func(p propagation, group block) {
		p.solver.Observe(group.z)
		p.detectBySearch(s, &group, func(int) ranker { return d.ranker })
	})
}

// detectByTable detects a block from the table of all candidates. EP takes the vectors whose posterior is too wide.
func (d *List) detectByTable(s *dense.Scratch, b block) {
	if d.ranker.likelihood.exact {
		d.table.setExactLLRs(s, &d.frame, b)
		return
	}
	var room [blockSize]bool
	needsEP := room[:b.vectors]
	d.table.score(s, &d.frame, b, func(number int, scores []float64) {
		v := d.frame.vector(&b, number)
		logPriors := d.table.logPriors(s, v.priors)
		_, ok := d.ranker.rescore(s, scores, logPriors, v.z, d.table.streamsOf)
		if ok {
			d.table.demap(s, &d.frame, &v, scores)
		} else {
			needsEP[number] = true
		}
	})
	if !slices.Contains(needsEP, true) {
		return
	}
	d.frame.eachGroup(s, &b, d.ranker.net, &d.model, func(p propagation, group block) {
		ofGroup := needsEP[:group.vectors]
		if slices.Contains(ofGroup, true) {
			p.solver.Observe(group.z)
			p.detectByEP(s, &group, ofGroup)
		}
		needsEP = needsEP[group.vectors:]
	})
}
