package joint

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

// firstHint returns the directions in which the ADCs' outputs are strongest, outside those of the users. On an
// unknown board it first takes out their mean, which the offsets give them.
func (b *flatBlock) firstHint(s *dense.Scratch) [][]complex128 {
	antennas := b.net.Samples() / 2
	samples := make([][]complex128, b.firstData+b.Data.Vectors)
	sum := make([]complex128, antennas)
	for slot := range samples {
		z := b.outputsOf(learn.Span{First: slot, End: slot + 1})
		samples[slot] = make([]complex128, antennas)
		realform.Join(samples[slot], z[:antennas], z[antennas:2*antennas])
		cmplxs.Add(sum, samples[slot])
	}
	if b.options.UnknownBoard {
		for _, sample := range samples {
			cmplxs.AddScaled(sample, complex(-1/float64(len(samples)), 0), sum)
		}
	}
	users := b.channel.Columns(s)[:b.senders.Users]
	return learn.StrongestDirections(samples, users, b.senders.Interferers)
}

// betterHint detects the pilot slots as if their symbols were unknown and Gaussian. It returns what
// [learn.ReceivedPilots.Unconfuse] makes of that.
func (b *flatBlock) betterHint(s *dense.Scratch) [][]complex128 {
	received := learn.NewReceivedPilots(b.senders.Users, b.senders.Interferers)
	b.eachStretch(learn.Span{End: b.dataStretches.First}, func(at stretch) {
		b.eachGroup(s, at, func(g group) {
			posterior := b.resume(&g, at.board.Faults).Start(b.senders.Priors(false))
			batch.FitGaussian(s, posterior)
			for lane := range g.slots.Len() {
				b.receivePilots(received, posterior.Gaussian, g.slots.First+lane, lane)
			}
		})
	})
	if b.ctx.Err() != nil {
		return nil
	}
	return received.Unconfuse(b.channel.Columns(s))
}

// receivePilots adds the symbols that have been found for a pilot slot, in the given lane.
func (f *Flat) receivePilots(received *learn.ReceivedPilots, found ep.Gaussian, slot, lane int) {
	for user := range received.Users {
		mean, variance := f.senders.Symbol(found, user, lane)
		gain := f.pilotGain(slot, user)
		u := &received.Users[user]
		u.Sent = append(u.Sent, f.pilots[slot][user]/complex(f.amplitude, 0))
		u.Detected = append(u.Detected, mean*gain)
		power := real(gain)*real(gain) + imag(gain)*imag(gain)
		u.Variance += variance * power / float64(len(f.pilots))
	}
	for i := range received.Interferers {
		mean, _ := f.senders.Symbol(found, f.senders.Users+i, lane)
		received.Interferers[i] = append(received.Interferers[i], mean)
	}
}
