package link

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// widebandTruth is the [truth] of an OFDM link: the taps of one trial in its first symbol.
type widebandTruth struct {
	waveform *wideband
	taps     []*channel.Matrix
	random   streams
}

func (w *wideband) draw(random streams, place int) (drawn truth, err error) {
	var taps []*channel.Matrix
	switch {
	case w.band.Taps != nil:
		taps = w.band.Taps[place]
	case w.scenes != nil:
		taps, err = w.drawFromScene(random.source(forFading))
	default:
		taps, err = w.band.Profile.Draw(random.source(forFading), w.scattering)
	}
	if err != nil {
		return nil, err
	}
	taps, err = w.scaled(taps, w.UserPowers)
	if err != nil {
		return nil, err
	}
	return &widebandTruth{waveform: w, taps: taps, random: random}, nil
}

// drawFromScene spreads the scattering of a scene over the profile. Any line of sight
// arrives with the first path, and keeps its share of the whole channel's power.
func (w *wideband) drawFromScene(src rand.Source) ([]*channel.Matrix, error) {
	scene, err := w.scenes.DrawScene(src, w.Antennas, w.Users)
	if err != nil {
		return nil, err
	}
	if err := w.fits(scene.Scattering); err != nil {
		return nil, fmt.Errorf("the scattering that the Model drew: %w", err)
	}
	taps, err := w.band.Profile.Draw(src, scene.Scattering)
	if err != nil || scene.Steady == nil {
		return taps, err
	}
	if err := w.fits(scene.Steady); err != nil {
		return nil, fmt.Errorf("the steady channel that the Model drew: %w", err)
	}
	first := firstPath(w.band.Profile)
	amplitude := complex(math.Sqrt(floats.Sum(w.band.Profile)), 0)
	sum := taps[first].Complex()
	cmplxs.AddScaled(sum.RawCMatrix().Data, amplitude, entries(scene.Steady))
	taps[first], err = channel.New(sum)
	return taps, err
}

// scaled normalizes a channel if the study says so, and weights its users unless powers is nil.
func (w *wideband) scaled(taps []*channel.Matrix, powers []float64) (result []*channel.Matrix, err error) {
	weights := slices.Repeat([]float64{1}, w.Users)
	copy(weights, powers)
	if w.Normalize {
		total := 0.0 // over the users
		for _, tap := range taps {
			total += floats.Sum(tap.Powers())
		}
		if err := check.Positive("the power of the channel", total); err != nil {
			return nil, err
		}
		floats.Scale(w.filled()*float64(w.Users)/total, weights)
	}
	result = make([]*channel.Matrix, len(taps))
	for delay, tap := range taps {
		if result[delay], err = tap.Weighted(weights); err != nil {
			return nil, err
		}
	}
	return result, nil
}

func (t *widebandTruth) response() ([]*channel.Matrix, error) {
	return t.waveform.usedResponse(t.waveform.link(t.taps, 1))
}

func (t *widebandTruth) rms(noiseVar float64) (float64, error) {
	return t.waveform.link(t.taps, noiseVar).RMS()
}

// pilotRMS returns the RMS of the data, since the pilots have the same power.
func (t *widebandTruth) pilotRMS(noiseVar float64) (float64, error) { return t.rms(noiseVar) }

func (t *widebandTruth) disclose(noiseVar float64, _ *Receiver) (knowledge, error) {
	return widebandKnowledge{waveform: t.waveform, link: t.waveform.link(t.taps, noiseVar)}, nil
}

// burst is one or more OFDM symbols that meet the same taps, before they reach the antennas.
type burst struct {
	samples []complex128      // that the users send, with each symbol's prefix
	taps    []*channel.Matrix // that they meet
}

// prefix returns the length of the cyclic prefix, which is just long enough.
func (t *widebandTruth) prefix() int { return len(t.taps) - 1 }

// slotLength returns the length of a symbol with its prefix, divided by its length without.
func (t *widebandTruth) slotLength() float64 {
	return 1 + float64(t.prefix())/float64(t.waveform.band.Tones)
}

// symbolSamples returns the number of samples that all users send in a symbol, with its prefix.
func (t *widebandTruth) symbolSamples() int {
	return (t.prefix() + t.waveform.band.Tones) * t.waveform.Users
}

// send modulates the OFDM symbols x. Without a drift the path is nil, and they make one burst.
// Under a drift each symbol is a burst of its own, and the path moves on past them.
func (t *widebandTruth) send(x []complex128, path *widebandPath) (bursts []burst, err error) {
	w := t.waveform
	symbols := len(x) / (len(w.used) * w.Users)
	samples := make([]complex128, symbols*t.symbolSamples())
	if err := w.link(t.taps, 1).Modulate(samples, x, t.prefix()); err != nil {
		return nil, err
	}
	if path == nil {
		return []burst{{samples: samples, taps: t.taps}}, nil
	}
	for symbol := range slices.Chunk(samples, t.symbolSamples()) {
		if err := path.turn(symbol); err != nil {
			return nil, err
		}
		bursts = append(bursts, burst{samples: symbol, taps: slices.Clone(path.taps)})
		if err := path.age(); err != nil {
			return nil, err
		}
	}
	return bursts, nil
}

// receive returns what arrives of some bursts, without the prefixes, and with the samples of each time in a column.
func (t *widebandTruth) receive(bursts []burst, src rand.Source, noiseVar float64) (dense.Matrix, error) {
	w := t.waveform
	var y []complex128
	for _, sent := range bursts {
		symbols := len(sent.samples) / t.symbolSamples()
		arrived := make([]complex128, symbols*w.band.Tones*w.Antennas)
		if err := w.link(sent.taps, noiseVar).Transmit(arrived, sent.samples, t.prefix(), src); err != nil {
			return dense.Matrix{}, err
		}
		y = append(y, arrived...)
	}
	return realColumns(y, w.Antennas), nil
}

// startBlock sends the pilots, if there are any. It also returns the path after them, or nil without a drift.
func (t *widebandTruth) startBlock() (pilots []burst, path *widebandPath, err error) {
	w := t.waveform
	if w.drifts() {
		if path, err = t.startPath(); err != nil {
			return nil, nil, err
		}
	}
	if w.Knowledge.UsesPilots() {
		pilots, err = t.send(w.pilots.X, path)
	}
	return pilots, path, err
}

func (t *widebandTruth) sendPilots(src rand.Source, noiseVar float64, receive func(samples dense.Matrix) error) error {
	pilots, _, err := t.startBlock()
	if err != nil {
		return err
	}
	samples, err := t.receive(pilots, src, noiseVar)
	if err != nil {
		return err
	}
	return receive(samples)
}
