package link

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
)

// widebandPath is an OFDM link as it drifts through a block: first the pilots, and then the data. Each
// user's phase moves from sample to sample, and the taps age from symbol to symbol.
type widebandPath struct {
	waveform    *wideband
	taps        []*channel.Matrix
	oscillators *channel.Drifting // the channel of one antenna, which holds nothing but the users' phases

	scattering *channel.Covariance // of a tap that has the whole power of the profile
	ageing     rand.Source
}

// startPath returns the path before the block's first symbol. Each call draws the same one.
func (t *widebandTruth) startPath() (p *widebandPath, err error) {
	w := t.waveform
	p = &widebandPath{waveform: w, taps: slices.Clone(t.taps), ageing: t.random.source(forTapsAgeing)}
	ones, err := channel.New(mat.NewCDense(1, w.Users, slices.Repeat([]complex128{1}, w.Users)))
	if err != nil {
		return nil, err
	}
	samples := float64(w.band.Tones)
	eachSample := channel.Drift{Carrier: w.Drift.Carrier / samples, PhaseNoise: w.Drift.PhaseNoise / math.Sqrt(samples)}
	if p.oscillators, err = eachSample.Start(t.random.source(forDrift), channel.Scene{H: ones}); err != nil {
		return nil, err
	}
	if w.Drift.Ageing > 0 {
		p.scattering, err = t.scattering()
	}
	return p, err
}

// scattering returns the covariance by which the taps age: that of a Gaussian model as it stands, or else
// Rayleigh fading at the powers that the users have in the channel.
func (t *widebandTruth) scattering() (*channel.Covariance, error) {
	w := t.waveform
	if w.scattering != nil && !w.Normalize {
		if w.UserPowers == nil {
			return w.scattering, nil
		}
		return w.scattering.Weighted(w.UserPowers)
	}
	powers := make([]float64, w.Users)
	for _, tap := range t.taps {
		floats.AddScaled(powers, 1/floats.Sum(w.band.Profile), tap.Powers())
	}
	return channel.UserPowers(w.Antennas, powers)
}

// turn multiplies the samples of one symbol, with its prefix, by the users' phases as they move on.
func (p *widebandPath) turn(samples []complex128) error {
	for sample := range slices.Chunk(samples, p.waveform.Users) {
		cmplxs.Mul(sample, p.oscillators.H().Complex().RawCMatrix().Data)
		if err := p.oscillators.Step(); err != nil {
			return err
		}
	}
	return nil
}

// age moves the taps on to the next symbol.
func (p *widebandPath) age() error {
	w := p.waveform
	if w.Drift.Ageing == 0 {
		return nil
	}
	for delay, tap := range p.taps[:min(len(p.taps), len(w.band.Profile))] {
		changes, err := p.scattering.Weighted(slices.Repeat([]float64{w.band.Profile[delay]}, w.Users))
		if err != nil {
			return err
		}
		if p.taps[delay], err = channel.GaussMarkov(p.ageing, tap, 1-w.Drift.Ageing, changes); err != nil {
			return err
		}
	}
	return nil
}
