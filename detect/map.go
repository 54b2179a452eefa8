package detect

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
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
type MAP struct {
	frame frame
	table *table
}

// NewMAP returns the exact detector. The network must have no comparators, and
// the users at most 16 bits between them: b bits take Nr·2^b operations a vector.
func NewMAP(net *comparator.Network, link channel.Link, c *channel.Constellation) (*MAP, error) {
	f, model, err := newNetworkFrame(nil, net, link, c)
	if err != nil {
		return nil, err
	}
	if _, err := limit.MAP(sizeOf(net, f.users, c)); err != nil {
		return nil, err
	}
	front := (*signs.Front)(net)
	full := ep.NewModel(model)
	independent := full.Independent(nil)
	l := newLikelihood(nil, &independent, ep.NewNetwork(front), nil)
	d := &MAP{frame: f, table: newTable(&l, front.Rows(), f.scheme)}
	d.frame.setLLRs = d.setLLRs
	return d, nil
}

func (d *MAP) setLLRs(s *dense.Scratch, b block) {
	d.table.setExactLLRs(s, &d.frame, b)
}
