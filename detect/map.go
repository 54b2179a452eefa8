package detect

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// MAP is the exact maximum a posteriori detector of each bit, for a receiver
// without comparators. No detector has a lower BER, which makes it the
// yardstick. It sums, over every vector of symbols x,
//
//	P(z|x) = Πᵢ Φ(zᵢ·[Hx]ᵢ / (σn/√2))
//
// It is as exact under an impairment. On a link with an Uncertainty it adds the
// diagonal of Γ to the noise, and is no longer so. Noise more than 80 dB under the
// strongest sample is taken to be at that level.
type MAP struct {
	frame frame
	table *table
}

// NewMAP returns the exact detector. The network must have no comparators, and
// the users at most 16 bits between them: b bits take Nr·2^b operations a vector.
func NewMAP(net *comparator.Network, link channel.Link, c *channel.Constellation) (*MAP, error) {
	f, model, front, err := newNetworkFrame(nil, net, link, c)
	if err != nil {
		return nil, err
	}
	if _, err := limit.MAP(sizeOf(net, f.users, c)); err != nil {
		return nil, err
	}
	full := ep.NewModel(model)
	independent := full.Independent(nil)
	l := newLikelihood(nil, &independent, ep.NewNetwork(front), nil)
	d := &MAP{f, newTable(&l, front.Rows(), f.scheme)}
	d.frame.soft = d.soft
	return d, nil
}

func (d *MAP) soft(s *dense.Scratch, b block) {
	d.table.exact(s, &d.frame, b)
}

// Detect implements [Detector].
func (d *MAP) Detect(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, single)
}

// DetectBatch is [MAP.Detect] for vectors laid end to end.
func (d *MAP) DetectBatch(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, batch)
}

// LLR implements [Detector].
func (d *MAP) LLR(llr, z []float64) error { return check.OrZero(d).frame.llr(llr, z, single) }

// LLRBatch is [MAP.LLR] for vectors laid end to end.
func (d *MAP) LLRBatch(llr, z []float64) error { return check.OrZero(d).frame.llr(llr, z, batch) }

// Extrinsic implements [TurboDetector].
func (d *MAP) Extrinsic(llr, z, priors []float64) error {
	return check.OrZero(d).frame.extrinsic(llr, z, priors, single)
}

// ExtrinsicBatch is [MAP.Extrinsic] for vectors laid end to end.
func (d *MAP) ExtrinsicBatch(llr, z, priors []float64) error {
	return check.OrZero(d).frame.extrinsic(llr, z, priors, batch)
}
