package detect

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/flatbelief"
	"github.com/onebit-mimo/onebit/internal/model/joint"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Joint estimates the channel and detects a block of data together, so that the
// data serve as pilots. A block is first the pilots, and then any number of data vectors. The
// channel has a Gaussian prior, and by default it holds still over the block.
//
// No real link holds still, and a carrier offset as small as 0.15% of the symbol rate can multiply the errors of the
// default receiver by hundreds. So give it [WithDrift], [WithUnknownBoard] and [WithInterferers] for whatever
// the link may do, and it learns that from the block too. [Joint.Learn] returns what it has found, and warns of a block
// that does not fit.
//
// A slot is the time of one vector. Each slot is detected by expectation propagation (EP),
// against what all the other slots say of the link, so that an error cannot
// confirm itself. The slot then sends the link a Gaussian message. After some
// rounds of such updates, the search of [List] gives each slot's LLRs. Every step allows
// for the network's [comparator.Impairment].
//
// Noise more than 39 dB under the strongest sample is taken to be at that level, since a channel
// that is learnt from sharper outputs grows too sure of itself.
//
// The messages treat the antennas one by one. A prior that correlates them does not spread what
// the data say from one to another. Without those three options the full prior is used for the pilots, which
// go through [estimate.NewEP]. With any of them the pilots are slots like the rest.
//
// A Joint may be shared between goroutines. It allocates its beliefs for each block.
type Joint struct {
	blockFrame
	ctx    context.Context
	engine *joint.Flat

	// A block starts from the estimator's estimate. If that is nil, the pilots are slots like the rest, and it
	// starts from the prior.
	estimator *estimate.EP
	prior     flatbelief.Known

	signalVar, noiseVar float64
}

// NewJoint returns the receiver for pilots that are slots × users, and data at a power of signalVar.
// Row t of the pilots is the vector x of slot t, and [estimate.ZadoffChu] gives good ones. The prior is the
// channel's covariance, which is [channel.IID] under Rayleigh fading. The noiseVar is σn².
//
// Without options, the pilots have the cost and the limits of [estimate.NewEP]. Each data vector takes about ten
// times as long as in [EP], or up to fifty times with all options, and keeps O(Nr·Nt + α) values. A block may
// have 65536 data vectors, or fewer if they would take over 2 GiB.
func NewJoint(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, signalVar, noiseVar float64, c *channel.Constellation, opts ...JointOption) (*Joint, error) {
	o, err := newJointOptions(net, opts)
	if err != nil {
		return nil, err
	}
	if err := check.First(check.SignalVar("signalVar", signalVar), check.Constellation(c.Bits())); err != nil {
		return nil, err
	}
	covariance := (*realform.Covariance)(prior)
	copied, err := covariance.CheckPilots(pilots, noiseVar)
	if err != nil {
		return nil, err
	}
	antennas, users := prior.Dims()
	if err := check.Network(o.pilotNet.Antennas(), antennas); err != nil {
		return nil, err
	}
	var estimator *estimate.EP
	if !o.learnt.Adaptive() {
		estimator, err = estimate.NewEP(o.pilotNet, pilots, prior, noiseVar)
	}
	if err := check.First(err, check.Network(net.Antennas(), antennas)); err != nil {
		return nil, err
	}

	slots, _ := copied.Dims()
	size := sizeOf(net, users, c)
	size.Interferers = o.learnt.Interferers
	size.Adaptive = o.learnt.Adaptive()
	size.Ageing = o.learnt.Drift.Ageing > 0
	size.Pilots.Slots = slots
	if size.Adaptive {
		if _, err := limit.Joint(size); err != nil {
			return nil, err
		}
	}
	shape := batch.Shape{Scheme: pam.For(c.Bits()), Users: users, Outputs: net.Outputs()}
	return &Joint{
		blockFrame: blockFrame{
			shape:        shape,
			pilotSlots:   slots,
			pilotOutputs: slots * o.pilotNet.Outputs(),
			maxVectors:   limit.JointVectors(size),
		},
		ctx:       o.ctx,
		engine:    joint.NewFlat(o.setup(net, signalVar, noiseVar, c), realform.Rows(copied)),
		estimator: estimator,
		prior:     flatbelief.Known{H: mat.NewCDense(antennas, users, nil), Uncertainty: covariance},
		signalVar: signalVar,
		noiseVar:  noiseVar,
	}, nil
}

// MaxVectors returns the most data vectors that a block may have.
func (j *Joint) MaxVectors() int { return check.OrZero(j).maxVectors }

// DetectBlock sets the bits of a block's data vectors, laid end to end. The
// outputs z have the pilot slots first, and then the data.
func (j *Joint) DetectBlock(bits []byte, z []float64) error {
	return check.OrZero(j).detectBlock(bits, z, j.LLRBlock)
}

// LLRBlock is [Joint.DetectBlock] for ln P(0)/P(1) of each bit.
func (j *Joint) LLRBlock(llr, z []float64) error { return j.detect(llr, z, nil) }

// Refine is [Joint.LLRBlock], and also returns the link in the last slot, as the whole block shows
// it. That link serves later vectors on the same channel, or a new design.
//
// Its Uncertainty takes the antennas for independent, and is optimistic, as EP is
// wherever symbols repeat. At 16x4 with QPSK and 100 vectors, the true MSE is 1.9 times as large at
// 10 dB and 5 times at 30 dB; with 400 vectors, 10 and 50 times. Most of that excess is in the channel's
// overall size, of which signs say little: the estimate is from 6% to 26% too large in those cases.
func (j *Joint) Refine(llr, z []float64) (channel.Link, error) {
	link, _, err := j.Learn(llr, z, nil)
	return link, err
}

// ExtrinsicBlock is [Joint.LLRBlock] given a prior LLR for each data bit, as in [TurboDetector]. In a
// first pass they are all zero. The channel learns from them too.
func (j *Joint) ExtrinsicBlock(llr, z, priors []float64) error {
	if err := checkPriors(priors, llr); err != nil {
		return err
	}
	return j.detect(llr, z, priors)
}

// Learn is [Joint.ExtrinsicBlock], and also returns all that the block has taught the receiver. With nil
// for the priors it is [Joint.Refine] with the findings.
//
// Under a drift, the link's Uncertainty leaves out what is unknown of the last phases, and the ageing of the last
// few slots. Under [WithInterferers], the link has their channels as its Interference. A user's channel is then poorly
// known along those directions, on which detection does not depend.
func (j *Joint) Learn(llr, z, priors []float64) (link channel.Link, findings Findings, err error) {
	s := dense.Borrow()
	defer s.Release()
	block, known, err := j.start(s, llr, z, priors)
	if err != nil {
		return channel.Link{}, Findings{}, err
	}
	last, found, err := j.engine.Learn(j.ctx, s, block, known)
	if err != nil {
		return channel.Link{}, Findings{}, err
	}
	link = channel.Link{SignalVar: j.signalVar, NoiseVar: j.noiseVar, Uncertainty: (*channel.Covariance)(last.Uncertainty)}
	link.H, err = channel.New(last.H)
	if err == nil && last.Interference != nil {
		link.Interference, err = channel.New(last.Interference)
	}
	if err != nil {
		return channel.Link{}, Findings{}, joint.ErrDiverged
	}
	return link, findingsOf(found, powersOf(link.H, link.Uncertainty, link.SignalVar)), nil
}

// detect sets the LLRs of a block, whose priors may be nil.
func (j *Joint) detect(llr, z, priors []float64) error {
	s := dense.Borrow()
	defer s.Release()
	block, known, err := j.start(s, llr, z, priors)
	if err != nil {
		return err
	}
	return j.engine.Detect(j.ctx, s, block, known)
}

// start validates a block, and returns it in memory from s. It also returns what the engine is told of its channel.
func (j *Joint) start(s *dense.Scratch, llr, z, priors []float64) (joint.Block, flatbelief.Known, error) {
	block, err := check.OrZero(j).split(s, llr, z, priors)
	if err != nil {
		return joint.Block{}, flatbelief.Known{}, err
	}
	if j.estimator == nil {
		return block, j.prior, nil
	}
	link, err := j.estimator.Estimate(block.PilotOutputs, j.signalVar)
	return block, flatbelief.Known{H: link.H.Complex(), Uncertainty: (*realform.Covariance)(link.Uncertainty)}, err
}
