package main

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
)

// addClosedForms adds the points of Fig. 8 at one SNR that need no simulation.
func (r *runner) addClosedForms(antennas, users, comparators int, snr float64) {
	pilots, err := estimate.DFT(users, users, 1)
	r.keep(err)
	prior, err := channel.IID(antennas, users)
	r.keep(err)
	noiseVar, err := channel.NoiseVar(snr)
	r.keep(err)
	add := func(metric, receiver string, comparators int, value, stdErr float64) {
		k := key{metric: metric, antennas: antennas, users: users, receiver: receiver, comparators: comparators, snr: snr}
		r.add(k, value, stdErr)
	}

	// The exact MSE of a network is equation (28).
	exactMSE := func(net *comparator.Network) float64 {
		estimator, err := estimate.NewLMMSE(net, pilots, prior, noiseVar)
		r.keep(err)
		return estimator.MSE()
	}
	adcsAlone, err := comparator.New(antennas, nil)
	r.keep(err)
	add("mse_analytic", "none", 0, exactMSE(adcsAlone), 0)
	fullNetwork, err := comparator.Full(antennas)
	r.keep(err)
	add("mse_analytic", "full", fullNetwork.Comparators(), exactMSE(fullNetwork), 0)

	// The random curve is a mean over networks, which are the same ones at each SNR.
	const networks = 100
	src := rand.NewPCG(r.seed, 0)
	mses := make([]float64, networks)
	for i := range mses {
		net, err := comparator.Random(src, antennas, comparators)
		r.keep(err)
		mses[i] = exactMSE(net)
	}
	add("mse_analytic", "random", comparators, stat.Mean(mses, nil), stat.StdErr(stat.StdDev(mses, nil), networks))

	ideal, err := estimate.NewUnquantized(pilots, prior, noiseVar)
	r.keep(err)
	add("mse_analytic", "unquantized", 0, ideal.MSE(), 0)

	// The figure's legend cites the κ of equation (35), but its points follow another formula. Both are drawn.
	kappa, err := estimate.Kappa(antennas, users, comparators, 1, noiseVar)
	r.keep(err)
	add("mse_kappa", "random", comparators, float64(antennas*users)*(1-2*kappa), 0)
	add("mse_approx", "random", comparators, plottedApproximation(antennas, users, comparators, noiseVar), 0)
}

// plottedApproximation returns the formula that gives the points of Fig. 8's "Approximation" to
// every digit, at σx² = 1:
//
//	NrNt(1 - s(1 - (1-2/π)/b)),  s = Nt/(Nt+σn²),  b = 1 + α/2Nr
func plottedApproximation(antennas, users, comparators int, noiseVar float64) float64 {
	s := float64(users) / (float64(users) + noiseVar)
	b := 1 + float64(comparators)/float64(2*antennas)
	return float64(antennas*users) * (1 - s*(1-(1-2/math.Pi)/b))
}
