package detect

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// droppedMass adds up the probability of the branches that a tree search drops, over that of the outputs.
//
// A branch has fixed some streams, each at a variance C. With the others still Gaussian, its share is
// exp(-cost/2)/Π√C. Its completions are taken to have that share on average, each times its prior.
type droppedMass struct {
	axis   *pam.Axis
	priors priors

	logScale float64 // of a branch at the present depth: -½·Σ ln C, plus the log-sum of its completions' priors
	logSum   float64
}

func newDroppedMass(axis *pam.Axis, priors priors, streams int) droppedMass {
	d := droppedMass{axis: axis, priors: priors, logSum: -math.MaxFloat64}
	for stream := range streams {
		d.logScale += d.logPriorSum(stream)
	}
	return d
}

// logPriorSum returns the logarithm of the sum of a stream's priors over its labels, as [pam.Prior.Of] gives them.
func (d *droppedMass) logPriorSum(stream int) (sum float64) {
	prior := d.priors.ofStream(stream)
	if len(prior) == 0 {
		return float64(d.axis.Bits) * math.Ln2
	}
	for _, llr := range prior {
		sum += addLogs(0, -llr)
	}
	return sum
}

// add takes the costs of the branches that fix one more stream at a variance, and the numbers of those that
// are kept. It overwrites work, which is as long as the costs.
func (d *droppedMass) add(stream int, variance float64, costs []float64, kept []int32, work []float64) {
	d.logScale -= d.logPriorSum(stream) + lanes.Log(variance)/2
	if len(kept) == len(costs) {
		return
	}
	shares := floats.ScaleTo(work[:len(costs)], -0.5, costs)
	for _, branch := range kept {
		shares[branch] = -math.MaxFloat64
	}
	largest := kernel.Largest(shares)
	floats.AddConst(-largest, shares)
	kernel.Exp(shares)
	d.logSum = addLogs(d.logSum, d.logScale+largest+lanes.Log(floats.Sum(shares)))
}

// addLogs returns ln(eᵃ + eᵇ).
func addLogs(a, b float64) float64 {
	const negligible = 37 // e⁻³⁷ is lost in the rounding of 1.
	larger := max(a, b)
	gap := math.Abs(a - b)
	if gap > negligible {
		return larger
	}
	return larger + lanes.Log(1+lanes.Exp(-gap))
}
