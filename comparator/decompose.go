package comparator

import (
	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// Decompose returns the Bussgang decomposition z = A·By + q of the outputs, when
// the link carries symbols from c. It treats the symbols and any channel error
// as Gaussian, so that By has the covariance of the paper's equation (54):
//
//	C = B(σx²/2·HHᵀ + Γ + σn²/2·I)Bᵀ
//
// An Interference adds its own covariance inside the brackets.
//
// Detectors and rates rest on these statistics, without forming them. For M
// outputs, at most 10000, they take O(M³) operations and O(M²) memory.
func (n *Network) Decompose(link channel.Link, c *channel.Constellation) (*bussgang.Decomposition, error) {
	antennas, _ := link.H.Dims()
	err := check.First(
		link.Validate(),
		check.Network(n.Antennas(), antennas),
		check.Constellation(c.Bits()),
	)
	if err != nil {
		return nil, err
	}
	model, err := linkModel(link, pam.For(c.Bits()))
	if err != nil {
		return nil, err
	}
	inputs, err := model.Inputs(n.front())
	if err != nil {
		return nil, err
	}
	perfect, err := bussgang.New(inputs)
	if err != nil {
		return nil, err
	}
	assumed := n.Impairment()
	return perfect.Impaired(assumed.InputVar, assumed.FlipRate)
}

// linkModel returns a valid link as y = Fw + n, with white sources and white noise.
func linkModel(link channel.Link, scheme pam.Scheme) (signs.Model, error) {
	h := link.H.Complex()
	interference := link.Interference.Complex()
	uncertainty := (*realform.Covariance)(link.Uncertainty)
	return signs.ForLink(nil, h, interference, uncertainty, link.SignalVar, link.NoiseVar, scheme)
}
