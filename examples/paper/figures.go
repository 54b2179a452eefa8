package main

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/sim"
)

var figures = map[int]func(*runner){3: fig3, 4: fig4, 5: fig5, 6: fig6, 7: fig7, 8: fig8, 9: fig9, 10: fig10}

var (
	none        = sim.Receiver{Name: "none"}
	full        = sim.Receiver{Name: "full", Design: sim.Full{}}
	adc2        = sim.Receiver{Name: "adc2", Quantizer: bussgang.TwoBit()}
	adc3        = sim.Receiver{Name: "adc3", Quantizer: bussgang.ThreeBit()}
	unquantized = sim.Receiver{Name: "unquantized", Unquantized: true}
)

func random(n int) sim.Receiver {
	return sim.Receiver{Name: "random", Design: sim.Random{Comparators: n}}
}
func greedy(n int) sim.Receiver {
	return sim.Receiver{Name: "greedy", Design: sim.Greedy{Comparators: n}}
}
func sinr(n int) sim.Receiver {
	return sim.Receiver{Name: "sinr", Design: sim.SequentialSINR{Comparators: n}}
}

// plain makes a receiver ignore the uncertainty of its channel.
func plain(r sim.Receiver, suffix string) sim.Receiver {
	r.Name, r.Plain = r.Name+suffix, true
	return r
}

func with(s sim.Study, receivers ...sim.Receiver) sim.Study {
	s.Receivers = receivers
	return s
}

// decibels steps by 5 dB.
func decibels(first, last float64) (snr []float64) {
	for ; first <= last; first += 5 {
		snr = append(snr, first)
	}
	return snr
}

// Fig. 3: two comparators against one more antenna.
func fig3(r *runner) {
	for _, antennas := range []int{8, 16} {
		s := sim.Study{Antennas: antennas, Users: 3, SNR: decibels(-10, 30), Channels: 8000, Vectors: 500}
		r.run(with(s, none, random(2), sinr(2), greedy(2)))
		s.Antennas++
		r.run(with(s, none))
	}
}

// Fig. 4: BER under Rayleigh fading. The multi-bit ADCs have fixed thresholds,
// so the paper normalizes their channels.
func fig4(r *runner) {
	s := sim.Study{Antennas: 16, Users: 4, SNR: decibels(-10, 30), Channels: 4000, Vectors: 1000}
	r.run(with(s, none, random(32), sinr(32), greedy(32)))
	s.SNR = decibels(-10, 5)
	r.run(with(s, full, unquantized))
	s.SNR, s.Vectors, s.Normalize = decibels(-10, 10), 20, true
	r.run(with(s, adc2, adc3))
}

// Fig. 5: larger arrays. The paper leaves out the greedy design as too costly.
func fig5(r *runner) {
	s := sim.Study{Antennas: 32, Users: 8, SNR: decibels(-10, 30), Channels: 800, Vectors: 1000}
	r.run(with(s, none, random(64), sinr(64), greedy(64)))
	s.SNR, s.Channels, s.Vectors = decibels(-10, 5), 100, 4000
	r.run(with(s, full, unquantized))

	s = sim.Study{Antennas: 64, Users: 15, SNR: decibels(-15, 20), Channels: 100, Vectors: 2000}
	r.run(with(s, none, random(128), sinr(128), greedy(128), unquantized))
}

// Fig. 6: path loss. The paper states no least distance; see docs/paper.md.
func fig6(r *runner) {
	s := sim.Study{
		Antennas: 16, Users: 4, SNR: decibels(-10, 30), Channels: 4000, Vectors: 300,
		Model: channel.PathLoss{Radius: 500, MinDistance: 40, Exponent: 3},
	}
	r.run(with(s, none, random(32), sinr(32), greedy(32), full, unquantized))
	s.Vectors, s.Normalize = 10, true
	r.run(with(s, adc2, adc3))
}

// Fig. 7: sum rate with perfect knowledge.
func fig7(r *runner) {
	for _, antennas := range []int{8, 16} {
		s := sim.Study{Metric: sim.SumRate, Antennas: antennas, Users: 3, SNR: decibels(-20, 30), Channels: 2000}
		r.run(with(s, none, random(2*antennas), greedy(2*antennas), full))
	}
}

// Fig. 8: channel estimation, simulated, exact and approximated.
func fig8(r *runner) {
	const antennas, users, comparators, networks = 16, 4, 32, 100
	s := sim.Study{Metric: sim.EstimationMSE, Knowledge: sim.Estimated, Antennas: antennas, Users: users, SNR: decibels(-10, 30), Channels: 4000}
	r.run(with(s, none, random(comparators), full, adc2, adc3, unquantized))

	pilots, err := estimate.DFT(users, users, 1)
	r.keep(err)
	prior, err := channel.IID(antennas, users)
	r.keep(err)
	for _, snr := range s.SNR {
		noiseVar, err := channel.NoiseVar(snr)
		r.keep(err)
		src := rand.NewPCG(r.seed, 0)
		add := func(metric, receiver string, comparators int, value, stdErr float64) {
			r.add(key{metric: metric, antennas: antennas, users: users, receiver: receiver, comparators: comparators, snr: snr}, value, stdErr)
		}
		exact := func(net *comparator.Network, err error) float64 {
			r.keep(err)
			e, err := estimate.NewLMMSE(net, pilots, prior, noiseVar)
			r.keep(err)
			return e.MSE()
		}
		add("mse_analytic", "none", 0, exact(comparator.New(antennas, nil)), 0)
		add("mse_analytic", "full", antennas*(2*antennas-1), exact(comparator.Full(antennas)), 0)
		draws := make([]float64, networks)
		for i := range draws {
			draws[i] = exact(comparator.Random(src, antennas, comparators))
		}
		add("mse_analytic", "random", comparators, stat.Mean(draws, nil), stat.StdErr(stat.StdDev(draws, nil), networks))
		ideal, err := estimate.NewUnquantized(pilots, prior, noiseVar)
		r.keep(err)
		add("mse_analytic", "unquantized", 0, ideal.MSE(), 0)

		// The figure's approximation is not the κ that its legend cites.
		kappa, err := estimate.Kappa(antennas, users, comparators, 1, noiseVar)
		r.keep(err)
		add("mse_kappa", "random", comparators, antennas*users*(1-2*kappa), 0)
		share, b := users/(users+noiseVar), 1+comparators/(2.0*antennas)
		add("mse_approx", "random", comparators, antennas*users*(1-share*(1-(1-2/math.Pi)/b)), 0)
	}
}

// Fig. 9: robust against plain detection, with an outdated channel.
func fig9(r *runner) {
	for _, lambda := range []float64{0.8, 0.4} {
		s := sim.Study{Knowledge: sim.Outdated, Lambda: lambda, Antennas: 16, Users: 4, SNR: decibels(-10, 30), Channels: 4000, Vectors: 100}
		r.run(with(s, plain(none, "-plain"), none, plain(random(32), "-plain"), random(32)))
		s.Channels = 1000
		r.run(with(s, plain(full, "-plain"), full))
	}
}

// Fig. 10: sum rate with estimated channels, and the plain filter of the estimate.
func fig10(r *runner) {
	for _, antennas := range []int{8, 16} {
		s := sim.Study{Metric: sim.SumRate, Knowledge: sim.Estimated, Antennas: antennas, Users: 3, SNR: decibels(-20, 30), Channels: 2000}
		r.run(with(s, plain(none, ""), plain(random(2*antennas), ""), plain(full, "")))
	}
}
