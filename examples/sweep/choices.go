package main

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/sim"
)

// receiverKind is a name in -receivers.
type receiverKind int

const (
	none receiverKind = iota
	random
	sinr
	greedy
	full
	fixed
	adc2
	adc3
	adc
	unquantized
)

// modelKind is a name that -model takes.
type modelKind int

const (
	rayleigh modelKind = iota
	rician
	kronecker
	pathLoss
)

// wary is the joint receiver for a link of which little is known. Its allowances are round values, and
// are not tuned. Over a block of 100 vectors, they let a user's phase turn by 1 rad and wander by 0.2 rad.
// docs/choosing.md measures what they cost on a link that needs none of them.
var wary = sim.JointDetector{
	LearnsBoard: true,
	Drift:       channel.Drift{Carrier: 0.01, PhaseNoise: 0.02},
	Offset:      0.2,
	Interferers: 1,
}

var fixedReceiver = cli.Option[receiverKind]{Name: "fixed", Value: fixed, Means: "and the comparators of -network"}

// These are the names that each flag takes. A nil detector or estimator is the study's default, LMMSE.
var (
	receivers = []cli.Option[receiverKind]{
		{Name: "none", Value: none, Means: "1-bit ADCs alone"},
		{Name: "random", Value: random, Means: "and comparators drawn for each channel"},
		{Name: "sinr", Value: sinr, Means: "and comparators by the paper's SINR search"},
		{Name: "greedy", Value: greedy, Means: "and comparators by the paper's greedy search"},
		{Name: "full", Value: full, Means: "and a comparator for every two samples"},
		fixedReceiver,
		{Name: "adc2", Value: adc2, Means: "the paper's 2-bit ADCs, with generalized approximate message passing (GAMP)"},
		{Name: "adc3", Value: adc3, Means: "the paper's 3-bit ADCs, with GAMP"},
		{Name: "adc", Value: adc, Means: "uniform ADCs of -bits that follow their input, with GAMP"},
		{Name: "unquantized", Value: unquantized, Means: "perfect ADCs, with the linear filter of minimum mean square error (LMMSE)"},
	}
	detectors = []cli.Option[sim.Detector]{
		{Name: "lmmse", Means: "the paper's linear filter"},
		{Name: "list", Value: sim.ListDetector{}, Means: "by likelihood; near the optimum"},
		{Name: "joint", Value: sim.JointDetector{}, Means: "learns the channel, its drift and interferers from the data; implies -knowledge estimated"},
		{Name: "joint-board", Value: sim.JointDetector{LearnsBoard: true}, Means: "joint, and learns each output's offset and flip rate"},
		{Name: "joint-wary", Value: wary, Means: "joint-board, and always allows for some drift, offsets of 20% and an interferer; flat links only"},
		{Name: "ep", Value: sim.EPDetector{}, Means: "expectation propagation (EP)"},
		{Name: "map", Value: sim.MAPDetector{}, Means: "maximum a posteriori: the optimum, without comparators"},
		{Name: "zf", Value: sim.LinearDetector{Kind: detect.ZeroForcing}, Means: "Bussgang zero-forcing"},
		{Name: "mf", Value: sim.LinearDetector{Kind: detect.MatchedFilter}, Means: "Bussgang matched filter"},
		{Name: "unaware-zf", Value: sim.LinearDetector{Kind: detect.UnawareZeroForcing}, Means: "zero-forcing, as if nothing were quantized"},
		{Name: "unaware-mmse", Value: sim.LinearDetector{Kind: detect.UnawareMMSE}, Means: "MMSE, as if nothing were quantized"},
	}
	estimators = []cli.Option[sim.Estimator]{
		{Name: "lmmse", Means: "the paper's linear estimator"},
		{Name: "ep", Value: sim.EPEstimator{}, Means: "expectation propagation"},
		{Name: "ls", Value: sim.LeastSquaresEstimator{}, Means: "least squares"},
	}
	metrics = []cli.Option[sim.Metric]{
		{Name: "ber", Value: sim.BER, Means: "bit error rate"},
		{Name: "mse", Value: sim.EstimationMSE, Means: "mean square error of the channel's estimate; implies -knowledge estimated"},
		{Name: "rate", Value: sim.SumRate, Means: "the paper's bound on the sum rate"},
		{Name: "bler", Value: sim.BLER, Means: "block error rate of the 5G low-density parity-check (LDPC) code"},
		{Name: "coded-ber", Value: sim.CodedBER, Means: "bit error rate after that code"},
		{Name: "llr-rate", Value: sim.LLRRate, Means: "the sum rate that any detector's log-likelihood ratios (LLRs) allow"},
	}
	models = []cli.Option[modelKind]{
		{Name: "rayleigh", Value: rayleigh},
		{Name: "rician", Value: rician},
		{Name: "kronecker", Value: kronecker},
		{Name: "pathloss", Value: pathLoss},
	}
	pilots = []cli.Option[bool]{
		{Name: "dft", Means: "columns of the discrete Fourier transform"},
		{Name: "zadoff-chu", Value: true, Means: "Zadoff-Chu sequences, in which no user's pilot is constant"},
	}
	knowledge = cli.Named(sim.Perfect, sim.Estimated, sim.Outdated, sim.Tracked)
)
