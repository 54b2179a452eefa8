package learn

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/pam"
)

// A user is suspect if its mean of p·(m-x)² exceeds suspectBase by suspectDeviations standard deviations. The base
// allows for EP, whose evidence is up to a fifth too sharp on a block that fits. docs/choosing.md counts the
// false alarms and the misses that these values give.
const suspectBase, suspectDeviations = 1.2, 4

// Fit measures how well each user's streams fit the model.
//
// The evidence on a stream x is a Gaussian of some mean m and precision p. If the model holds, then
// p·(m-x)² has the mean 1. The log-probability of the outputs would be a worse measure, since a wrong
// model can restore it by a change in the channel's size.
type Fit []userFit

type userFit struct {
	sum   float64
	count int
}

// NewFit returns the measure before any stream.
func NewFit(users int) Fit { return make(Fit, users) }

// Add takes in the evidence on one stream of a user, and the mean and variance of its posterior.
func (f Fit) Add(user int, evidence pam.Evidence, mean, variance float64) {
	const leastPrecision = 1e-2 // under which the evidence may be rounding
	if evidence.Precision < leastPrecision {
		return
	}
	residual := evidence.Slope/evidence.Precision - mean
	f[user].sum += evidence.Precision * (residual*residual + variance)
	f[user].count++
}

// Worst returns the largest of the users' means, or 1 if there has been no evidence. It also reports
// whether any is too large for chance.
func (f Fit) Worst() (misfit float64, suspect bool) {
	for _, user := range f {
		if user.count == 0 {
			continue
		}
		mean := user.sum / float64(user.count)
		deviation := math.Sqrt(2 / float64(user.count)) // of a mean of squared standard normals
		misfit = max(misfit, mean)
		suspect = suspect || mean > suspectBase+suspectDeviations*deviation
	}
	if misfit == 0 {
		return 1, false
	}
	return misfit, suspect
}
