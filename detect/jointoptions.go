package detect

import (
	"context"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/joint"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// JointOption adjusts a [Joint] or an [OFDMJoint] receiver. The options combine freely.
type JointOption func(*jointOptions) error

type jointOptions struct {
	pilotNet *comparator.Network
	ctx      context.Context
	learnt   joint.Options
}

// newJointOptions applies the options of a receiver whose data pass through a network.
func newJointOptions(net *comparator.Network, opts []JointOption) (jointOptions, error) {
	o := jointOptions{pilotNet: net, ctx: context.Background()}
	err := check.Apply(&o, opts)
	return o, err
}

// setup returns what the engine of either waveform is told, once the arguments have been checked.
func (o *jointOptions) setup(net *comparator.Network, signalVar, noiseVar float64, c *channel.Constellation) joint.Setup {
	return joint.Setup{
		Options:    o.learnt,
		Front:      (*signs.Front)(net),
		PilotFront: (*signs.Front)(o.pilotNet),
		Scheme:     pam.For(c.Bits()),
		SignalVar:  signalVar,
		NoiseVar:   noiseVar,
	}
}

// WithDrift has the receiver follow a link that drifts. It learns each user's carrier offset and its
// phase in every slot, and under Ageing a channel for every few slots.
//
// The sizes need not be exact. With QPSK, three times too much costs little, but denser constellations
// lose blocks if the receiver allows for far more drift than there is. A
// flat receiver cannot follow a phase that moves by an eighth of a turn within some ten slots, since a
// quarter turn maps the constellation to itself.
func WithDrift(d channel.Drift) JointOption {
	return func(o *jointOptions) error {
		o.learnt.Drift = joint.Drift(d)
		return d.Validate()
	}
}

// WithUnknownBoard has the receiver learn how each output errs: its fixed offset, and its flip rate from
// none up to an inversion. Before the block, an offset is Gaussian with the variance offsetVar, in the
// squared units of the samples. With an offsetVar of 0 only the flip rates are learnt.
//
// A [comparator.Impairment] of the network then says what even a sound output suffers in each decision, so its
// InputVar should leave the offsets out. It holds for the pilots too, whatever their network assumes.
//
// A user whose pilot is constant looks like a set of offsets. [estimate.ZadoffChu] has no such user.
func WithUnknownBoard(offsetVar float64) JointOption {
	return func(o *jointOptions) error {
		o.learnt.UnknownBoard = true
		o.learnt.OffsetVar = offsetVar
		return check.NonNegative("offsetVar", offsetVar)
	}
}

// WithInterferers has the receiver learn the channels of n more users, from 0 to 64, who send no pilots.
// Their symbols are taken for Gaussian, and their channels for about as strong as a user's. Each costs
// as much time as one more user. With QAM, allowing for an interferer who is absent also costs errors.
// [NewOFDMJoint] refuses an n above 0.
func WithInterferers(n int) JointOption {
	return func(o *jointOptions) error {
		o.learnt.Interferers = n
		return check.First(check.AtLeast("interferers", n, 0), check.Limit("interferers", n, limit.JointInterferers))
	}
}

// WithContext lets ctx cancel the receiver's work. A block in progress then ends within
// 16 vectors with the error of ctx, and so does every later block.
func WithContext(ctx context.Context) JointOption {
	return func(o *jointOptions) error {
		o.ctx = ctx
		return check.Present("ctx", ctx)
	}
}

// WithPilotNetwork says that the pilots passed through another network than the data did, as when the
// data's network was designed for the pilots' estimate. An output with the same number
// in both networks is the same part of the board.
func WithPilotNetwork(net *comparator.Network) JointOption {
	return func(o *jointOptions) error {
		if net.Antennas() == 0 {
			return check.Unmade("the pilots' network")
		}
		o.pilotNet = net
		return nil
	}
}
