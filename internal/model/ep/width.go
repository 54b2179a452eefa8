package ep

import "github.com/onebit-mimo/onebit/internal/numeric/lanes"

// mostLaneValues is the most values in F, over all lanes. A round goes through three matrices of
// that size, and once they outgrow a level 2 cache, one vector at a time is as fast.
const mostLaneValues = 1 << 16

// mostLaneSites is the most outputs for which a solver has lanes. It is a bound on memory: the sites then take 25 MiB.
const mostLaneSites = 1 << 15

// EP runs in float32 while the strongest sample has from leastCompactPower to mostCompactPower times the
// noise's power. Under that range the evidence would be lost in its sum with the prior, and above it the
// noise in its sum with the signal. At the top, 99.9% of LLRs are still within 1e-3 of those from float64.
const leastCompactPower, mostCompactPower = 1e-2, 1e3

// leastCompactFlipRate is the least flip rate, other than none, at which EP runs in float32. A smaller one
// would be lost beside the floor of lanes.Exp.
const leastCompactFlipRate = 1e-6

// Workload is what decides the width at which many problems of one kind are solved.
type Workload struct {
	Sources int     // the columns of F
	Power   float64 // of the strongest sample, over the noise's

	// NeedsFloat64 says that float32 is too coarse at any power.
	NeedsFloat64 bool
}

// Width returns the most lanes that stay in cache and are precise enough, if F has so many rows.
func (load Workload) Width(samples int) lanes.Width {
	switch {
	case samples*load.Sources*int(lanes.Widest) > mostLaneValues:
		return lanes.One
	case load.NeedsFloat64 || load.Power < leastCompactPower || load.Power > mostCompactPower:
		return lanes.Widest
	}
	return lanes.Compact
}

// Width returns the fastest width of a [Solver] for many vectors of the network's outputs.
func (n *Network) Width(load Workload) lanes.Width {
	if len(n.links) > mostLaneSites || !n.layout().worthIt {
		return lanes.One
	}
	load.NeedsFloat64 = load.NeedsFloat64 || n.rareFlips
	return load.Width(n.Samples())
}

// LikelihoodWidth returns the fastest width for [LogLikelihoods] of the network's outputs, given the power of the
// strongest sample over the noise's. They need no solver and no F in lanes, so only the precision limits it.
func (n *Network) LikelihoodWidth(power float64) lanes.Width {
	return Workload{Power: power, NeedsFloat64: n.rareFlips}.Width(n.Samples())
}
