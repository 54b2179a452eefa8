package detect

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// newOFDMFrame is newFrame for an OFDM symbol, which is one long vector: each used tone's
// users count as more users.
func newOFDMFrame(link ofdm.Link, c *channel.Constellation) (frame, *band.Model, error) {
	if err := check.First(link.Validate(), check.Constellation(c.Bits()), check.Proper(c.Bits())); err != nil {
		return frame{}, nil, err
	}
	uncertainty := (*realform.Covariance)(link.Uncertainty)
	m, err := band.ForLink(link.Taps, link.Tones, link.Used, uncertainty, link.SignalVar, link.NoiseVar)
	if err != nil {
		return frame{}, nil, err
	}
	antennas, users := link.Dims()
	shape := batch.Shape{Scheme: pam.For(c.Bits()), Users: len(m.Used) * users, Outputs: m.Tones * 2 * antennas}
	return frame{Shape: shape}, m, nil
}

// newOFDMNetworkFrame is newOFDMFrame for a detector behind a network.
func newOFDMNetworkFrame(net *comparator.Network, link ofdm.Link, c *channel.Constellation) (frame, *band.Model, error) {
	f, m, err := newOFDMFrame(link, c)
	if err != nil {
		return frame{}, nil, err
	}
	antennas, _ := link.Dims()
	f.Outputs = link.Tones * net.Outputs()
	f.checkOutputs = checkSigns
	return f, m, check.Network(net.Antennas(), antennas)
}

// bandSize returns the sizes of a wideband detector.
func bandSize(m *band.Model, front *signs.Front) limit.Size {
	samples, streams := m.Dims()
	return limit.Size{
		Antennas:    samples / 2,
		Users:       streams / 2,
		Comparators: len(front.Rows()) - samples,
		SymbolBits:  2, // any constellation with two streams takes the same memory
		Band:        m.Layout,
	}
}
