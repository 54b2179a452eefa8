package band

import (
	"math"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// SizeVariance returns the variance of the logarithm of an estimate's size that EP overlooks. The front end has taken
// so many times, at which a real sample's signal had the given power over the noise's.
//
// EP gives all of an antenna's samples one precision. But a sign says something only where its sample is near
// zero, and a change of size moves those samples least. A sign of u plus unit noise has about the information
// (2/π)·exp(-2u²/π) on u. Over Gaussian u of the power ρ, that is (2/π)·ρ/(1 + 4ρ/π)^(3/2) on the log-size,
// where EP claims (2/π)·ρ/(1 + 4ρ/π)^(1/2). The prior of D complex taps adds 4D to each.
//
// Antennas that comparators join can only change their size together, and pool all of that.
func (p TapPrior) SizeVariance(front *signs.Front, times int, power float64) float64 {
	var sum, squares float64
	largest := 0.0
	for _, tap := range p.Taps {
		largest = max(largest, tap.Std)
	}
	if largest == 0 {
		return 0
	}
	for _, tap := range p.Taps {
		variance := math.Pow(tap.Std/largest, 2)
		sum += variance
		squares += variance * variance
	}
	taps := sum * sum / squares // as if they had equal powers

	groups := float64(joinedGroups(front))
	prior := 4 * taps * float64(front.Samples()/2) / groups
	widening := 1 + 4*power/math.Pi
	claimed := float64(times*len(front.Rows())) / groups * 2 / math.Pi * power / math.Sqrt(widening)
	return 1/(prior+claimed/widening) - 1/(prior+claimed)
}

// joinedGroups returns the number of groups of antennas that comparators join.
func joinedGroups(front *signs.Front) int {
	antennas, wires := front.Samples()/2, simple.NewUndirectedGraph()
	for antenna := range antennas {
		wires.AddNode(simple.Node(antenna))
	}
	for _, row := range front.Rows() {
		if row.Minus != signs.Ground && row.Plus%antennas != row.Minus%antennas {
			wires.SetEdge(simple.Edge{F: simple.Node(row.Plus % antennas), T: simple.Node(row.Minus % antennas)})
		}
	}
	return len(topo.ConnectedComponents(wires))
}
