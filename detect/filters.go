package detect

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Kind is a rule for the filter G of a [Linear] detector. Below, A is the
// Bussgang gain of the outputs and ⁺ is the pseudoinverse.
type Kind int

const (
	// LMMSE is the filter of [NewLMMSE].
	LMMSE Kind = iota
	// ZeroForcing is Bussgang zero-forcing: Gᵀ = (ABH)⁺.
	ZeroForcing
	// MatchedFilter is the Bussgang matched filter: the columns of ABH, each
	// scaled to unit gain on its stream.
	MatchedFilter
	// UnawareZeroForcing takes z for the samples By at their mean amplitude s,
	// as if nothing were quantized: Gᵀ = s·(BH)⁺.
	UnawareZeroForcing
	// UnawareMMSE does the same with Gᵀ = s·(HᵀBᵀBH + σn²/σx²·I)⁻¹HᵀBᵀ.
	UnawareMMSE
)

// String returns the constant's name.
func (k Kind) String() string {
	return check.EnumName("Kind", k, "LMMSE", "ZeroForcing", "MatchedFilter", "UnawareZeroForcing", "UnawareMMSE")
}

// NewLMMSE returns the paper's low-resolution-aware (LRA) LMMSE detector for QPSK. It is the linear
// filter with the least mean square error (MSE), given that its inputs are signs: equations (37) to
// (41). For other constellations, use [NewLinear].
//
//	C = B(σx²/2·HHᵀ + Γ + σn²/2·I)Bᵀ,  K = diag(C)^-½
//	G = [(2/π)·asin(KCK)]⁻¹ · √(2/π)·(σx²/2)·KBH
//
// Γ is [channel.Link.Gamma], so a link with an Uncertainty gives the robust
// detector. For M outputs, at most 10000, the filter takes M³/3 operations and
// 8M² bytes to make, on every core when M is large. A vector then takes 4M·Nt.
func NewLMMSE(net *comparator.Network, link channel.Link) (*Linear, error) {
	return NewLinear(net, link, channel.QPSK(), LMMSE)
}

// NewLinear returns a linear detector of any kind, for any constellation.
// The detector's Bias, NoiseVar and StreamMSE allow for the quantizers even if its filter does not.
func NewLinear(net *comparator.Network, link channel.Link, c *channel.Constellation, kind Kind) (*Linear, error) {
	s := dense.Borrow()
	defer s.Release()
	f, model, err := newNetworkFrame(s, net, link, c)
	if err != nil {
		return nil, err
	}
	if _, err := limit.Linear(sizeOf(net, f.Users, c)); err != nil {
		return nil, err
	}
	outputs := model.Observe(s, (*signs.Front)(net))
	var filter dense.Matrix
	switch kind {
	case LMMSE:
		filter = outputs.LMMSE(s, model.Streams)
	case ZeroForcing:
		filter, err = outputs.ZeroForcing(model.Streams)
	case MatchedFilter:
		filter = matchedFilter(outputs, model.Streams)
	case UnawareZeroForcing:
		filter, err = unawareFilter(model, outputs, 0)
	case UnawareMMSE:
		filter, err = unawareFilter(model, outputs, model.Thermal)
	default:
		err = check.Value("kind is %v, want one of the constants", kind)
	}
	if err != nil {
		return nil, err
	}
	bias := outputs.Bias(filter)
	noise := make([]float64, model.Streams)
	if kind == LMMSE {
		// The error is orthogonal to the estimate, so the estimate's power equals its bias.
		for k, b := range bias {
			noise[k] = b - b*b
		}
	} else {
		power := outputs.Power(s, filter)
		for k, b := range bias {
			noise[k] = power.At(k, k) - b*b
		}
	}
	return newLinear(f, model, filter, bias, noise), nil
}

// matchedFilter returns the cross-correlation of the streams and the outputs, with each row scaled to unit gain.
func matchedFilter(outputs *signs.Outputs, streams int) dense.Matrix {
	// A stream with less gain does not reach the outputs, and scaling it could overflow.
	const leastGain = 1e-200
	filter := dense.New(streams, len(outputs.Rows()))
	filter.Copy(outputs.Cross.Slice(0, 0, streams, filter.Cols))
	for k, gain := range outputs.Bias(filter) {
		if gain > leastGain {
			floats.Scale(1/gain, filter.Row(k))
		}
	}
	return filter
}

// unawareFilter returns s·(HᵀBᵀBH + ridge·I)⁻¹HᵀBᵀ, where s is the root mean square of the inputs By.
func unawareFilter(model signs.Model, outputs *signs.Outputs, ridge float64) (dense.Matrix, error) {
	bh := dense.New(len(outputs.Rows()), model.Streams)
	power := 0.0
	for i, row := range outputs.Rows() {
		row.Difference(bh.Row(i), &model.F)
		floats.Scale(row.Weight(), bh.Row(i))
		power += math.Pow(row.Weight()/outputs.Scale[i], 2)
	}
	inverse, err := dense.RidgeInverse(bh, ridge)
	inverse.Scale(math.Sqrt(power / float64(bh.Rows)))
	return inverse.T(), err
}

// NewUnquantized returns the LMMSE detector of a receiver with perfect ADCs, the
// paper's reference. Its outputs z are the real form [Re y; Im y] itself.
func NewUnquantized(link channel.Link, c *channel.Constellation) (*Linear, error) {
	f, model, err := newFrame(nil, link, c)
	if err != nil {
		return nil, err
	}
	filter, err := model.Unquantized()
	if err != nil {
		return nil, err
	}
	// A stream's noise is the sum of what the other sources and the thermal noise give it. Unlike a
	// difference of powers, that sum stays exact at any SNR.
	response := dense.New(model.Streams, model.F.Cols)
	response.Mul(filter, model.F)
	bias := make([]float64, model.Streams)
	noise := make([]float64, model.Streams)
	for k := range bias {
		bias[k] = response.At(k, k)
		others := response.Row(k)
		others[k] = 0
		noise[k] = floats.Dot(others, others) + floats.Dot(filter.Row(k), filter.Row(k))
	}
	filter.Scale(1 / model.NoiseStd)
	f.checkOutputs = checkSamples
	return newLinear(f, model, filter, bias, noise), nil
}
