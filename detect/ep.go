package detect

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/search"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// nearlyIndependent is the tolerance within which a channel error counts as
// independent between samples. The error of an estimate under a white prior is
// mostly within it, and the error under a correlated prior is not. At 16x4 and 10 dB, any tolerance from 0 to 0.5
// made the same errors. At 0 a white prior took several times as long, and at 1 a correlated one had a fifth more errors.
const nearlyIndependent = 0.2

// EP detects by expectation propagation, which approximates the posterior by a Gaussian. Each output says that
// the samples y lie in a half-space, and EP fits one Gaussian over x and y to all those
// half-spaces and to the constellation. A linear filter uses only the outputs'
// correlations, and so makes many times the errors at a high SNR.
//
// Outputs that others imply are dropped first. A full network, for one, tells only the order of the
// samples and zero, so 2Nr of its outputs remain. Where outputs contradict each
// other, as real comparators may near a tie, a few of the contradicting ones are
// dropped too. Under an impairment every output is kept, as evidence that may be
// wrong. Channel error counts as Gaussian noise with covariance Γ, or with its
// diagonal where the rest is small. Noise more than 80 dB under the strongest sample is taken to be
// at that level.
//
// The batch methods take up to 16 vectors at once, and are several times as fast for each. The
// package's documentation says how closely they agree with the methods for one vector.
//
// EP settles on one of the vectors that fit the outputs, and its last round is too sure of that vector. So its LLRs
// also weigh its beliefs after the early rounds, and the same vector at other amplitudes.
// They then predict its errors within a factor of about two, and a decoder can take them as they are.
// The measurements are in docs/choosing.md.
//
// Its extrinsic LLRs are approximate. A bit's own prior can decide which vector EP picks, and then comes back in that
// bit's LLR. Where many vectors fit the outputs, give a turbo loop [List].
//
// EP stands in for each symbol and each half-space by a Gaussian factor, called a site.
// The symbols' sites follow J. Céspedes, P. M. Olmos, M. Sánchez-Fernández and
// F. Perez-Cruz, "Expectation propagation detection for high-order
// high-dimensional MIMO systems", IEEE Trans. Commun. 62(8), 2014. The sites of the
// half-spaces follow J. P. Cunningham, P. Hennig and S. Lacoste-Julien, "Gaussian
// probabilities and expectation propagation", arXiv:1111.6832.
type EP struct {
	frame  frame
	net    *ep.Network
	model  ep.Models
	rounds int

	amplitudes *search.Amplitudes // nil if the levels of the constellation have only one amplitude
}

// EPOption adjusts an [EP] or an [OFDMEP] detector.
type EPOption func(*epOptions) error

type epOptions struct{ rounds int }

// WithRounds sets the most rounds of updates, from 1 to 1000. The default is 10, or 20 for [OFDMEP]. A
// vector's rounds end sooner once each stream's level is e¹⁰ times as likely as any other.
func WithRounds(n int) EPOption {
	return func(o *epOptions) error {
		o.rounds = n
		return check.Count("rounds", n, 1000)
	}
}

// NewEP returns the expectation-propagation detector for any network and constellation. It costs
// about one round to make. For a vector, each round takes O(Nr·K² + K³)
// operations, where K is 2Nt, or up to 2Nt+2Nr under an Uncertainty or
// Interference that correlates the samples. Dense networks short of full can add up to O(Nr³).
func NewEP(net *comparator.Network, link channel.Link, c *channel.Constellation, opts ...EPOption) (*EP, error) {
	f, model, err := newNetworkFrame(nil, net, link, c)
	if err != nil {
		return nil, err
	}
	o := epOptions{rounds: batch.DefaultRounds}
	if err := check.Apply(&o, opts); err != nil {
		return nil, err
	}
	simple := ep.NewModel(model).Simplified(nil, nearlyIndependent)
	d := &EP{
		frame:  f,
		net:    ep.NewNetwork((*signs.Front)(net)),
		model:  simple.Shared(nil),
		rounds: o.rounds,
	}
	if f.Scheme.Bits > 1 {
		d.amplitudes = search.NewAmplitudes(d.net, &simple)
	}
	d.frame.setLLRs = d.setLLRs
	return d, nil
}

func (d *EP) setLLRs(s *dense.Scratch, b batch.Block) {
	b.EachGroup(s, d.net, &d.model, func(system ep.System, group batch.Block) {
		llrs := group.Propagate(s, system.Observe(group.Z, nil), d.rounds)
		for lane := range group.Vectors {
			v := group.Vector(lane)
			v.TakeLLRs(&llrs, lane)
			if d.amplitudes != nil {
				d.amplitudes.Weigh(s, &v)
			}
		}
	})
}
