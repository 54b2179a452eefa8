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
	oscillators *channel.Drifting // a channel of ones for one antenna, which so holds just the users' phases

	scattering *channel.Covariance // of a tap that has the whole power of the profile
	ageing     rand.Source         // of the taps' changes
}

// startPath returns the path before the block's first symbol. Each call draws the same one.
func (t *widebandTruth) startPath() (*widebandPath, error) {
	w := t.waveform
	oscillators, err := t.startOscillators()
	if err != nil {
		return nil, err
	}
	p := &widebandPath{
		waveform:    w,
		taps:        slices.Clone(t.taps),
		oscillators: oscillators,
		ageing:      t.random.source(forTapsAgeing),
	}
	if w.Drift.Ageing > 0 {
		p.scattering, err = t.scattering()
	}
	return p, err
}

// startOscillators returns the users' phases, which take a step with each sample. The study gives
// the drift over the samples of a symbol without its prefix.
func (t *widebandTruth) startOscillators() (*channel.Drifting, error) {
	w := t.waveform
	ones := slices.Repeat([]complex128{1}, w.Users)
	h, err := channel.New(mat.NewCDense(1, w.Users, ones))
	if err != nil {
		return nil, err
	}
	samples := float64(w.band.Tones)
	eachSample := channel.Drift{
		Carrier:    w.Drift.Carrier / samples,
		PhaseNoise: w.Drift.PhaseNoise / math.Sqrt(samples),
	}
	return eachSample.Start(t.random.source(forDrift), channel.Scene{H: h})
}

// scattering returns the covariance by which the taps age. That is a Gaussian model's own, unless the
// channels are normalized. Otherwise it is Rayleigh fading at the powers that the users have in the channel.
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
		cmplxs.Mul(sample, entries(p.oscillators.H()))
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
	// A listed channel may have taps beyond the end of the profile. Those hold still.
	for delay := range min(len(p.taps), len(w.band.Profile)) {
		tapPowers := slices.Repeat([]float64{w.band.Profile[delay]}, w.Users)
		changes, err := p.scattering.Weighted(tapPowers)
		if err != nil {
			return err
		}
		p.taps[delay], err = channel.GaussMarkov(p.ageing, p.taps[delay], 1-w.Drift.Ageing, changes)
		if err != nil {
			return err
		}
	}
	return nil
}
