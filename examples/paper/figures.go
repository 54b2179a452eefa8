package main

import (
	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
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

func random(comparators int) sim.Receiver {
	return sim.Receiver{Name: "random", Design: sim.Random{Comparators: comparators}}
}

func greedy(comparators int) sim.Receiver {
	return sim.Receiver{Name: "greedy", Design: sim.Greedy{Comparators: comparators}}
}

func sinr(comparators int) sim.Receiver {
	return sim.Receiver{Name: "sinr", Design: sim.SequentialSINR{Comparators: comparators}}
}

// plainSuffix tells a plain receiver from its robust twin, in a figure that has both.
const plainSuffix = "-plain"

// plain makes a receiver ignore the uncertainty of its channel, and adds a suffix to its name.
func plain(r sim.Receiver, suffix string) sim.Receiver {
	r.Name += suffix
	r.Plain = true
	return r
}

// decibels returns the SNRs from first to last, in the paper's steps of 5 dB.
func decibels(first, last float64) []float64 {
	var list []float64
	for snr := first; snr <= last; snr += 5 {
		list = append(list, snr)
	}
	return list
}

// Fig. 3: two comparators against one more antenna.
func fig3(r *runner) {
	for _, antennas := range []int{8, 16} {
		s := sim.Study{Antennas: antennas, Users: 3, SNR: decibels(-10, 30), Channels: 8000, Vectors: 500}
		r.run(s, none, random(2), sinr(2), greedy(2))
		s.Antennas++
		r.run(s, none)
	}
}

// Fig. 4: bit error rate (BER) under Rayleigh fading. The multi-bit ADCs have fixed thresholds,
// so the paper normalizes their channels.
func fig4(r *runner) {
	s := sim.Study{Antennas: 16, Users: 4, SNR: decibels(-10, 30), Channels: 4000, Vectors: 1000}
	r.run(s, none, random(32), sinr(32), greedy(32))
	s.SNR = decibels(-10, 5)
	r.run(s, full, unquantized)
	s.SNR = decibels(-10, 10)
	s.Vectors = 20
	s.Normalize = true
	r.run(s, adc2, adc3)
}

// Fig. 5: larger arrays. The paper leaves out the greedy design as too costly.
func fig5(r *runner) {
	s := sim.Study{Antennas: 32, Users: 8, SNR: decibels(-10, 30), Channels: 800, Vectors: 1000}
	r.run(s, none, random(64), sinr(64), greedy(64))
	s.SNR = decibels(-10, 5)
	s.Channels = 100
	s.Vectors = 4000
	r.run(s, full, unquantized)

	s = sim.Study{Antennas: 64, Users: 15, SNR: decibels(-15, 20), Channels: 100, Vectors: 2000}
	r.run(s, none, random(128), sinr(128), greedy(128), unquantized)
}

// Fig. 6: path loss. The paper states no least distance; see docs/paper.md.
func fig6(r *runner) {
	s := sim.Study{
		Antennas: 16, Users: 4, SNR: decibels(-10, 30), Channels: 4000, Vectors: 300,
		Model: channel.PathLoss{Radius: 500, MinDistance: 40, Exponent: 3},
	}
	r.run(s, none, random(32), sinr(32), greedy(32), full, unquantized)
	s.Vectors = 10
	s.Normalize = true
	r.run(s, adc2, adc3)
}

// Fig. 7: sum rate with perfect knowledge.
func fig7(r *runner) {
	for _, antennas := range []int{8, 16} {
		s := sim.Study{Metric: sim.SumRate, Antennas: antennas, Users: 3, SNR: decibels(-20, 30), Channels: 2000}
		r.run(s, none, random(2*antennas), greedy(2*antennas), full)
	}
}

// Fig. 8: the mean square error (MSE) of channel estimation, simulated and in closed form.
func fig8(r *runner) {
	const comparators = 32
	s := sim.Study{Metric: sim.EstimationMSE, Knowledge: sim.Estimated, Antennas: 16, Users: 4, SNR: decibels(-10, 30), Channels: 4000}
	r.run(s, none, random(comparators), full, adc2, adc3, unquantized)
	for _, snr := range s.SNR {
		r.addClosedForms(s.Antennas, s.Users, comparators, snr)
	}
}

// Fig. 9: robust against plain detection, with an outdated channel.
func fig9(r *runner) {
	for _, lambda := range []float64{0.8, 0.4} {
		s := sim.Study{Knowledge: sim.Outdated, Lambda: lambda, Antennas: 16, Users: 4, SNR: decibels(-10, 30), Channels: 4000, Vectors: 100}
		r.run(s, plain(none, plainSuffix), none, plain(random(32), plainSuffix), random(32))
		s.Channels = 1000
		r.run(s, plain(full, plainSuffix), full)
	}
}

// Fig. 10: sum rate with estimated channels, and the plain filter of the estimate.
func fig10(r *runner) {
	for _, antennas := range []int{8, 16} {
		s := sim.Study{Metric: sim.SumRate, Knowledge: sim.Estimated, Antennas: antennas, Users: 3, SNR: decibels(-20, 30), Channels: 2000}
		r.run(s, plain(none, ""), plain(random(2*antennas), ""), plain(full, ""))
	}
}
