package detect

import (
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

const (
	ofdmRounds, ofdmStep = 20, 0.8
	firstUpdates         = 3 // of the outputs' sites, which later rounds move once
)

// OFDMEP is the [EP] detector of an OFDM symbol, whose outputs and bits are laid out as for
// [OFDMLinear]. The outputs of each time and the symbols of each tone are solved as EP solves
// them on a flat link. The two sides exchange a mean for each sample, and a variance for each antenna.
//
// That leaves out the correlation between antennas at one time, which is weak once taps × users
// nears the number of antennas. On a flat channel, [EP] itself does better. Of the link's
// Uncertainty it takes the diagonal of Γ. Like those of EP, its LLRs are overconfident.
type OFDMEP struct {
	frame   frame
	net     *ep.Network
	tones   *ep.Tones
	streams int       // on a tone
	powers  []float64 // of each antenna's signal
	unit    float64   // of the samples, in the caller's units
	rounds  int
}

// NewOFDMEP returns the detector for any network. BPSK is refused. It takes up to 20 rounds by
// default, each of O(N·Nr·(Nt² + log N)) operations for N tones, and holds up to 128 bytes for
// each output of the symbol, which may not exceed 2 GiB.
func NewOFDMEP(net *comparator.Network, link ofdm.Link, c *channel.Constellation, opts ...EPOption) (*OFDMEP, error) {
	f, m, err := newOFDMNetworkFrame(net, link, c)
	o := epOptions{ofdmRounds}
	if err = check.First(err, check.Apply(&o, opts)); err != nil {
		return nil, err
	}
	if _, err := limit.OFDMEP(bandSize(m, (*signs.Front)(net))); err != nil {
		return nil, err
	}
	m.Attenuate(ep.Attenuation(m.Powers()))
	samples, streams := m.Dims()
	errorVars := make([]float64, samples)
	for i := range errorVars {
		errorVars[i] = m.Gamma.At(i, i)
	}
	powers := m.Powers()
	d := &OFDMEP{
		frame:   f,
		net:     ep.NewNetwork((*signs.Front)(net)),
		tones:   ep.NewTones(m.Tones, m.Used, m.F, errorVars, slices.Max(powers)),
		streams: streams,
		powers:  powers,
		unit:    m.NoiseStd,
		rounds:  o.rounds,
	}
	d.frame.eachVector(d.soft)
	return d, nil
}

func (d *OFDMEP) soft(s *dense.Scratch, v vector) {
	series := d.net.BorrowSeries(s, v.z, d.powers, d.unit)
	defer series.Release()
	tones := d.tones.NewSolver(s, &d.frame.scheme.Axis)
	if v.priors.llr != nil {
		d.eachStream(func(tone, stream, inFrame int) { tones.SetPrior(tone, stream, v.priors.of(inFrame)) })
	}
	tones.Start()

	updates, mark := firstUpdates, s.Mark()
	for round := 1; ; round++ {
		series.Listen(s, updates, constraintStep)
		margin := tones.Detect(s, &series.Heard)
		if margin >= sureMargin || round == d.rounds {
			break
		}
		mean, variance := tones.Signals(s)
		series.Tell(s, mean, variance, ofdmStep)
		updates = 1
		s.Rewind(mark)
	}
	tones.Finish(s)
	own := s.Vector(d.frame.scheme.Bits)
	d.eachStream(func(tone, stream, inFrame int) {
		tones.LLRs(own, tone, stream)
		d.frame.scheme.Scatter(v.llr, own, d.frame.users, inFrame)
	})
}

// eachStream visits each stream of each used tone, with its number in the frame.
func (d *OFDMEP) eachStream(do func(tone, stream, inFrame int)) {
	for tone := range d.frame.streams() / d.streams {
		for stream := range d.streams {
			do(tone, stream, d.frame.onTone(tone, stream, d.streams))
		}
	}
}

// Detect implements [Detector].
func (d *OFDMEP) Detect(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, single)
}

// DetectBatch is [OFDMEP.Detect] for symbols laid end to end.
func (d *OFDMEP) DetectBatch(bits []byte, z []float64) error {
	return check.OrZero(d).frame.detect(bits, z, batch)
}

// LLR implements [Detector].
func (d *OFDMEP) LLR(llr, z []float64) error { return check.OrZero(d).frame.llr(llr, z, single) }

// LLRBatch is [OFDMEP.LLR] for symbols laid end to end.
func (d *OFDMEP) LLRBatch(llr, z []float64) error { return check.OrZero(d).frame.llr(llr, z, batch) }

// Extrinsic implements [TurboDetector].
func (d *OFDMEP) Extrinsic(llr, z, priors []float64) error {
	return check.OrZero(d).frame.extrinsic(llr, z, priors, single)
}

// ExtrinsicBatch is [OFDMEP.Extrinsic] for symbols laid end to end.
func (d *OFDMEP) ExtrinsicBatch(llr, z, priors []float64) error {
	return check.OrZero(d).frame.extrinsic(llr, z, priors, batch)
}
