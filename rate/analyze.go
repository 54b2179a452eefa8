package rate

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Analyze returns the terms of equation (65) for each stream, and so its SINR. It
// takes any filter G, which is outputs × 2Nt as a linear detector's Filter is.
//
// The link is what the receiver knows. If truth is not nil it is the real
// channel: the Bussgang gain and the distortion come from it, and the channel
// error is truth - link.H, as in the paper. If truth is nil, the channel error has
// the covariance link.Uncertainty, and counts with its mean power.
//
// For M outputs it takes O(M²·Nt) operations and O(M·Nt) memory.
func Analyze(net *comparator.Network, link channel.Link, filter mat.Matrix, truth *channel.Matrix) (Streams, error) {
	antennas, users := link.H.Dims()
	err := check.First(
		link.Validate(),
		check.Network(net.Antennas(), antennas),
		check.Matrix("filter", filter, net.Outputs(), 2*users),
	)
	if err != nil {
		return nil, err
	}
	model, err := receivedModel(link, truth)
	if err != nil {
		return nil, err
	}
	s := dense.Borrow()
	defer s.Release()
	g := dense.From(filter.T())
	outputs := model.Observe(s, (*signs.Front)(net))
	streams, linearPowers := linearTerms(model, link, outputs.NoiseResponse(g))

	// The distortion is the power that the linear part does not account for: equation (66).
	power := outputs.Power(s, g)
	for k := range streams {
		streams[k].Distortion = max(0, power.At(k, k)-linearPowers[k])
	}
	return streams, nil
}

// AnalyzeUnquantized is [Analyze] for a receiver with perfect ADCs, whose
// filter acts on the 2Nr samples.
func AnalyzeUnquantized(link channel.Link, filter mat.Matrix, truth *channel.Matrix) (Streams, error) {
	antennas, users := link.H.Dims()
	if err := check.First(link.Validate(), check.Matrix("filter", filter, 2*antennas, 2*users)); err != nil {
		return nil, err
	}
	model, err := receivedModel(link, truth)
	if err != nil {
		return nil, err
	}
	sampleGains := dense.From(filter.T())
	sampleGains.Scale(model.NoiseStd) // for samples in the model's units
	streams, linearPowers := linearTerms(model, link, sampleGains)
	if err := check.NonNegative("the power after the filter", floats.Sum(linearPowers)); err != nil {
		return nil, err
	}
	return streams, nil
}

// receivedModel returns the model of what the antennas really receive, through the true channel
// if it is given, and otherwise through the link with its Uncertainty.
func receivedModel(link channel.Link, truth *channel.Matrix) (signs.Model, error) {
	if truth != nil {
		antennas, users := link.H.Dims()
		trueAntennas, trueUsers := truth.Dims()
		if trueAntennas != antennas || trueUsers != users {
			return signs.Model{}, check.Shape("truth is %dx%d, want %dx%d like the link", trueAntennas, trueUsers, antennas, users)
		}
		link.H = truth
		link.Uncertainty = nil
	}
	uncertainty := (*realform.Covariance)(link.Uncertainty)
	bothAxes := pam.For(channel.QPSK().Bits()) // The symbols have equal power in I and Q.
	return signs.ForLink(nil, link.H.Complex(), link.Interference.Complex(), uncertainty, link.SignalVar, link.NoiseVar, bothAxes)
}

// linearTerms returns each stream's terms except the distortion, and the whole power of its
// linear part. Row k of sampleGains is dₖ = gₖᵀAB of equation (78), in the model's units.
func linearTerms(model signs.Model, link channel.Link, sampleGains dense.Matrix) (Streams, []float64) {
	known := dense.New(sampleGains.Rows, model.Streams) // the gains on the streams through Ĥ
	known.AddMul(model.Amplitude/model.NoiseStd, sampleGains, dense.From(link.H.Real()))
	actual := dense.New(sampleGains.Rows, model.F.Cols) // the true gains on all the sources
	actual.Mul(sampleGains, model.F)
	firstInterferer := model.F.Cols - model.Foreign

	streams := make(Streams, sampleGains.Rows)
	powers := make([]float64, sampleGains.Rows)
	for k := range streams {
		// The model's white noise is the thermal noise and any white channel error.
		white := energy(sampleGains.Row(k))
		powers[k] = energy(actual.Row(k)) + white

		gains := known.Row(k)
		interferers := actual.Row(k)[firstInterferer:]
		throughError := actual.Row(k)[:firstInterferer]
		floats.Sub(throughError[:len(gains)], gains)
		streams[k] = Stream{
			Signal:       gains[k] * gains[k],
			Interference: energy(gains[:k]) + energy(gains[k+1:]),
			ChannelError: energy(throughError) + (1-model.Thermal)*white,
			Noise:        model.Thermal*white + energy(interferers),
		}
	}
	return streams, powers
}

func energy(x []float64) float64 { return floats.Dot(x, x) }
