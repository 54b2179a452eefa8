package detect

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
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
	frame            frame
	model            *band.Model
	front            signs.Front
	powers           []float64
	forward, inverse *dense.Fourier
	rounds           int
}

// NewOFDMEP returns the detector for any network. BPSK is refused. It takes up to 20 rounds by
// default, each of O(N·Nr·(Nt² + log N)) operations for N tones, and holds about 128 bytes for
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
	d := &OFDMEP{
		frame:   f,
		model:   m,
		front:   signs.Front(*net),
		powers:  m.Powers(),
		forward: dense.NewFourier(m.Tones, dense.Forward),
		inverse: dense.NewFourier(m.Tones, dense.Inverse),
		rounds:  o.rounds,
	}
	d.frame.eachVector(d.soft)
	return d, nil
}

// toneWork is the memory for the tones' turn.
type toneWork struct {
	ep.Sources
	planes          dense.Matrix // what was heard of each tone's signal, and then its mean
	variance        []float64    // by antenna, over all tones
	weighted        dense.Matrix // F, with a factor on each row
	kept, precision []float64    // by sample: the share of the evidence that a channel error leaves, and its precision
	slope, signal   []float64
	priors          priors
}

func (d *OFDMEP) soft(s *dense.Scratch, v vector) {
	m, scheme := d.model, &d.frame.scheme
	n, streams := m.Dims()
	series := ep.BorrowSeries(s, &d.front, v.z, d.powers, m.NoiseStd, 2*d.frame.users)
	defer series.Release()
	w := toneWork{
		Sources: ep.NewSources(s, streams), planes: s.Matrix(2*m.Tones, n/2), variance: s.Vector(n / 2), weighted: s.Matrix(n, streams),
		kept: s.Vector(n), precision: s.Vector(n), slope: s.Vector(n), signal: s.Vector(n), priors: priors{s.Vector(streams * v.priors.each), v.priors.each},
	}
	for i := range series.Sites {
		series.Sites[i] = firstSite(scheme, v.priors.of(d.frame.onTone(i/streams, i%streams, streams)))
	}
	b, updates, weight := newBeliefs(s, len(series.Sites)), firstUpdates, 1.0
	for range d.rounds {
		series.Listen(s, updates, constraintStep)
		d.detectTones(s, series, &w, &v, b, weight)
		updates, weight = 1, 0.5
		if b.settled(scheme) {
			break
		}
		d.inverse.Apply(s, w.planes)
		series.Tell(w.planes, w.variance, ofdmStep)
	}
	d.frame.demapAll(&v, b)
}

// detectTones is the tones' turn. It moves the beliefs by a weight.
func (d *OFDMEP) detectTones(s *dense.Scratch, series *ep.Series, w *toneWork, v *vector, b beliefs, weight float64) {
	defer s.Rewind(s.Mark())
	m := d.model
	n, streams := m.Dims()
	heard := s.Matrix(w.planes.Rows, w.planes.Cols)
	heard.Copy(series.Slopes)
	d.forward.Apply(s, heard)
	for i := range n {
		w.kept[i] = 1 / (1 + series.Precisions[i%(n/2)]*m.Gamma.At(i, i))
		w.precision[i] = w.kept[i] * series.Precisions[i%(n/2)]
	}
	w.planes.Clear()
	clear(w.variance)
	for tone, k := range m.Used {
		sites := series.Sites[tone*streams:][:streams]
		for i := range streams {
			copy(w.priors.of(i), v.priors.of(d.frame.onTone(tone, i, streams)))
		}
		copy(w.slope, heard.Row(k))
		copy(w.slope[n/2:], heard.Row(m.Tones+k))
		w.detect(m.F[tone], sites, &d.frame.scheme)
		for i, site := range sites {
			b.step(d.frame.onTone(tone, i, streams), w.Cavity(i, site), weight)
		}
		w.addSignal(m, tone)
	}
}

// detect revises a tone's symbols, given the slopes that were heard of its samples.
func (w *toneWork) detect(f dense.Matrix, sites []pam.Evidence, scheme *pam.Scheme) {
	kernel.ScaleRows(w.weighted.Whole(), f.Whole(), w.precision)
	w.Precision.MulTUpper(f, w.weighted)
	floats.Mul(w.slope, w.kept)
	clear(w.Slope)
	f.AddMulVecT(w.Slope, w.slope)
	w.Combine(sites)
	updateSymbols(&w.Sources, sites, scheme, w.priors)
}

// addSignal sets the mean of a tone's signal Fx + e, and adds its variance. The channel's error e
// has the variance γ, and given x the mean γ·(slope - precision·Fx) and the variance γ·kept.
func (w *toneWork) addSignal(m *band.Model, tone int) {
	f, antennas := m.F[tone], len(w.variance)
	f.MulVec(w.signal, w.Mean)
	w.weighted.Mul(f, w.Cov)
	for i, kept := range w.kept {
		gamma := m.Gamma.At(i, i)
		w.planes.Row(i/antennas*m.Tones + m.Used[tone])[i%antennas] = kept*w.signal[i] + gamma*w.slope[i]
		w.variance[i%antennas] += kept * (kept*floats.Dot(w.weighted.Row(i), f.Row(i)) + gamma) / float64(2*m.Tones)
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
