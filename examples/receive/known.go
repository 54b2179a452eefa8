package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/chanfile"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
)

// With a known channel the board is not learnt in time for the decisions, and so each output is allowed at
// least unlearntFlipRate. docs/choosing.md shows that it covers a stuck one.
const unlearntFlipRate = 0.01

// knownChannelDetector is the detector of blocks whose channels are given.
type knownChannelDetector struct {
	*setting
	channels [][]*channel.Matrix // the taps of each block, or of one for all
	impaired *comparator.Network // as the detector takes it
	sound    *comparator.Network // as ExamineBoard takes it
}

// batchDetector is what List and OFDMEP have in common.
type batchDetector interface {
	LLRBatch(llr, z []float64) error
	ExtrinsicBatch(llr, z, priors []float64) error
}

// detect runs again if the first run shows an inverted output, and undoes the inversion for the second run.
// The findings are about z as it was given.
func (k *knownChannelDetector) detect(block int, llr, z, priors []float64) (detection, error) {
	const surelyInverted = 0.9 // a flip rate, far above the 0.5 of an output that follows nothing
	taps := k.channels[block%len(k.channels)]
	if err := k.setLLRs(taps, llr, z, priors); err != nil {
		return detection{}, err
	}
	findings, err := k.examine(taps, llr, z, priors)
	if err != nil {
		return detection{}, err
	}
	findings.Powers = powersOf(taps)

	if !k.unaware && !findings.Suspect && slices.Max(findings.FlipRates) > surelyInverted {
		corrected := slices.Clone(z)
		for i := range corrected {
			output := i % k.net.Outputs()
			if findings.FlipRates[output] > surelyInverted {
				corrected[i] = -corrected[i]
			}
		}
		err = k.setLLRs(taps, llr, corrected, priors)
	}
	return detection{taps: taps, findings: findings}, err
}

func (k *knownChannelDetector) setLLRs(taps []*channel.Matrix, llr, z, priors []float64) error {
	d, err := k.detectorFor(taps)
	if err != nil {
		return err
	}
	if priors == nil {
		return d.LLRBatch(llr, z)
	}
	return d.ExtrinsicBatch(llr, z, priors)
}

func (k *knownChannelDetector) advice() string {
	return "Check -channel, -axes, -start, -constellation and -snr"
}

func (k *knownChannelDetector) detectorFor(taps []*channel.Matrix) (batchDetector, error) {
	if k.wideband() {
		return detect.NewOFDMEP(k.impaired, k.link(taps, k.noiseVar), k.constellation)
	}
	return detect.NewList(k.impaired, channel.Link{H: taps[0], SignalVar: 1, NoiseVar: k.noiseVar}, k.constellation)
}

// examine compares the outputs with those that the detected symbols should have given.
func (k *knownChannelDetector) examine(taps []*channel.Matrix, llr, z, priors []float64) (detect.Findings, error) {
	posterior := slices.Clone(llr)
	if priors != nil {
		floats.Add(posterior, priors)
	}
	x := make([]complex128, len(llr)/k.constellation.Bits())
	if err := k.constellation.Modulate(x, decide(posterior), 1); err != nil {
		return detect.Findings{}, err
	}
	y, err := k.noiselessSamples(taps, x)
	if err != nil {
		return detect.Findings{}, err
	}
	return detect.ExamineBoard(k.sound, y, z, k.noiseVar, k.offsetVar())
}

// powersOf returns the mean power of each user's channel, over all its taps.
func powersOf(taps []*channel.Matrix) []float64 {
	powers := taps[0].Powers()
	for _, tap := range taps[1:] {
		floats.Add(powers, tap.Powers())
	}
	return powers
}

// meanPowers returns the power of each user's channel, averaged over some channels.
func meanPowers(channels [][]*channel.Matrix) []float64 {
	_, users := channels[0][0].Dims()
	powers := make([]float64, users)
	for _, taps := range channels {
		floats.AddScaled(powers, 1/float64(len(channels)), powersOf(taps))
	}
	return powers
}

// newKnownChannelDetector reads the channels, and completes the setting.
func (c *config) newKnownChannelDetector(s *setting, stdout, stderr io.Writer) (*knownChannelDetector, error) {
	channels, emptyTones, err := c.readChannels(s.frame, stdout, stderr)
	if err != nil {
		return nil, err
	}
	s.frame, err = c.newFrame(emptyTones)
	if err != nil {
		return nil, err
	}
	antennas, users := channels[0][0].Dims()
	if antennas != s.net.Antennas() {
		return nil, fmt.Errorf("%s is for %d antennas, and the channels have %d; see -axes", c.network, s.net.Antennas(), antennas)
	}
	s.users = users
	powers := meanPowers(channels)
	if err := c.checkChannelPower(powers); err != nil {
		return nil, err
	}
	s.setRMS(powers, 0)

	defects := s.board
	defects.FlipRate = max(defects.FlipRate, unlearntFlipRate)
	impaired, err := s.assuming(defects)
	if err != nil {
		return nil, err
	}
	sound, err := s.soundNet()
	if err != nil {
		return nil, err
	}
	return &knownChannelDetector{setting: s, channels: channels, impaired: impaired, sound: sound}, nil
}

// checkChannelPower refuses channels whose mean power is far from 1, unless -normalize says what -snr means for them.
func (c *config) checkChannelPower(powers []float64) error {
	const unusual = 10 // dB
	mean := floats.Sum(powers) / float64(len(powers))
	decibels := 10 * math.Log10(mean)
	if math.Abs(decibels) > unusual && !c.Given["normalize"] {
		return fmt.Errorf("the channels have a mean power of %.0f dB; give -normalize if -snr is their mean SNR, "+
			"or -normalize=false if it is that of the symbols over the noise", decibels)
	}
	return nil
}

// readChannels returns the taps of each channel in the file, and the tones that are empty in all.
func (c *config) readChannels(f frame, stdout, stderr io.Writer) (channels [][]*channel.Matrix, empty []int, err error) {
	channels, file, err := c.readChannelFile(f, stdout, stderr)
	if err != nil {
		return nil, nil, fmt.Errorf("-channel: %w", err)
	}
	if file.Blank > 0 {
		return nil, nil, fmt.Errorf("%d channels of %s are all zeros, want one for each block", file.Blank, c.channel.Path)
	}
	otherTones := file.Tones != 0 && file.Tones != f.tones
	if otherTones || file.Depth > f.tones {
		return nil, nil, fmt.Errorf("-tones is %d, and the channels of %s have %d tones or taps; a response needs all tones, with zeros for the empty ones",
			f.tones, c.channel.Path, file.Depth)
	}
	return channels, file.Empty, nil
}

// readChannelFile reads -channel as flat or as wideband channels, whichever the frame needs.
func (c *config) readChannelFile(f frame, stdout, stderr io.Writer) ([][]*channel.Matrix, chanfile.File, error) {
	layout := c.layout
	layout.Path = c.channel.Path
	layout.Variable = c.channel.Variable
	layout.Tones = f.tones
	layout.Spacing = c.band.spacing
	if c.normalize {
		layout.ScaleWholeFile()
	}

	widebandAxes := layout.Wideband() || layout.Has(chanfile.Tones)
	switch {
	case f.wideband() && widebandAxes:
		return layout.ReadWideband(c.users, 0, stdout, stderr)
	case f.wideband():
		return nil, chanfile.File{}, errors.New("under OFDM, -axes must have taps or tones among them, as in -axes realizations,taps,antennas,users")
	case widebandAxes:
		return nil, chanfile.File{}, errors.New("-axes describes wideband channels, which need -tones")
	}
	file, err := layout.ReadFlat(c.users, stdout, stderr)
	oneTapEach := slices.Collect(slices.Chunk(file.Matrices, 1))
	return oneTapEach, file, err
}
