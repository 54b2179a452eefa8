package detect

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Joint estimates the channel and detects a block of data together, so that the
// data serve as pilots. Its model is a channel with a Gaussian prior that stays the
// same over the block: first the pilots, and then any number of data vectors.
//
// It starts from the estimate of [estimate.NewEP]. Each data slot is then detected
// against what all the other slots say of the channel, so that an error cannot
// confirm itself, and sends the channel a Gaussian message in return. After some
// rounds of that, the search of [List] gives each slot's LLRs. Every step allows
// for the network's [comparator.Impairment].
//
// Noise more than 39 dB under the strongest sample is taken to be at that level, since a channel
// that is learnt from sharper outputs grows too sure of itself.
//
// The messages treat the antennas one by one. A prior that correlates them is used
// in full for the pilots, but does not spread what the data say from one to another.
//
// A Joint may be shared between goroutines. It allocates its estimates of the channel for
// each block, and nothing for each vector.
type Joint struct {
	frame      frame
	net        *ep.Network
	estimator  *estimate.EP
	slots      int // of pilots
	pilots     int // their outputs
	maxVectors int
	signalVar  float64
	ctx        context.Context
}

// JointOption adjusts a [Joint] receiver.
type JointOption func(*jointOptions) error

type jointOptions struct {
	pilotNet *comparator.Network
	ctx      context.Context
}

// WithContext lets ctx cancel the receiver's work. A block in progress then ends within
// 16 vectors with the error of ctx, and so does every later block.
func WithContext(ctx context.Context) JointOption {
	return func(o *jointOptions) error {
		o.ctx = ctx
		return check.Present("ctx", ctx)
	}
}

// WithPilotNetwork says that the pilots passed through another network than the
// data, as when the data's was designed for their estimate.
func WithPilotNetwork(net *comparator.Network) JointOption {
	return func(o *jointOptions) error {
		if net.Antennas() == 0 {
			return check.Unmade("the pilots' network")
		}
		o.pilotNet = net
		return nil
	}
}

// NewJoint returns the receiver for pilots that are slots × users, and data at a
// power of signalVar. The pilots have the cost and the limits of [estimate.NewEP].
// Each data vector then takes about ten times what [EP] does, and keeps
// O(Nr·Nt + α) values. A block may have 65536 of them, or fewer if they would
// take over 2 GiB.
func NewJoint(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, signalVar, noiseVar float64, c *channel.Constellation, opts ...JointOption) (*Joint, error) {
	o := jointOptions{pilotNet: net, ctx: context.Background()}
	if err := check.First(check.Apply(&o, opts), check.SignalVar("signalVar", signalVar), check.Constellation(c.Bits())); err != nil {
		return nil, err
	}
	estimator, err := estimate.NewEP(o.pilotNet, pilots, prior, noiseVar)
	antennas, users := prior.Dims()
	if err = check.First(err, check.Network(net.Antennas(), antennas)); err != nil {
		return nil, err
	}
	slots, _ := pilots.Dims()
	return &Joint{
		frame:      frame{scheme: pam.For(c.Bits()), users: users, outputs: net.Outputs(), check: checkSigns},
		net:        ep.NewNetwork((*signs.Front)(net)),
		estimator:  estimator,
		slots:      slots,
		pilots:     slots * o.pilotNet.Outputs(),
		maxVectors: limit.JointVectors(sizeOf(net, users, c)),
		signalVar:  signalVar,
		ctx:        o.ctx,
	}, nil
}

// MaxVectors returns the most data vectors that a block may have.
func (j *Joint) MaxVectors() int { return check.OrZero(j).maxVectors }

// DetectBlock sets the bits of a block's data vectors, laid end to end. The
// outputs z have the pilot slots first, and then the data.
func (j *Joint) DetectBlock(bits []byte, z []float64) error {
	if _, err := j.accept("bits", len(bits), z); err != nil {
		return err
	}
	s := dense.Borrow()
	defer s.Release()
	llr := s.Vector(len(bits))
	if err := j.LLRBlock(llr, z); err != nil {
		return err
	}
	pam.Decide(bits, llr)
	return nil
}

// LLRBlock is [Joint.DetectBlock] for ln P(0)/P(1) of each bit.
func (j *Joint) LLRBlock(llr, z []float64) error {
	_, err := j.Refine(llr, z)
	return err
}

// Refine is [Joint.LLRBlock], and also returns the link as the whole block shows
// it. That serves later vectors on the same channel, or a new design. Its
// Uncertainty takes the antennas for independent, and is optimistic, as EP is
// wherever symbols repeat. At 16x4 with QPSK and 100 vectors, the true MSE is 1.9 times as large at
// 10 dB and 5 times at 30 dB; with 400 vectors, 10 and 50 times. Most of that excess is in the channel's
// overall size, of which signs say little: the estimate is from 6% to 26% too large in those cases.
func (j *Joint) Refine(llr, z []float64) (channel.Link, error) { return j.run(llr, z, nil) }

// ExtrinsicBlock is [Joint.LLRBlock] given priors, as in [TurboDetector]. The channel learns
// from them too.
func (j *Joint) ExtrinsicBlock(llr, z, priors []float64) error {
	if err := checkPriors(priors, llr); err != nil {
		return err
	}
	_, err := j.run(llr, z, priors)
	return err
}

func (j *Joint) run(llr, z, priors []float64) (channel.Link, error) {
	vectors, err := j.accept("llr", len(llr), z)
	if err != nil {
		return channel.Link{}, err
	}
	link, err := j.estimator.Estimate(z[:j.pilots], j.signalVar)
	if err != nil || vectors == 0 {
		return link, err
	}
	s := dense.Borrow()
	defer s.Release()
	if priors != nil {
		priors = j.frame.byStream(s, priors)
	}
	belief := j.refine(s, link, block{vectors: vectors, z: z[j.pilots:], priors: priors, llr: llr})
	if err := j.ctx.Err(); err != nil {
		return channel.Link{}, err
	}
	if check.Finite("llr", llr) != nil {
		return channel.Link{}, check.Value("the block's estimate of the channel has diverged, so its outputs do not fit the model")
	}
	h, uncertainty := belief.Estimate()
	link.Uncertainty = (*channel.Covariance)(uncertainty)
	if link.H, err = channel.New(h); err != nil {
		return channel.Link{}, err
	}
	return link, nil
}

// accept validates a block and a destination for its bits, and returns the number of data vectors.
func (j *Joint) accept(name string, length int, z []float64) (int, error) {
	if j == nil || j.estimator == nil {
		return 0, check.Unmade("the receiver")
	}
	if len(z) < j.pilots {
		return 0, check.Shape("z has length %d, which is shorter than the %d outputs of its %d pilot slots", len(z), j.pilots, j.slots)
	}
	vectors, err := check.Batch(name, length, j.frame.bits(), "z after its pilots", len(z)-j.pilots, j.frame.outputs)
	return vectors, check.First(check.Limit("the number of data vectors in a block", vectors, j.MaxVectors()), err, checkSigns(z))
}
