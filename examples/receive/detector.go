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

// setPowers sets the samples' RMS, given the mean power of each user's channel. An interferer's is 1.
func (s *setting) setPowers(powers []float64, interferers int) {
	perTone := floats.Sum(powers) + float64(interferers)
	signal := perTone * float64(s.usedTones()) / float64(s.tones)
	s.rms = math.Sqrt((signal + s.noiseVar) / 2)
}

// offsetVar returns the variance of the offsets, in the units of the samples.
func (s *setting) offsetVar() float64 { return math.Pow(s.board.Offset*s.rms, 2) }

// assuming returns the network with the errors of the given defects.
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
	s := &setting{constellation: c.constellation, board: c.board, unaware: c.unaware}
	stored, err := cli.ReadNetwork(c.network)
	if err != nil {
		return nil, nil, err
	}
	if stored.Impairment() != (comparator.Impairment{}) && !c.Given["offset"] && !c.unaware {
		cli.Note(stderr, fmt.Sprintf("the defects that %s assumes are not used; -offset, -input-noise and -flips say what to allow for", c.network))
	}
	cli.NoteLargeShares(stderr, "offset", c.board.Offset)
	cli.NoteLargeShares(stderr, "input-noise", c.board.Noise)
	if s.net, err = stored.Assuming(comparator.Impairment{}); err != nil {
		return nil, nil, err
	}
	if s.noiseVar, err = channel.NoiseVar(c.snr); err != nil {
		return nil, nil, err
	}
	if s.frame, err = c.newFrame(nil); err != nil {
		return nil, nil, err
	}
	if c.knownChannel() {
		known, err := c.newKnown(s, stdout, stderr)
		return s, known, err
	}
	joint, err := c.newJoint(ctx, s, stderr)
	return s, joint, err
}
