package detect

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/search"
	"github.com/onebit-mimo/onebit/internal/model/signs"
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
	engine search.List
}

// ListOption adjusts a [List] detector.
type ListOption func(*listOptions) error

type listOptions search.Options

// WithCloseCalls sets the most candidates of a vector that get their orthant
// probability, from 0 to 64. The default is 8. With 0 the product alone ranks them,
// which is faster at low SNR, and makes more errors behind many comparators.
func WithCloseCalls(n int) ListOption {
	return func(o *listOptions) error {
		o.CloseCalls = n
		return check.First(check.AtLeast("close calls", n, 0), check.Limit("close calls", n, search.MaxCloseCalls))
	}
}

// WithSearch has the detector search even where it could list all candidates,
// keeping from 1 to 256 paths. With this option it searches each vector once. Without it, a search keeps 32 paths,
// and is repeated with 128 if it may have missed.
//
// A detector that searches costs next to nothing to make, and so suits a link that lasts for few vectors.
func WithSearch(paths int) ListOption {
	return func(o *listOptions) error {
		o.Paths = paths
		o.AlwaysSearch = true
		return check.Count("paths", paths, search.MaxPaths)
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
	o := listOptions(search.Defaults())
	if err := check.Apply(&o, opts); err != nil {
		return nil, err
	}
	simple := ep.NewModel(model).Simplified(nil, nearlyIndependent)
	d := &List{frame: f, engine: search.NewList(&f.Shape, ep.NewNetwork((*signs.Front)(net)), &simple, search.Options(o))}
	d.frame.setLLRs = d.engine.SetLLRs
	return d, nil
}
