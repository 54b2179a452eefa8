package detect

import (
	"math"
	"math/cmplx"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/model/joint"
	"github.com/onebit-mimo/onebit/internal/model/realform"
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

// findingsOf returns the findings of an engine, with the users' powers.
func findingsOf(f joint.Findings, powers []float64) Findings {
	return Findings{
		Powers:    powers,
		Carriers:  f.Carriers,
		Offsets:   f.Offsets,
		FlipRates: f.FlipRates,
		Misfit:    f.Misfit,
		Suspect:   f.Suspect,
	}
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
