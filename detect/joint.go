package detect

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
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
	jointOptions
	blockFrame
	pilotShape batch.Shape
	net        *ep.Network
	training   training
	signalVar  float64
}

// training is the pilots of a joint receiver.
type training struct {
	estimator *estimate.EP   // nil if the pilots are slots like the rest
	pilots    [][]complex128 // by slot and user
	net       *ep.Network
	prior     *realform.Covariance
	noiseVar  float64
}

func (o *jointOptions) newTraining(pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (training, error) {
	t := training{prior: (*realform.Covariance)(prior), noiseVar: noiseVar}
	copied, err := t.prior.CheckPilots(pilots, noiseVar)
	if err != nil {
		return training{}, err
	}
	antennas, _ := prior.Dims()
	if err := check.Network(o.pilotNet.Antennas(), antennas); err != nil {
		return training{}, err
	}
	t.pilots = realform.Rows(copied)
	t.net = o.network(o.pilotNet)
	if !o.adaptive() {
		t.estimator, err = estimate.NewEP(o.pilotNet, pilots, prior, noiseVar)
	}
	return t, err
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
	training, err := o.newTraining(pilots, prior, noiseVar)
	if err != nil {
		return nil, err
	}
	antennas, users := prior.Dims()
	if err := check.Network(net.Antennas(), antennas); err != nil {
		return nil, err
	}

	slots := len(training.pilots)
	size := sizeOf(net, users, c)
	size.Interferers = o.interferers
	size.Adaptive = o.adaptive()
	size.Ageing = o.drift.Ageing > 0
	size.Pilots.Slots = slots
	if size.Adaptive {
		if _, err := limit.Joint(size); err != nil {
			return nil, err
		}
	}
	return &Joint{
		jointOptions: o,
		blockFrame: blockFrame{
			frame:        frame{Shape: batch.Shape{Scheme: pam.For(c.Bits()), Users: users, Outputs: net.Outputs()}, checkOutputs: checkSigns},
			pilotSlots:   slots,
			pilotOutputs: slots * o.pilotNet.Outputs(),
			maxVectors:   limit.JointVectors(size),
		},
		pilotShape: batch.Shape{Scheme: pam.For(c.Bits()), Users: users, Outputs: o.pilotNet.Outputs()},
		net:        o.network(net),
		training:   training,
		signalVar:  signalVar,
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
func (j *Joint) LLRBlock(llr, z []float64) error { return j.run(llr, z, nil, nil) }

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
	return j.run(llr, z, priors, nil)
}

// Learn is [Joint.ExtrinsicBlock], and also returns all that the block has taught the receiver. With nil
// for the priors it is [Joint.Refine] with the findings.
//
// Under a drift, the link's Uncertainty leaves out what is unknown of the last phases, and the ageing of the last
// few slots. Under [WithInterferers], the link has their channels as its Interference. A user's channel is then poorly
// known along those directions, on which detection does not depend.
func (j *Joint) Learn(llr, z, priors []float64) (link channel.Link, findings Findings, err error) {
	err = j.run(llr, z, priors, func(s *dense.Scratch, r *refinement) (err error) {
		link, findings, err = r.findings(s)
		return err
	})
	if err != nil {
		return channel.Link{}, Findings{}, err
	}
	return link, findings, nil
}

// run detects a block, whose priors may be nil. Unless it is nil, inspect gets the beliefs before the decisions.
func (j *Joint) run(llr, z, priors []float64, inspect func(*dense.Scratch, *refinement) error) error {
	s := dense.Borrow()
	defer s.Release()
	pilotOutputs, data, err := check.OrZero(j).split(s, llr, z, priors)
	if err != nil {
		return err
	}
	r, err := j.refine(s, pilotOutputs, &data)
	if err != nil {
		return err
	}
	defer r.release()

	var inspectErr error
	if inspect != nil && j.ctx.Err() == nil {
		inspectErr = inspect(s, r)
	}
	r.decide(s)
	return check.First(j.ctx.Err(), checkConverged(llr), inspectErr)
}
