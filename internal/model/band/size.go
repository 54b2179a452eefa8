package band

import (
	"math"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// SizeVariance returns the variance of the logarithm of an estimate's size that EP overlooks. The front
// end has sampled the pilots at the given number of times. A real sample's signal has the given
// power, relative to the noise's.
//
// EP gives all of an antenna's samples one precision. But a sign says something only where its sample is near
// zero, and a change of size moves those samples least. A sign of u plus unit noise has about the information
// (2/π)·exp(-2u²/π) on u. Over Gaussian u of the power ρ, that is (2/π)·ρ/(1 + 4ρ/π)^(3/2) on the log-size,
// where EP claims (2/π)·ρ/(1 + 4ρ/π)^(1/2). The prior of D complex taps adds 4D to each.
//
// Antennas that comparators join can only change their size together, so each such group pools its information.
func (p TapPrior) SizeVariance(front *signs.Front, times int, power float64) float64 {
	taps := p.effectiveTaps()
	if taps == 0 {
		return 0
	}
	groups := float64(joinedGroups(front))
	antennas := float64(front.Samples() / 2)
	signsPerGroup := float64(times*len(front.Rows())) / groups
	widening := 1 + 4*power/math.Pi

	// These are the amounts of information on the log-size of one group.
	fromPrior := 4 * taps * antennas / groups
	claimed := signsPerGroup * 2 / math.Pi * power / math.Sqrt(widening)
	actual := claimed / widening
	return 1/(fromPrior+actual) - 1/(fromPrior+claimed)
}

// effectiveTaps returns (Σv)²/Σv² over the taps' variances v, which is their number if all are equal.
// It is 0 if no tap has any power.
func (p TapPrior) effectiveTaps() float64 {
	largest := 0.0
	for _, tap := range p.Taps {
		largest = max(largest, tap.Std)
	}
	if largest == 0 {
		return 0
	}
	var sum, squares float64
	for _, tap := range p.Taps {
		variance := math.Pow(tap.Std/largest, 2) // relative, so that its square cannot overflow
		sum += variance
		squares += variance * variance
	}
	return sum * sum / squares
}

// joinedGroups returns the number of groups of antennas that comparators join.
func joinedGroups(front *signs.Front) int {
	antennas := front.Samples() / 2
	wires := simple.NewUndirectedGraph()
	for antenna := range antennas {
		wires.AddNode(simple.Node(antenna))
	}
	for _, row := range front.Rows() {
		if row.Minus == signs.Ground {
			continue
		}
		from := simple.Node(row.Plus % antennas)
		to := simple.Node(row.Minus % antennas)
		if from != to {
			wires.SetEdge(simple.Edge{F: from, T: to})
		}
	}
	return len(topo.ConnectedComponents(wires))
}
