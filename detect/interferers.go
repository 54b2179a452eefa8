package detect

import (
	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

const (
	// A hint has hintWeight times the precision of an interferer's prior. From 2 to 10 did equally well.
	hintWeight = 4

	// A block is started at most mostStarts times. The third start saves a few blocks, and any later one none.
	mostStarts = 3
)

// signsOfSamples returns the ADCs' outputs in each slot as complex samples. On an unknown board it
// takes out their mean, which the offsets give them.
func (r *refinement) signsOfSamples() [][]complex128 {
	antennas := r.net.Samples() / 2
	var samples [][]complex128
	sum := make([]complex128, antennas)
	for _, group := range r.slots.groups {
		z := dense.Over(group.Z, group.Outputs)
		for slot := range z.Rows {
			sample := make([]complex128, antennas)
			realform.Join(sample, z.Row(slot)[:antennas], z.Row(slot)[antennas:2*antennas])
			cmplxs.Add(sum, sample)
			samples = append(samples, sample)
		}
	}
	if r.unknownBoard {
		for _, sample := range samples {
			cmplxs.AddScaled(sample, complex(-1/float64(len(samples)), 0), sum)
		}
	}
	return samples
}

// betterHint detects the pilot slots as if their symbols were unknown and Gaussian. It returns what
// [learn.Unconfuse] makes of that.
func (r *refinement) betterHint(s *dense.Scratch) [][]complex128 {
	received := learn.NewReceivedPilots(r.frame.Users, r.interferers)
	var columns [][]complex128
	r.eachStretch(s, r.schedule.All(), func(stretch int, faults []ep.Fault) {
		if r.schedule.Stretches[stretch].First >= r.firstData {
			return
		}
		columns = r.belief.Columns()
		r.eachGroup(s, stretch, func(number int) {
			solver := r.pilotSolver
			group := &r.slots.groups[number]
			solver.Use(r.cavity.Models(&r.slots.messages[number]))
			solver.Resume(&r.slots.states[number])
			solver.Assume(faults, group.Z)
			solver.Start()
			solver.FixKnownSources(r.senders, false)
			batch.FitGaussian(s, solver)
			for lane := range group.Vectors {
				r.receivePilots(received, group.first+lane, lane)
			}
		})
	})
	if r.ctx.Err() != nil {
		return nil
	}
	return received.Unconfuse(columns)
}

// receivePilots adds the slot in one lane of the pilots' solver.
func (r *refinement) receivePilots(received *learn.ReceivedPilots, slot, lane int) {
	for user := range received.Users {
		mean, variance := r.pilotSolver.Symbol(r.senders, user, lane)
		gain := r.pilotGain(slot, user)
		u := &received.Users[user]
		u.Sent = append(u.Sent, r.training.pilots[slot][user]/complex(r.amplitude, 0))
		u.Detected = append(u.Detected, mean*gain)
		power := real(gain)*real(gain) + imag(gain)*imag(gain)
		u.Variance += variance * power / float64(r.pilotSlots)
	}
	for i := range received.Interferers {
		mean, _ := r.pilotSolver.Symbol(r.senders, r.frame.Users+i, lane)
		received.Interferers[i] = append(received.Interferers[i], mean)
	}
}
