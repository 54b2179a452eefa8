package main

import (
	"context"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/examples/receive/internal/capture"
	"github.com/onebit-mimo/onebit/examples/receive/internal/framing"
)

// detector detects one block at a time, from pilots or from a known channel. It may be shared between goroutines.
type detector interface {
	// detect sets the LLRs of a block's data, from its outputs z without their prefixes. The priors may be nil.
	detect(block int, llr, z, priors []float64) (detection, error)
	// locate returns the blocks of a capture, given all the whole ones from a start that may only be a guess.
	locate(ctx context.Context, recorded *capture.Capture, whole framing.Blocks, guessed bool, notes io.Writer) (framing.Blocks, error)
	// advice says which flags to check if most blocks do not fit.
	advice() string
}

// detection is what a detector has made of a block, besides its LLRs.
type detection struct {
	taps     []*channel.Matrix // one on a flat link
	findings detect.Findings
}

// setting is what both kinds of detector, and the report, need to know of the link and the board.
type setting struct {
	frame
	constellation *channel.Constellation
	net           *comparator.Network // with no impairment
	noiseVar      float64
	rms           float64 // of a real sample
	board         comparator.Defects
	unaware       bool
}

// setRMS sets the root mean square of a real sample, from the mean power of each user's channel. An
// interferer has a power of 1.
//
// [channel.Link.RMS] gives the same for one channel. Here it must hold for all blocks, whose channels
// may not be known yet.
func (s *setting) setRMS(powers []float64, interferers int) {
	perTone := floats.Sum(powers) + float64(interferers)
	signal := perTone * float64(s.usedTones()) / float64(s.tones)
	s.rms = math.Sqrt((signal + s.noiseVar) / 2)
}

// offsetVar returns the variance of the offsets, in the units of the samples.
func (s *setting) offsetVar() float64 { return math.Pow(s.board.Offset*s.rms, 2) }

// assuming returns the network with the errors of the given defects, or with none under -unaware.
func (s *setting) assuming(defects comparator.Defects) (*comparator.Network, error) {
	impairment, err := defects.Impairment(s.net.Outputs(), s.rms)
	if err != nil || s.unaware {
		return s.net, err
	}
	return s.net.Assuming(impairment)
}

// soundNet returns the network with the errors that are new in each decision. That leaves out the offsets.
func (s *setting) soundNet() (*comparator.Network, error) {
	return s.assuming(comparator.Defects{Noise: s.board.Noise, FlipRate: s.board.FlipRate})
}

// newDetector reads the network, and the pilots or the channels.
func (c *config) newDetector(ctx context.Context, stdout, stderr io.Writer) (*setting, detector, error) {
	s, err := c.newSetting(stderr)
	if err != nil {
		return nil, nil, err
	}
	var d detector
	if c.knownChannel() {
		d, err = c.newKnownChannelDetector(s, stdout, stderr)
	} else {
		d, err = c.newJointDetector(ctx, s, stderr)
	}
	return s, d, err
}

// newSetting returns the setting of the flags. The users, the pilot symbols and the RMS are left for a
// detector to fill in.
func (c *config) newSetting(notes io.Writer) (*setting, error) {
	net, err := c.readNetwork(notes)
	if err != nil {
		return nil, err
	}
	cli.NoteLargeShares(notes, "offset", c.board.Offset)
	cli.NoteLargeShares(notes, "input-noise", c.board.Noise)
	noiseVar, err := channel.NoiseVar(c.snr)
	if err != nil {
		return nil, err
	}
	f, err := c.newFrame(nil)
	if err != nil {
		return nil, err
	}
	return &setting{frame: f, constellation: c.constellation, net: net, noiseVar: noiseVar, board: c.board, unaware: c.unaware}, nil
}

// readNetwork returns the network of -network, without any impairment that its file assumes.
func (c *config) readNetwork(notes io.Writer) (*comparator.Network, error) {
	stored, err := cli.ReadNetwork(c.network)
	if err != nil {
		return nil, err
	}
	var perfect comparator.Impairment
	if stored.Impairment() != perfect && !c.Given["offset"] && !c.unaware {
		cli.Note(notes, fmt.Sprintf("the defects that %s assumes are not used; -offset, -input-noise and -flips say what to allow for", c.network))
	}
	return stored.Assuming(perfect)
}
