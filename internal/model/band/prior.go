package band

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
)

// TapPrior is the prior of the taps that a receiver estimates. Taps and antennas are independent, and all
// antennas have the same prior.
type TapPrior struct {
	Taps   []Tap     // user by user, and then by delay
	Unseen []float64 // by user: the power of the taps that are not estimated
}

// Tap is one user's tap, with the deviation of its real part.
type Tap struct {
	Delay, User int
	Std         float64
}

// CheckPrior requires a prior and a profile that fit pilots with the given numbers of users and tones.
func CheckPrior(prior *realform.Covariance, taps, users, tones int) error {
	antennas, priorUsers := check.OrZero(prior).Size()
	if antennas == 0 {
		return check.Unmade("prior")
	}
	if priorUsers != users || taps > tones {
		return check.Shape("the prior has %d users and the profile %d taps, want the pilots' %d users and at most %d", priorUsers, taps, users, tones)
	}
	return nil
}

// NewTapPrior lists the taps of a profile that have any power. The argument lost is the total power of the
// taps that were left out of the profile. Each user's taps are scaled by its mean power in the prior.
func NewTapPrior(profile []float64, lost float64, prior *realform.Covariance) TapPrior {
	var p TapPrior
	antennas, users := prior.Size()
	for user := range users {
		variance := 0.0 // of a real entry of the user's channel, averaged over the samples
		for sample := range 2 * antennas {
			i := realform.Index(antennas, users, sample, user)
			variance += max(prior.At(i, i), 0) / float64(2*antennas)
		}
		p.Unseen = append(p.Unseen, 2*lost*variance)
		for delay, power := range profile {
			if power > 0 {
				p.Taps = append(p.Taps, Tap{Delay: delay, User: user, Std: math.Sqrt(power * variance)})
			}
		}
	}
	return p
}
