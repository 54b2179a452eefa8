package receiver

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/detect/receiver/internal/framing"
	"github.com/onebit-mimo/onebit/internal/check"
)

// Receiver is set up for one board and one frame. It keeps nothing from one recording to the next, and may be
// shared between goroutines.
type Receiver struct {
	options
	frame   Frame
	net     *comparator.Network // with no impairment
	rms     float64             // of a real sample
	pattern *framing.Pattern    // nil if there are no pilots that could be found
	notes   []error
}

// Block is what the receiver has made of one block. Its memory is the caller's to keep.
type Block struct {
	Row int // at which the block starts, counted from 0

	// LLR has ln P(0)/P(1) for each bit that was sent, before any decoding, and Bits the likelier value. They go
	// vector by vector, then user by user, and then through a symbol's own bits. Under OFDM each used tone of a symbol is a vector.
	LLR  []float64
	Bits []byte

	Words []Word // by user, and nil without a code

	// Taps is the channel in the block's last slot. A flat link has one tap.
	Taps []*channel.Matrix

	// Findings is what the block has shown, after any inverted outputs were undone. Suspect is also set if the
	// block shows no pilots, or if its rows stop changing.
	Findings detect.Findings
}

// detector sets the LLRs of a block's data, from its outputs z without their prefixes. It is told how many blocks
// came before, and the priors may be nil. It may be shared between goroutines.
type detector func(block int, llr, z, priors []float64) (taps []*channel.Matrix, findings detect.Findings, err error)

const theNetwork check.Name = "the network"

// New returns the receiver for a board with the given network. An impairment that the network assumes is not
// used, since [WithDefects] says what to allow for.
func New(net *comparator.Network, frame Frame, opts ...Option) (*Receiver, error) {
	if net.Antennas() == 0 {
		return nil, check.Unmade("net")
	}
	frame, err := frame.checked()
	if err != nil {
		return nil, err
	}
	o, err := newOptions(frame, opts)
	if err != nil {
		return nil, err
	}
	r := &Receiver{options: o, frame: frame}
	var perfect comparator.Impairment
	if net.Impairment() != perfect && !o.has(withDefects) && !o.has(withIdealLink) {
		r.note("the defects that %s assumes are not used; say what to allow for by %s", theNetwork, withDefects)
	}
	r.net, err = net.Assuming(perfect)
	if err != nil {
		return nil, err
	}

	if o.has(withChannels) {
		err = r.takeChannels()
	} else {
		err = r.takePilots()
	}
	if err != nil {
		return nil, err
	}

	// channel.Link.RMS gives this for one channel. Here it must hold for all blocks, whose channels may not be
	// known yet. An interferer has a power of 1.
	perTone := floats.Sum(r.powers) + float64(r.interferers)
	signal := perTone * float64(frame.usedTones()) / float64(frame.Tones)
	r.rms = math.Sqrt((signal + r.noiseVar) / 2)

	// Each reception makes a detector under its own context. This one only shows what the detector would refuse.
	if _, err := r.newDetector(context.Background()); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Receiver) note(format string, args ...any) {
	r.notes = append(r.notes, check.Text(format, args...))
}

// check refuses a receiver that New has not made, and a nil context.
func (r *Receiver) check(ctx context.Context) error {
	if r == nil || r.net == nil {
		return check.Unmade("the receiver")
	}
	return check.Present("ctx", ctx)
}

func (r *Receiver) newDetector(ctx context.Context) (detector, error) {
	// The detectors that learn or examine the offsets assume only the errors that are new in each decision.
	sound, err := r.assuming(comparator.Defects{Noise: r.board.Noise, FlipRate: r.board.FlipRate})
	switch {
	case err != nil:
		return nil, err
	case r.has(withChannels):
		return r.knownChannelDetector(sound)
	}
	return r.jointDetector(ctx, sound)
}

// offsetVar returns the variance of the offsets, in the units of the samples.
func (r *Receiver) offsetVar() float64 { return math.Pow(r.board.Offset*r.rms, 2) }

// assuming returns the network with the errors of the given defects, or on an ideal link with none.
func (r *Receiver) assuming(defects comparator.Defects) (*comparator.Network, error) {
	impairment, err := defects.Impairment(r.net.Outputs(), r.rms)
	if err != nil || r.has(withIdealLink) {
		return r.net, err
	}
	return r.net.Assuming(impairment)
}
