package detect

import (
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/ofdmep"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// OFDMEP is the [EP] detector of an OFDM symbol, whose outputs and bits are laid out as for
// [OFDMLinear]. The outputs of each time and the symbols of each tone are solved as EP solves
// them on a flat link. The two sides exchange a mean for each sample, and a variance for each antenna.
//
// That leaves out the correlation between antennas at one time, which is weak once taps × users
// nears the number of antennas. On a flat channel, [EP] itself does better. Of the link's
// Uncertainty it takes the diagonal of Γ. Its LLRs weigh its early rounds too, as in EP. They
// are too cautious where it seldom errs, and too sure on a channel of one tap.
type OFDMEP struct{ frame frame }

// NewOFDMEP returns the detector for any network. BPSK is refused. It takes up to 20 rounds by
// default, each of O(N·Nr·(Nt² + log N)) operations for N tones, and holds up to 128 bytes for
// each output of the symbol, which may not exceed 2 GiB.
func NewOFDMEP(net *comparator.Network, link ofdm.Link, c *channel.Constellation, opts ...EPOption) (*OFDMEP, error) {
	f, m, err := newOFDMNetworkFrame(net, link, c)
	if err != nil {
		return nil, err
	}
	o := epOptions{rounds: ofdmep.DefaultRounds}
	if err := check.Apply(&o, opts); err != nil {
		return nil, err
	}
	front := (*signs.Front)(net)
	if _, err := limit.OFDMEP(bandSize(m, front)); err != nil {
		return nil, err
	}
	m.Attenuate(ep.Attenuation(m.Powers()))
	samples, streams := m.Dims()
	errorVars := make([]float64, samples)
	for i := range errorVars {
		errorVars[i] = m.Gamma.At(i, i)
	}
	powers := m.Powers()
	sizes := ofdmep.Sizes{Antennas: samples / 2, Users: streams / 2, Tones: m.Tones, Used: m.Used}
	tones := ofdmep.NewTones(sizes, slices.Max(powers))
	for place, response := range m.F {
		tones.SetTone(place, response, errorVars)
	}
	network := ep.NewNetwork(front)
	unit := m.NoiseStd
	f.eachVector(func(s *dense.Scratch, v batch.Vector) { tones.Detect(s, network, v, powers, unit, o.rounds) })
	return &OFDMEP{frame: f}, nil
}
