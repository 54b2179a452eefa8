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

// findings returns what the beliefs hold, in new memory. It needs the sites that learn has left, so it
// comes before decide.
func (r *refinement) findings(s *dense.Scratch) (channel.Link, Findings, error) {
	fit := r.fit(s) // which leaves the beliefs at the last stretch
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
		return r.pilotLink, nil // which still has the antennas' correlation
	}
	h, uncertainty := r.belief.Estimate(turns)
	link := channel.Link{SignalVar: r.signalVar, NoiseVar: r.training.noiseVar, Uncertainty: (*channel.Covariance)(uncertainty)}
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
	h, uncertainty := mean.Complex(), (*realform.Covariance)(errors)
	powers := make([]float64, users)
	for user := range powers {
		sum := 0.0
		for antenna := range antennas {
			re, im := realform.Index(antennas, users, antenna, user), realform.Index(antennas, users, antennas+antenna, user)
			sum += math.Pow(cmplx.Abs(h.At(antenna, user)), 2)
			sum += uncertainty.At(re, re) + uncertainty.At(im, im)
		}
		powers[user] = signalVar * sum / float64(antennas)
	}
	return powers
}

// fit holds each stream of each slot against what all else says of it.
func (r *refinement) fit(s *dense.Scratch) learn.Fit {
	fit := learn.NewFit(r.frame.users)
	r.eachStretch(s, r.schedule.All(), func(stretch int, _ []ep.Fault) {
		r.eachGroup(s, stretch, func(number int) {
			group := &r.slots.groups[number]
			solver := r.solverOf(group)
			solver.Use(r.cavity.Models(&r.slots.messages[number]))
			solver.Resume(&r.slots.states[number])
			solver.Infer() // from the sites as they stand, for which the faults do not matter
			for lane := range group.vectors {
				r.fitSlot(fit, group, lane)
			}
		})
	})
	return fit
}

// fitSlot adds the slot in one lane of a group that its solver holds.
func (r *refinement) fitSlot(fit learn.Fit, group *slotGroup, lane int) {
	for stream := range r.frame.streams() {
		evidence := r.solverOf(group).Extrinsic(stream, lane)
		user := stream % r.frame.users
		if r.turning() { // An error in the phase moves the stream by its user's other one.
			_, phaseVar := r.phases[user].Cavity(group.first + lane)
			evidence = evidence.Widened(phaseVar * float64(r.senders.Axes-1))
		}
		mean, variance := 1.0, 0.0 // of a pilot's stream
		if !group.pilots {
			v := r.frame.vector(&group.block, lane)
			mean, variance = r.frame.scheme.Posterior(evidence, v.priors.ofStream(stream))
		}
		fit.Add(user, evidence, mean, variance)
	}
}
