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

// known is the detector of blocks whose channels are given.
type known struct {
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

// detect runs again if the first run shows an inverted output, and undoes that for the second. The findings are on z as given.
func (k *known) detect(block int, llr, z, priors []float64) (detection, error) {
	const surelyInverted = 0.9 // a flip rate
	taps := k.channels[block%len(k.channels)]
	if err := k.setLLRs(taps, llr, z, priors); err != nil {
		return detection{}, err
	}
	findings, err := k.examine(taps, llr, z, priors)
	if err == nil && !k.unaware && !findings.Suspect && slices.Max(findings.FlipRates) > surelyInverted {
		undone := slices.Clone(z)
		for i := range undone {
			if findings.FlipRates[i%k.net.Outputs()] > surelyInverted {
				undone[i] = -undone[i]
			}
		}
		err = k.setLLRs(taps, llr, undone, priors)
	}
	findings.Powers = powersOf(taps)
	return detection{taps: taps, findings: findings}, err
}

func (k *known) setLLRs(taps []*channel.Matrix, llr, z, priors []float64) error {
	d, err := k.detectorFor(taps)
	if err != nil {
		return err
	}
	if priors == nil {
		return d.LLRBatch(llr, z)
	}
	return d.ExtrinsicBatch(llr, z, priors)
}

func (k *known) advice() string { return "Check -channel, -axes, -start, -constellation and -snr" }

func (k *known) detectorFor(taps []*channel.Matrix) (batchDetector, error) {
	if k.wideband() {
		return detect.NewOFDMEP(k.impaired, k.link(taps, k.noiseVar), k.constellation)
	}
	return detect.NewList(k.impaired, channel.Link{H: taps[0], SignalVar: 1, NoiseVar: k.noiseVar}, k.constellation)
}

// examine holds the outputs against the symbols that were detected.
func (k *known) examine(taps []*channel.Matrix, llr, z, priors []float64) (detect.Findings, error) {
	posterior := slices.Clone(llr)
	if priors != nil {
		floats.Add(posterior, priors)
	}
	x := make([]complex128, len(llr)/k.constellation.Bits())
	if err := k.constellation.Modulate(x, decide(posterior), 1); err != nil {
		return detect.Findings{}, err
	}
	y, err := k.arriving(taps, x)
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

// newKnown reads the channels, and completes the setting.
func (c *config) newKnown(s *setting, stdout, stderr io.Writer) (k *known, err error) {
	k = &known{setting: s}
	var empty []int
	if k.channels, empty, err = c.readChannels(s.frame, stdout, stderr); err != nil {
		return nil, err
	}
	if s.frame, err = c.newFrame(empty); err != nil {
		return nil, err
	}
	var antennas int
	antennas, s.users = k.channels[0][0].Dims()
	if antennas != s.net.Antennas() {
		return nil, fmt.Errorf("%s is for %d antennas, and the channels have %d; see -axes", c.network, s.net.Antennas(), antennas)
	}

	powers := make([]float64, s.users)
	for _, taps := range k.channels {
		floats.AddScaled(powers, 1/float64(len(k.channels)), powersOf(taps))
	}
	const unusual = 10 // dB
	decibels := 10 * math.Log10(floats.Sum(powers)/float64(s.users))
	if math.Abs(decibels) > unusual && !c.Given["normalize"] {
		return nil, fmt.Errorf("the channels have a mean power of %.0f dB; give -normalize if -snr is their mean SNR, or -normalize=false if it is that of the symbols over the noise", decibels)
	}
	s.setPowers(powers, 0)

	defects := s.board
	defects.FlipRate = max(defects.FlipRate, unlearntFlipRate)
	if k.impaired, err = s.assuming(defects); err != nil {
		return nil, err
	}
	k.sound, err = s.soundNet()
	return k, err
}

// readChannels returns the taps of each channel in the file, and the tones that are empty in all.
func (c *config) readChannels(f frame, stdout, stderr io.Writer) (channels [][]*channel.Matrix, empty []int, err error) {
	layout := c.layout
	layout.Path = c.channel.Path
	layout.Variable = c.channel.Variable
	layout.Tones = f.tones
	layout.Spacing = c.band.spacing
	if c.normalize {
		layout.ScaleWholeFile()
	}

	var file chanfile.File
	switch {
	case f.wideband() && !layout.Wideband() && !layout.Has(chanfile.Tones):
		err = errors.New("under OFDM, -axes must have taps or tones among them, as in -axes realizations,taps,antennas,users")
	case f.wideband():
		channels, file, err = layout.ReadWideband(c.users, 0, stdout, stderr)
	case layout.Wideband() || layout.Has(chanfile.Tones):
		err = errors.New("-axes describes wideband channels, which need -tones")
	default:
		file, err = layout.ReadFlat(c.users, stdout, stderr)
		channels = slices.Collect(slices.Chunk(file.Matrices, 1))
	}
	switch {
	case err != nil:
		return nil, nil, fmt.Errorf("-channel: %w", err)
	case file.Blank > 0:
		return nil, nil, fmt.Errorf("%d channels of %s are all zeros, want one for each block", file.Blank, c.channel.Path)
	case file.Tones != 0 && file.Tones != f.tones, file.Depth > f.tones:
		return nil, nil, fmt.Errorf("-tones is %d, and the channels of %s have %d tones or taps; a response needs all tones, with zeros for the empty ones", f.tones, c.channel.Path, file.Depth)
	}
	return channels, file.Empty, nil
}
