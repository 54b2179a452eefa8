package receiver

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/check"
)

// takeChannels checks the channels of [WithChannels], and takes the users' powers from them.
func (r *Receiver) takeChannels() error {
	f := r.frame
	if len(f.Pilots) > 0 {
		return check.Value("the frame has %s, want none under %s", check.Name("Pilots"), withChannels)
	}
	r.powers = make([]float64, f.Users)
	for i, taps := range r.channels {
		link := f.link(taps, r.noiseVar)
		if err := link.Validate(); err != nil {
			return fmt.Errorf("channel %d: %w", i, err)
		}
		if antennas, users := link.Dims(); antennas != r.net.Antennas() || users != f.Users {
			return check.Shape("channel %d has %d antennas and %d users, want %d and %d", i, antennas, users, r.net.Antennas(), f.Users)
		}
		floats.AddScaled(r.powers, 1/float64(len(r.channels)), powersOf(taps))
	}
	return nil
}

// powersOf returns the mean power of each user's channel, over all its taps.
func powersOf(taps []*channel.Matrix) []float64 {
	powers := taps[0].Powers()
	for _, tap := range taps[1:] {
		floats.Add(powers, tap.Powers())
	}
	return powers
}

// knownChannelDetector returns the detector of blocks whose channels are given. It runs again if its first run shows
// an inverted output, and undoes the inversion for the second run. The findings are about z as it was given.
func (r *Receiver) knownChannelDetector(sound *comparator.Network) (detector, error) {
	const (
		// The board is not learnt in time for the decisions, and so each output is allowed at least
		// unlearntFlipRate. docs/choosing.md shows that it covers a stuck one.
		unlearntFlipRate = 0.01
		surelyInverted   = 0.9 // a flip rate, far above the 0.5 of an output that follows nothing
	)
	defects := r.board
	defects.FlipRate = max(defects.FlipRate, unlearntFlipRate)
	impaired, err := r.assuming(defects)

	return func(block int, llr, z, priors []float64) ([]*channel.Matrix, detect.Findings, error) {
		if block >= len(r.channels) && len(r.channels) > 1 {
			return nil, detect.Findings{}, check.Shape("%s has only %d channels, want one for each block, or one for all", withChannels, len(r.channels))
		}
		taps := slices.Clone(r.channels[block%len(r.channels)])
		if err := r.setLLRs(impaired, taps, llr, z, priors); err != nil {
			return nil, detect.Findings{}, err
		}
		findings, err := r.examine(sound, taps, llr, z, priors)
		findings.Powers = powersOf(taps)
		if err != nil || r.has(withIdealLink) || findings.Suspect || slices.Max(findings.FlipRates) <= surelyInverted {
			return taps, findings, err
		}

		corrected := slices.Clone(z)
		for i := range corrected {
			if findings.FlipRates[i%r.net.Outputs()] > surelyInverted {
				corrected[i] = -corrected[i]
			}
		}
		return taps, findings, r.setLLRs(impaired, taps, llr, corrected, priors)
	}, err
}

// setLLRs detects a block on a known channel.
func (r *Receiver) setLLRs(net *comparator.Network, taps []*channel.Matrix, llr, z, priors []float64) (err error) {
	var d interface {
		LLRBatch(llr, z []float64) error
		ExtrinsicBatch(llr, z, priors []float64) error
	}
	if r.frame.wideband() {
		d, err = detect.NewOFDMEP(net, r.frame.link(taps, r.noiseVar), r.frame.Constellation)
	} else {
		d, err = detect.NewList(net, channel.Link{H: taps[0], SignalVar: 1, NoiseVar: r.noiseVar}, r.frame.Constellation)
	}
	switch {
	case err != nil:
		return err
	case priors == nil:
		return d.LLRBatch(llr, z)
	}
	return d.ExtrinsicBatch(llr, z, priors)
}

// examine compares the outputs with those that the detected symbols should have given.
func (r *Receiver) examine(net *comparator.Network, taps []*channel.Matrix, llr, z, priors []float64) (detect.Findings, error) {
	f := r.frame
	posterior := slices.Clone(llr)
	if priors != nil {
		floats.Add(posterior, priors)
	}
	x := make([]complex128, len(llr)/f.Constellation.Bits())
	if err := f.Constellation.Modulate(x, decide(posterior), 1); err != nil {
		return detect.Findings{}, err
	}
	link := f.link(taps, noNoise)
	prefix := len(taps) - 1
	sent, err := f.modulate(link, x, prefix)
	if err != nil {
		return detect.Findings{}, err
	}
	y := make([]complex128, f.Vectors*f.Tones*net.Antennas())
	if err := link.Transmit(y, sent, prefix, rand.NewPCG(0, 0)); err != nil {
		return detect.Findings{}, err
	}
	return detect.ExamineBoard(net, y, z, r.noiseVar, r.offsetVar())
}
