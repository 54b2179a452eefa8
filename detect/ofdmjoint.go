package detect

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/joint"
	"github.com/onebit-mimo/onebit/internal/model/ofdmep"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// OFDMJoint is [Joint] for a wideband link. A block is the pilot symbols and then any number of data symbols,
// without their prefixes. The outputs and bits of each are laid out as for [OFDMLinear].
//
// It learns the taps, under the prior of [estimate.NewOFDMLinear]. Each tone of each symbol is detected as
// in [OFDMEP], against what all the other tones and symbols say of its response, and sends the taps a
// Gaussian message in return.
//
// It takes the options of Joint, except [WithInterferers]. A slot of a [channel.Drift] is an OFDM symbol
// with its prefix. So a carrier offset of a share ε of the tone spacing is a Carrier of 2πε·(1 + prefix/tones).
// A study in package sim is given 2πε instead, and adds its own prefix.
//
// The receiver follows each user's phase from symbol to symbol. What the phase does within a symbol leaks
// between the tones, and counts as noise, which is 29 dB under the signal for ε = 2%. From one pilot symbol it
// finds an offset of up to about 8% with QPSK. Beyond that the phase slips.
//
// The pilots should have at least twice as many tones, over all their symbols, as the users have strong taps together.
// With fewer, the receiver can settle on a wrong channel that fits the block, so that [Findings.Suspect] misses it.
// Its LLRs are also too sure on a channel of one tap, and for one or two users of 64-QAM above 20 dB.
//
// An OFDMJoint may be shared between goroutines. It allocates its beliefs for each block.
type OFDMJoint struct {
	blockFrame
	ctx      context.Context
	engine   *joint.OFDM
	template ofdm.Link // a link that it has learnt, without the taps and their error
}

// NewOFDMJoint returns the receiver for data at a power of signalVar on each used tone. BPSK is refused.
//
// Let D be the number of taps of all users that have any power, at most 1024. For N tones, each of a symbol's
// few dozen visits takes O(N·Nr·(Nt² + log N) + D³) operations. A symbol keeps O(N·(Nr·Nt + α) + D²) values,
// and a block may have as many as fit in 2 GiB.
func NewOFDMJoint(net *comparator.Network, pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, signalVar, noiseVar float64, c *channel.Constellation, opts ...JointOption) (*OFDMJoint, error) {
	symbols, err := pilots.Symbols()
	if err != nil {
		return nil, err
	}
	o, err := newJointOptions(net, opts)
	if err != nil {
		return nil, err
	}
	antennas, users := prior.Dims()
	err = check.First(
		profile.Validate(),
		check.SignalVar("signalVar", signalVar),
		check.Positive("noiseVar", noiseVar),
		check.Constellation(c.Bits()),
		check.Proper(c.Bits()),
		band.CheckPrior((*realform.Covariance)(prior), len(profile), pilots.Users, pilots.Tones),
		check.Network(net.Antennas(), antennas),
		check.Network(o.pilotNet.Antennas(), antennas),
	)
	if err != nil {
		return nil, err
	}
	if o.learnt.Interferers > 0 {
		return nil, check.Value("interferers is %d, and the wideband joint receiver learns none; add their power to noiseVar", o.learnt.Interferers)
	}

	estimated, lost := limit.EstimatedTaps(profile, pilots.Tones, users)
	tapPrior := band.NewTapPrior(estimated, lost, (*realform.Covariance)(prior))
	size := sizeOf(net, users, c)
	size.Comparators = max(size.Comparators, o.pilotNet.Comparators())
	size.Ageing = o.learnt.Drift.Ageing > 0
	size.Pilots = limit.Pilots{Slots: symbols, Unknowns: len(tapPrior.Taps)}
	size.Band.Tones = pilots.Tones
	if _, err := limit.OFDMJoint(size); err != nil {
		return nil, err
	}

	used := band.Used(pilots.Tones, pilots.Used)
	shape := batch.Shape{Scheme: pam.For(c.Bits()), Users: len(used) * users, Outputs: pilots.Tones * net.Outputs()}
	sizes := ofdmep.Sizes{Antennas: antennas, Users: users, Tones: pilots.Tones, Used: used}
	return &OFDMJoint{
		blockFrame: blockFrame{
			shape:        shape,
			pilotSlots:   symbols,
			pilotOutputs: symbols * pilots.Tones * o.pilotNet.Outputs(),
			maxVectors:   limit.OFDMJointSymbols(size),
		},
		ctx:      o.ctx,
		engine:   joint.NewOFDM(o.setup(net, signalVar, noiseVar, c), sizes, tapPrior, slices.Clone(pilots.X)),
		template: ofdm.Link{Tones: pilots.Tones, Used: slices.Clone(pilots.Used), SignalVar: signalVar, NoiseVar: noiseVar},
	}, nil
}

// MaxVectors returns the most data symbols that a block may have.
func (j *OFDMJoint) MaxVectors() int { return check.OrZero(j).maxVectors }

// DetectBlock sets the bits of a block's data symbols, laid end to end. The outputs z have the pilot
// symbols first, and then the data.
func (j *OFDMJoint) DetectBlock(bits []byte, z []float64) error {
	return check.OrZero(j).detectBlock(bits, z, j.LLRBlock)
}

// LLRBlock is [OFDMJoint.DetectBlock] for ln P(0)/P(1) of each bit.
func (j *OFDMJoint) LLRBlock(llr, z []float64) error { return j.detect(llr, z, nil) }

// Refine is [OFDMJoint.LLRBlock], and also returns the link in the last symbol, as the whole block shows it.
// Its Uncertainty has the error of each user, over the antennas and the used tones. At a high SNR it is
// optimistic, as the channel's size can be off by a decibel.
func (j *OFDMJoint) Refine(llr, z []float64) (ofdm.Link, error) {
	link, _, err := j.Learn(llr, z, nil)
	return link, err
}

// ExtrinsicBlock is [OFDMJoint.LLRBlock] given a prior LLR for each data bit, as in [TurboDetector]. In a
// first pass they are all zero. The channel learns from them too.
func (j *OFDMJoint) ExtrinsicBlock(llr, z, priors []float64) error {
	if err := checkPriors(priors, llr); err != nil {
		return err
	}
	return j.detect(llr, z, priors)
}

// Learn is [OFDMJoint.ExtrinsicBlock], and also returns all that the block has taught the receiver. With nil
// for the priors it is [OFDMJoint.Refine] with the findings. Their Powers are for one used tone.
func (j *OFDMJoint) Learn(llr, z, priors []float64) (ofdm.Link, Findings, error) {
	s := dense.Borrow()
	defer s.Release()
	block, err := check.OrZero(j).split(s, llr, z, priors)
	if err != nil {
		return ofdm.Link{}, Findings{}, err
	}
	last, found, err := j.engine.Learn(j.ctx, s, block)
	if err != nil {
		return ofdm.Link{}, Findings{}, err
	}

	link := j.template
	link.Used = slices.Clone(link.Used)
	ofTaps := make([]float64, len(last.ErrorVars)) // each user's power
	for _, tap := range last.Taps {
		h, err := channel.New(tap)
		if err != nil {
			return ofdm.Link{}, Findings{}, joint.ErrDiverged
		}
		link.Taps = append(link.Taps, h)
		floats.Add(ofTaps, h.Powers())
	}
	powers := floats.AddTo(make([]float64, len(ofTaps)), ofTaps, last.ErrorVars)
	floats.Scale(link.SignalVar, powers)

	// The link's error also has what is unknown of the channel's size.
	floats.AddScaled(last.ErrorVars, last.SizeVar, ofTaps)
	antennas, _ := link.Dims()
	link.Uncertainty, err = channel.UserPowers(antennas, last.ErrorVars)
	if err != nil {
		return ofdm.Link{}, Findings{}, joint.ErrDiverged
	}
	return link, findingsOf(found, powers), nil
}

// detect sets the LLRs of a block, whose priors may be nil.
func (j *OFDMJoint) detect(llr, z, priors []float64) error {
	s := dense.Borrow()
	defer s.Release()
	block, err := check.OrZero(j).split(s, llr, z, priors)
	if err != nil {
		return err
	}
	return j.engine.Detect(j.ctx, s, block)
}
