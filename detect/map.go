package detect

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/search"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// MAP is the exact maximum a posteriori detector of each bit, for a receiver
// without comparators. No detector has a lower bit error rate, which makes MAP the
// yardstick. It sums, over every vector of symbols x,
//
//	P(z|x) = Πᵢ Φ(zᵢ·[Hx]ᵢ / (σn/√2))
//
// It stays exact under a [comparator.Impairment]. On a link with an Uncertainty it adds the
// diagonal of Γ to the noise, which is an approximation. Noise more than 80 dB under the
// strongest sample is taken to be at that level.
type MAP struct{ frame frame }

// NewMAP returns the exact detector. The network must have no comparators, and
// the users at most 16 bits between them: b bits take Nr·2^b operations a vector.
func NewMAP(net *comparator.Network, link channel.Link, c *channel.Constellation) (*MAP, error) {
	f, model, err := newNetworkFrame(nil, net, link, c)
	if err != nil {
		return nil, err
	}
	if _, err := limit.MAP(sizeOf(net, f.Users, c)); err != nil {
		return nil, err
	}
	full := ep.NewModel(model)
	independent := full.Independent(nil)
	f.setLLRs = search.NewTable(f.Scheme, ep.NewNetwork((*signs.Front)(net)), &independent).SetLLRs
	return &MAP{frame: f}, nil
}
