package detect

import (
	"math"
	"math/cmplx"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Findings is what a block has taught a joint receiver.
type Findings struct {
	// Powers holds the mean power that an antenna receives from each user. Signs say more of the powers'
	// ratios than of their common size. On a flat link that size comes out too large: by 1 dB at 16x4 and 10 dB,
	// and by several dB at a high SNR with options that the link does not need.
	Powers []float64

	// Carriers holds each user's steady phase step, in radians a slot. It is nil unless
	// [WithDrift] has allowed for a Carrier.
	Carriers []float64

	// Offsets and FlipRates have an element for each output, and are nil without [WithUnknownBoard]. An
	// offset is in the units of the samples. The flip rate is near 1 for an output that is inverted, and near
	// a half for one that is stuck or wired to other samples. The offset of a stuck or miswired output
	// means nothing.
	Offsets, FlipRates []float64

	// Misfit is how far the worst user's symbols lie from its constellation and its pilots: their mean square
	// distance, over what the model expects. It is near 1 if the block fits the model. [ExamineBoard]
	// has a measure of its own, on the same scale.
	Misfit float64

	// Suspect says that the Misfit is too large for chance, so that the LLRs should not be trusted. The
	// receiver may have lost a user's phase, or the link may do what no option has allowed for.
	// docs/choosing.md says how often this warning is right on a flat link.
	Suspect bool
}

// findings returns what the beliefs hold, in new memory. It needs the sites that learn has left, so it
// comes before decide.
func (r *refinement) findings(s *dense.Scratch) (channel.Link, Findings, error) {
	fit := r.fit(s) // This also leaves the beliefs at the last stretch.
	findings, turns := r.report(fit)
	link, err := r.link(turns)
	if err != nil {
		return channel.Link{}, Findings{}, err
	}
	findings.Powers = powersOf(link.H, link.Uncertainty, link.SignalVar)
	return link, findings, nil
}

// link returns the link of the belief, with each user's channel multiplied by its turn.
func (r *refinement) link(turns []complex128) (channel.Link, error) {
	if len(r.schedule.Stretches) == 0 {
		return r.pilotLink, nil // Without data slots, the estimate keeps the antennas' correlation.
	}
	h, uncertainty := r.belief.Estimate(turns)
	link := channel.Link{
		SignalVar:   r.signalVar,
		NoiseVar:    r.training.noiseVar,
		Uncertainty: (*channel.Covariance)(uncertainty),
	}
	var err error
	link.H, err = channel.New(h)
	if err == nil && r.interferers > 0 {
		link.Interference, err = channel.New(r.belief.Interference())
	}
	if err != nil {
		return channel.Link{}, errDiverged
	}
	return link, nil
}

// powersOf returns the mean power that an antenna receives from each user through a channel and its error.
func powersOf(mean *channel.Matrix, errors *channel.Covariance, signalVar float64) []float64 {
	antennas, users := mean.Dims()
	h := mean.Complex()
	uncertainty := (*realform.Covariance)(errors)
	powers := make([]float64, users)
	for user := range powers {
		sum := 0.0
		for antenna := range antennas {
			re := realform.Index(antennas, users, antenna, user)
			im := realform.Index(antennas, users, antennas+antenna, user)
			sum += math.Pow(cmplx.Abs(h.At(antenna, user)), 2)
			sum += uncertainty.At(re, re) + uncertainty.At(im, im)
		}
		powers[user] = signalVar * sum / float64(antennas)
	}
	return powers
}

// fit measures how far each stream of each slot lies from what the constellation or its pilot allows.
func (r *refinement) fit(s *dense.Scratch) learn.Fit {
	fit := learn.NewFit(r.frame.Users)
	r.eachStretch(s, r.schedule.All(), func(stretch int, _ []ep.Fault) {
		r.eachGroup(s, stretch, func(number int) {
			group := &r.slots.groups[number]
			solver := r.solverOf(group)
			solver.Use(r.cavity.Models(&r.slots.messages[number]))
			solver.Resume(&r.slots.states[number])
			solver.Infer() // The sites stay as they are, so the faults do not matter.
			for lane := range group.Vectors {
				r.fitSlot(fit, group, lane)
			}
		})
	})
	return fit
}

// fitSlot adds the slot in one lane of a group that its solver holds.
func (r *refinement) fitSlot(fit learn.Fit, group *slotGroup, lane int) {
	for stream := range r.frame.Streams() {
		evidence := r.solverOf(group).Extrinsic(stream, lane)
		user := stream % r.frame.Users
		if r.turning() {
			// An error in the phase adds some of the user's other stream, if it has two.
			_, phaseVar := r.phases[user].Cavity(group.first + lane)
			evidence = evidence.Widened(phaseVar * float64(r.senders.Axes-1))
		}
		mean, variance := 1.0, 0.0 // of a pilot's stream
		if !group.pilots {
			v := group.Vector(lane)
			mean, variance = r.frame.Scheme.Posterior(evidence, v.Prior(stream))
		}
		fit.Add(user, evidence, mean, variance)
	}
}
