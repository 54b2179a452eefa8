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
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

const ofdmRounds, ofdmStep, ofdmUpdates = 12, 0.8, 2

// OFDM estimates a wideband channel from pilot symbols. It solves for the taps, which are far
// fewer than the tones, under a Gaussian prior in which they and the antennas are independent.
// It may be shared between goroutines.
type OFDM struct {
	taps  *tapModel
	front signs.Front
	net   *ep.Network // of the EP estimator
	// The linear estimator's gains from the outputs of one time to the slopes of its
	// signals, and the precisions that go with those.
	filter     dense.Matrix
	precisions []float64
}

// NewOFDMLinear returns the Bussgang estimator. At each time it takes the LMMSE estimate of
// the samples from the outputs, and then that of the taps from those. It has the
// correlation of the quantizers' distortion in time only to first order, and for random pilots.
//
// A tap's variance is its power in the profile times that of its user in the prior, whose
// correlations are not used. With D taps of all users that have any power, at most 1024, and
// T samples of pilots, it takes O(T·D² + D³) operations to make, and O(T·Nr·(D+Nr)) for an estimate.
//
// Delays are circular. A profile with as many taps as there are tones comes from a response,
// whose paths leak into every tap. Only its 64 strongest taps are then estimated, as far as
// the limit allows, and any others that are within 30 dB of the strongest and above its noise.
// The power of the rest joins the noise of the pilots and the Uncertainty. So D follows the
// delay spread, and not the number of tones.
func NewOFDMLinear(net *comparator.Network, pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, noiseVar float64) (*OFDM, error) {
	e, err := newOFDM(net, pilots, profile, prior, noiseVar, true)
	if err != nil {
		return nil, err
	}
	s := dense.Borrow()
	defer s.Release()
	n, std := e.front.Samples(), math.Sqrt(e.taps.power)
	model := signs.Model{F: s.Matrix(n, n), Streams: n, NoiseStd: e.taps.unit}
	model.F.AddDiagonal(std)
	outputs := model.Observe(s, &e.front)
	e.filter, e.precisions = outputs.LMMSE(s, n), make([]float64, n/2)
	// Over its bias b, an estimate is the signal plus noise of variance power·(1-b)/b.
	bias := outputs.Bias(e.filter)
	for i, b := range bias {
		if other := bias[(i+n/2)%n]; b*other*e.taps.power > 0 {
			e.precisions[i%(n/2)] = 2 / (e.taps.power * ((1-b)/b + (1-other)/other))
			floats.Scale(e.precisions[i%(n/2)]*std/b, e.filter.Row(i))
		}
	}
	return e, nil
}

// NewOFDMEP returns the estimator by expectation propagation, with the prior and the limits of
// [NewOFDMLinear]. An estimate takes 12 rounds, each of about that one's cost. Its Uncertainty
// allows for how little signs say of the channel's size, and is within about a factor of two of the true error.
func NewOFDMEP(net *comparator.Network, pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, noiseVar float64) (*OFDM, error) {
	e, err := newOFDM(net, pilots, profile, prior, noiseVar, false)
	if err != nil {
		return nil, err
	}
	e.net = ep.NewNetwork(&e.front)
	e.taps.sizeVar = e.taps.prior.SizeVariance(&e.front, e.taps.times(), e.taps.power)
	return e, nil
}

func newOFDM(net *comparator.Network, pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, noiseVar float64, linear bool) (*OFDM, error) {
	m, err := newTapModel(pilots, profile, prior, noiseVar, linear)
	if err != nil {
		return nil, err
	}
	if err := check.Network(net.Antennas(), m.antennas); err != nil {
		return nil, err
	}
	size := m.size
	size.Comparators = net.Comparators()
	memory := limit.OFDMEPEstimator
	if linear {
		memory = limit.OFDMLinearEstimator
	}
	if _, err := memory(size); err != nil {
		return nil, err
	}
	return &OFDM{taps: m, front: signs.Front(*net)}, nil
}

// NewOFDMUnquantized returns the LMMSE estimator of a receiver with perfect ADCs. Its outputs z
// are the real form of each vector of samples.
func NewOFDMUnquantized(pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, noiseVar float64) (*OFDM, error) {
	m, err := newTapModel(pilots, profile, prior, noiseVar, false)
	if err != nil {
		return nil, err
	}
	e := &OFDM{taps: m, filter: dense.New(2*m.antennas, 2*m.antennas), precisions: slices.Repeat([]float64{1}, m.antennas)}
	e.filter.AddDiagonal(1 / m.unit)
	return e, nil
}

// Estimate returns the link for data sent at a power of signalVar, from the outputs z of the
// pilot symbols: sample by sample, and without their prefixes. Its Uncertainty has the error
// that the estimator expects of each user, over the antennas and the used tones.
func (e *OFDM) Estimate(z []float64, signalVar float64) (ofdm.Link, error) {
	if check.OrZero(e).taps == nil {
		return ofdm.Link{}, check.Unmade("the estimator")
	}
	outputs, checkOutputs := len(e.front.Rows()), check.Signs
	if outputs == 0 {
		outputs, checkOutputs = 2*e.taps.antennas, check.Finite
	}
	if err := check.First(check.SignalVar("signalVar", signalVar), check.Length("z", len(z), e.taps.times()*outputs), checkOutputs("z", z)); err != nil {
		return ofdm.Link{}, err
	}
	s := dense.Borrow()
	defer s.Release()
	if e.filter.Data != nil {
		return e.taps.link(e.taps.solve(s, e.filtered(s, z)), e.precisions, signalVar)
	}
	series := e.net.BorrowSeries(s, z, slices.Repeat([]float64{e.taps.power}, e.taps.antennas), e.taps.unit)
	defer series.Release()
	for round, mark := 1, s.Mark(); ; round++ {
		series.UpdateEvidence(s, ofdmUpdates, epStep)
		sources := e.taps.solve(s, series.Evidence)
		if round == ofdmRounds {
			return e.taps.link(sources, series.Evidence.Precisions, signalVar)
		}
		mean, variance := e.taps.signals(s, sources, series.Evidence.Precisions)
		series.UpdatePrior(s, mean, variance, ofdmStep)
		s.Rewind(mark)
	}
}

// filtered returns what the linear estimator hears, in memory from s.
func (e *OFDM) filtered(s *dense.Scratch, z []float64) ep.SignalEvidence {
	heard, slopes := ep.SignalEvidence{Slopes: s.Matrix(2*e.taps.times(), e.taps.antennas), Precisions: e.precisions}, s.Vector(2*e.taps.antennas)
	for t := range e.taps.times() {
		e.filter.MulVec(slopes, z[t*e.filter.Cols:][:e.filter.Cols])
		copy(heard.Slopes.Row(t), slopes)
		copy(heard.Slopes.Row(e.taps.times()+t), slopes[e.taps.antennas:])
	}
	return heard
}
