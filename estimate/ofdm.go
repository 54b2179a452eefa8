package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/ofdmep"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// These are round values. At 16x4 with 32 comparators, 64 tones and 8 taps, from 0 to 30 dB, 48
// rounds lower the MSE by under 0.4%, and 6 raise it by up to 5%. A step of 0.6 or 1, or 1 or 4
// updates, move it by under 3%.
const (
	ofdmRounds  = 12
	ofdmStep    = 0.8 // the share of the way to its new value that the signals' prior moves in a round
	ofdmUpdates = 2   // of the outputs' sites in a round, each by epStep
)

// OFDM estimates a wideband channel from the pilot symbols of orthogonal frequency-division
// multiplexing. It solves for the taps, which are usually far fewer than the tones, under a
// Gaussian prior in which taps and antennas are independent. It may be shared between goroutines.
type OFDM struct {
	taps         *tapModel
	outputs      int // at one time
	checkOutputs func(name string, z []float64) error

	// net is the network of the EP estimator, and nil in the linear ones.
	net *ep.Network
	// A linear estimator turns the outputs of each time into Gaussian evidence on the antennas'
	// signals. The filter gives the slopes of that evidence, and each antenna has a fixed precision.
	filter     dense.Matrix
	precisions []float64
}

// NewOFDMLinear returns the Bussgang estimator. It takes the LMMSE estimate of each time's
// samples from that time's outputs, and then the LMMSE estimate of the taps from all the
// samples. The quantizers' distortion is correlated in time. The estimator allows for this only
// to first order, and as if the pilots were random.
//
// A tap's variance is its power in the profile times its user's power in the prior, whose
// correlations are not used. Let D count the taps of all users that have any power, at most 1024,
// and T the samples of the pilots. The estimator takes O(T·D² + D³) operations to make, and
// O(T·Nr·(D+Nr)) for an estimate.
//
// Delays are circular. A profile with as many taps as there are tones comes from a response,
// whose paths leak into every tap. Only its 64 strongest taps are then estimated, as far as
// the limit allows, and any others that are within 30 dB of the strongest and above its noise.
// The power of the rest joins the noise of the pilots and the Uncertainty. So D follows the
// delay spread, and not the number of tones.
func NewOFDMLinear(net *comparator.Network, pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, noiseVar float64) (*OFDM, error) {
	taps, err := newTapModel(pilots, profile, prior, noiseVar, linearPartOfSigns)
	if err != nil {
		return nil, err
	}
	front, err := taps.checkNetwork(net, limit.OFDMLinearEstimator)
	if err != nil {
		return nil, err
	}
	e := &OFDM{taps: taps, outputs: net.Outputs(), checkOutputs: check.Signs}
	e.filter, e.precisions = evidenceFilter(front, taps.power, taps.unit)
	return e, nil
}

// evidenceFilter returns the filter and the precisions of the Bussgang estimator, for white
// signals with the given power over the noise's. The noise has the deviation unit in the caller's units.
//
// Divided by its bias b, the LMMSE estimate of a sample's signal is that signal plus noise of
// variance power·(1-b)/b. An antenna's precision is the inverse of the mean of this variance over
// its two samples, and a slope is that precision times the unbiased estimate.
func evidenceFilter(front *signs.Front, power, unit float64) (filter dense.Matrix, precisions []float64) {
	s := dense.Borrow()
	defer s.Release()
	samples := front.Samples()
	antennas := samples / 2
	std := math.Sqrt(power)
	model := signs.Model{F: s.Matrix(samples, samples), Streams: samples, NoiseStd: unit}
	model.F.AddDiagonal(std)
	outputs := model.Observe(s, front)
	filter = outputs.LMMSE(s, samples)
	bias := outputs.Bias(filter)

	precisions = make([]float64, antennas)
	for antenna := range antennas {
		re, im := antenna, antennas+antenna
		if bias[re]*bias[im]*power > 0 {
			relativeNoise := (1-bias[re])/bias[re] + (1-bias[im])/bias[im]
			precision := 2 / (power * relativeNoise)
			precisions[antenna] = precision
			floats.Scale(precision*std/bias[re], filter.Row(re))
			floats.Scale(precision*std/bias[im], filter.Row(im))
		}
	}
	return filter, precisions
}

// NewOFDMEP returns the estimator by expectation propagation, with the prior and the limits of
// [NewOFDMLinear]. An estimate takes 12 rounds, each of which costs about as much as a linear
// estimate. Its Uncertainty allows for how little signs say of the channel's size, and is within
// about a factor of two of the true error.
func NewOFDMEP(net *comparator.Network, pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, noiseVar float64) (*OFDM, error) {
	taps, err := newTapModel(pilots, profile, prior, noiseVar, theSamples)
	if err != nil {
		return nil, err
	}
	front, err := taps.checkNetwork(net, limit.OFDMEPEstimator)
	if err != nil {
		return nil, err
	}
	taps.sizeVar = taps.prior.SizeVariance(front, taps.times(), taps.power)
	return &OFDM{taps: taps, outputs: net.Outputs(), checkOutputs: check.Signs, net: ep.NewNetwork(front)}, nil
}

// NewOFDMUnquantized returns the LMMSE estimator of a receiver with perfect ADCs. Its outputs z
// are the real form of each vector of samples.
func NewOFDMUnquantized(pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, noiseVar float64) (*OFDM, error) {
	taps, err := newTapModel(pilots, profile, prior, noiseVar, theSamples)
	if err != nil {
		return nil, err
	}
	// In the model's units the noise has a precision of 1, and a sample is its own slope.
	samples := 2 * taps.antennas
	e := &OFDM{
		taps:         taps,
		outputs:      samples,
		checkOutputs: check.Finite,
		filter:       dense.New(samples, samples),
		precisions:   slices.Repeat([]float64{1}, taps.antennas),
	}
	e.filter.AddDiagonal(1 / taps.unit)
	return e, nil
}

// Estimate implements [OFDMEstimator]. The link's Uncertainty has the error that the estimator
// expects of each user, averaged over the antennas and the used tones.
func (e *OFDM) Estimate(z []float64, signalVar float64) (ofdm.Link, error) {
	if check.OrZero(e).taps == nil {
		return ofdm.Link{}, check.Unmade("the estimator")
	}
	err := check.First(
		check.SignalVar("signalVar", signalVar),
		check.Length("z", len(z), e.taps.times()*e.outputs),
		e.checkOutputs("z", z),
	)
	if err != nil {
		return ofdm.Link{}, err
	}
	s := dense.Borrow()
	defer s.Release()
	if e.net != nil {
		return e.estimateByEP(s, z, signalVar)
	}
	sources := e.taps.sourceMeans(s, e.linearEvidence(s, z))
	return e.taps.link(sources, e.precisions, signalVar)
}

// estimateByEP lets the outputs and the taps take turns. The outputs give evidence on the
// antennas' signals, and the taps' posterior under that evidence gives the signals a new prior.
func (e *OFDM) estimateByEP(s *dense.Scratch, z []float64, signalVar float64) (ofdm.Link, error) {
	priorVariances := slices.Repeat([]float64{e.taps.power}, e.taps.antennas)
	series := ofdmep.BorrowSeries(s, e.net, z, priorVariances, e.taps.unit)
	defer series.Release()
	mark := s.Mark()
	for round := 1; ; round++ {
		turn := series.Update(s, ofdmep.Board{}, ofdmUpdates, epStep)
		sources := e.taps.sourceMeans(s, turn.SignalEvidence)
		if round == ofdmRounds {
			return e.taps.link(sources, turn.Precisions, signalVar)
		}
		mean, variance := e.taps.signalPosterior(s, sources, turn.Precisions)
		turn.Reply(s, mean, variance, ofdmStep)
		s.Rewind(mark)
	}
}

// linearEvidence returns a linear estimator's evidence on the signals, in memory from s.
func (e *OFDM) linearEvidence(s *dense.Scratch, z []float64) ofdmep.SignalEvidence {
	times, antennas := e.taps.times(), e.taps.antennas
	evidence := ofdmep.SignalEvidence{Slopes: s.Matrix(2*times, antennas), Precisions: e.precisions}
	slopes := s.Vector(2 * antennas)
	for t := range times {
		e.filter.MulVec(slopes, z[t*e.outputs:][:e.outputs])
		copy(evidence.Slopes.Row(t), slopes[:antennas])
		copy(evidence.Slopes.Row(times+t), slopes[antennas:])
	}
	return evidence
}
