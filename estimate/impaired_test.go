package estimate_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestImpairedMSEMatchesMonteCarlo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := Rand(rapid.Uint64().Draw(t, "seed"))
		antennas, users, slots := 2+rng.IntN(2), 1+rng.IntN(3), 1+rng.IntN(3)
		prior, pilots := Must(channel.Kronecker{Antenna: 0.7 * float64(rng.IntN(2))}.Covariance(antennas, users)), Must(estimate.DFT(slots, users, 1.5))
		nets := slices.Repeat([]*comparator.Network{impaired(rng, Must(comparator.Random(rng, antennas, 4)))}, slots)
		var e linearEstimator = Must(estimate.NewLeastSquares(nets[0], pilots, prior, 0.2))
		if rng.IntN(3) > 0 {
			nets[rng.IntN(slots)] = impaired(rng, nets[0]) // one slot errs otherwise
			e = Must(estimate.NewSwitchedLMMSE(nets, pilots, prior, 0.2))
		}
		var mse Mean
		for range 600 {
			h := Must(prior.Draw(rng, antennas, users))
			mse.Add(squaredError(Must(e.Estimate(impair(rng, receive(rng, h, pilots, 0.2), nets...), 1)), h))
		}
		mse.Near(t, e.MSE())
	})
}

func TestAnImpairedTrackerIsExactForTwoBlocks(t *testing.T) {
	rng := Rand(1)
	prior := Must(channel.IID(2, 1))
	pilots := Must(estimate.DFT(1, 1, 1))
	net := Must(Must(comparator.Full(2)).Assuming(comparator.Impairment{InputVar: 0.02, FlipRate: 0.15}))
	var surprise Mean
	for range 20000 {
		tracker, h := Must(estimate.NewTracker(net, pilots, prior, 0.01, 0.99)), Must(prior.Draw(rng, 2, 1))
		Must(tracker.Update(impair(rng, receive(rng, h, pilots, 0.01), net), 1))
		h = Must(channel.GaussMarkov(rng, h, 0.99, prior))
		surprise.Add(squaredError(Must(tracker.Update(impair(rng, receive(rng, h, pilots, 0.01), net), 1)), h) - tracker.MSE())
	}
	surprise.Near(t, 0)
}
