// Package tapbelief is a Gaussian belief about the taps of a wideband channel, which OFDM symbols refine. It is the
// wideband counterpart of package flatbelief.
//
// Each used tone of each symbol has a message on that tone's response, and so on the taps. All antennas
// share the precisions of those messages. They then share one covariance, and a symbol costs one inverse
// of the order of the taps, and a few DFTs.
//
// A [Channel] keeps the messages. It gives a symbol its model through a [Cavity], which then takes in what the
// symbol's rounds have found.
package tapbelief

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/ofdmep"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/dft"
)

// Channel is the belief about the taps of one block.
//
// The unknowns ξ are the taps over their deviations, so that their prior is CN(0, I). A channel that ages has
// one value in each symbol.
type Channel struct {
	sizes     ofdmep.Sizes
	units     learn.Units
	amplitude float64 // of a stream, in the caller's units
	cavity    Cavity

	taps    []band.Tap
	scales  []float64 // from ξ to each tap, in the units
	unseen  []float64 // by user: the variance that the taps which are not estimated add to a response
	forward *dft.Transform
	inverse *dft.Transform

	messages     [][]message  // by symbol, and then by used tone
	own          []likelihood // of each symbol's messages
	all          likelihood   // their product, if the channel holds still
	past, future []likelihood // of the earlier symbols and of the later ones, if it ages
	chain        learn.Chain
	ageing       float64

	// The rest is the posterior in the present symbol, unless it is stale.
	present   int
	stale     bool
	means     dense.Matrix // the real form of ξ, with a column for each antenna
	response  []complex128 // its mean on each used tone, by antenna and then by user
	errorCovs []complex128 // on each used tone, the covariance of an antenna's response: users × users
}

// Prior is what is known of a link before any symbol.
type Prior struct {
	ofdmep.Sizes
	band.TapPrior
	Amplitude float64 // the deviation of a stream
	NoiseStd  float64 // the deviation of a real sample's noise
	Ageing    float64 // 1 less the correlation from symbol to symbol
}

// likelihood is the likelihood exp(2·Re ηᴴξ - ξᴴΛξ) of each antenna, with Λ and η in real form.
type likelihood struct {
	precision dense.Matrix
	slopes    dense.Matrix // a column for each antenna
}

func (l *likelihood) add(sign float64, other *likelihood) {
	floats.AddScaled(l.precision.Data, sign, other.precision.Data)
	floats.AddScaled(l.slopes.Data, sign, other.slopes.Data)
}

// LikelihoodSize returns about how many values one likelihood of so many taps holds. A symbol has one
// likelihood, or three under ageing.
func LikelihoodSize(antennas, taps int) int {
	return dense.Size(2*taps, 2*taps) + dense.Size(2*taps, antennas)
}

// NewChannel returns the belief before any of so many symbols, in memory from s.
func (prior *Prior) NewChannel(s *dense.Scratch, symbols int) *Channel {
	sizes := prior.Sizes
	t := &Channel{
		sizes:     sizes,
		amplitude: prior.Amplitude,
		stale:     true,
		taps:      prior.Taps,
		forward:   dft.New(sizes.Tones, dft.Forward),
		inverse:   dft.New(sizes.Tones, dft.Inverse),
		ageing:    prior.Ageing,
		means:     s.Matrix(2*len(prior.Taps), sizes.Antennas),
		response:  make([]complex128, len(sizes.Used)*sizes.Antennas*sizes.Users),
		errorCovs: make([]complex128, len(sizes.Used)*sizes.Users*sizes.Users),
	}
	power := floats.Sum(prior.Unseen)
	for _, tap := range prior.Taps {
		power += 2 * tap.Std * tap.Std
	}
	power *= float64(len(sizes.Used)) / float64(sizes.Tones)
	t.units = learn.NewUnits(power, prior.Amplitude, prior.NoiseStd)
	for _, tap := range prior.Taps {
		t.scales = append(t.scales, math.Sqrt2*tap.Std*t.units.Gain)
	}
	for _, variance := range prior.Unseen {
		t.unseen = append(t.unseen, t.units.Gain*variance*t.units.Gain)
	}

	t.cavity = t.newCavity(s)
	t.all = t.newLikelihood(s)
	for range symbols {
		t.messages = append(t.messages, t.newMessages())
		t.own = append(t.own, t.newLikelihood(s))
		if t.ageing > 0 {
			t.past = append(t.past, t.newLikelihood(s))
			t.future = append(t.future, t.newLikelihood(s))
		}
	}
	return t
}

func (t *Channel) newLikelihood(s *dense.Scratch) likelihood {
	order := 2 * len(t.taps)
	return likelihood{precision: s.Matrix(order, order), slopes: s.Matrix(order, t.sizes.Antennas)}
}

// Units returns the scale on which the belief works.
func (t *Channel) Units() learn.Units { return t.units }

// carry sets dst to what two likelihoods of one symbol say of its neighbour, by the formula that package
// flatbelief derives for its eras.
func (t *Channel) carry(s *dense.Scratch, dst, beyond, own *likelihood) {
	defer s.Rewind(s.Mark())
	correlation := 1 - t.ageing
	both := t.newLikelihood(s)
	both.add(1, beyond)
	both.add(1, own)
	inverse := inverseWithIdentity(s, 1-correlation*correlation, both.precision)
	dst.precision.Mul(inverse, both.precision)
	dst.precision.Scale(correlation * correlation)
	dst.slopes.Mul(inverse, both.slopes)
	dst.slopes.Scale(correlation)
}

// inverseWithIdentity returns (I + weight·m)⁻¹ for a positive semidefinite m, in memory from s.
func inverseWithIdentity(s *dense.Scratch, weight float64, m dense.Matrix) dense.Matrix {
	system, inverse := s.Matrix(m.Rows, m.Cols), s.Matrix(m.Rows, m.Cols)
	floats.ScaleTo(system.Data, weight, m.Data)
	system.AddDiagonal(1)
	factor := s.Factor(system, 0)
	factor.Invert(inverse)
	return inverse
}

// enter sets the posterior to that of one symbol's channel, by all the messages.
func (t *Channel) enter(s *dense.Scratch, symbol int) {
	moved := t.ageing > 0 && symbol != t.present
	if !t.stale && !moved {
		return
	}
	t.present = symbol
	t.stale = false

	defer s.Rewind(s.Mark())
	all := t.all
	if t.ageing > 0 {
		forward := func(i int) { t.carry(s, &t.past[i], &t.past[i-1], &t.own[i-1]) }
		backward := func(i int) { t.carry(s, &t.future[i], &t.future[i+1], &t.own[i+1]) }
		t.chain.Refresh(learn.Span{First: symbol, End: symbol + 1}, forward, backward)
		all = t.newLikelihood(s)
		all.add(1, &t.past[symbol])
		all.add(1, &t.own[symbol])
		all.add(1, &t.future[symbol])
	}
	covariance := inverseWithIdentity(s, 1, all.precision)
	t.means.Mul(covariance, all.slopes)
	t.setResponse(s)
	t.setErrorCovs(s, covariance)
}

// setResponse sets the mean response on each used tone, which is the DFT of the mean taps.
func (t *Channel) setResponse(s *dense.Scratch) {
	count := len(t.taps)
	taps := s.Matrix(2*t.sizes.Tones, t.sizes.Antennas*t.sizes.Users)
	for i, tap := range t.taps {
		for a := range t.sizes.Antennas {
			column := a*t.sizes.Users + tap.User
			taps.Row(tap.Delay)[column] = t.scales[i] * t.means.At(i, a)
			taps.Row(t.sizes.Tones + tap.Delay)[column] = t.scales[i] * t.means.At(count+i, a)
		}
	}
	t.toTones(s, t.response, taps)
}

// setErrorCovs sets the covariance of the response on each used tone, given the covariance of ξ. It is the DFT of
// the taps' covariances, summed by lag.
func (t *Channel) setErrorCovs(s *dense.Scratch, covariance dense.Matrix) {
	count := len(t.taps)
	lags := s.Matrix(2*t.sizes.Tones, t.sizes.Users*t.sizes.Users)
	for i, tap := range t.taps {
		for j, other := range t.taps {
			lag := t.lag(tap, other)
			column := tap.User*t.sizes.Users + other.User
			scale := t.scales[i] * t.scales[j]
			lags.Row(lag)[column] += scale * covariance.At(i, j)
			lags.Row(t.sizes.Tones + lag)[column] += scale * covariance.At(count+i, j)
		}
	}
	t.toTones(s, t.errorCovs, lags)
}

// lag returns by how many samples one tap follows another. Delays are circular.
func (t *Channel) lag(tap, other band.Tap) int {
	return (tap.Delay - other.Delay + t.sizes.Tones) % t.sizes.Tones
}

// toTones sets dst to the sums Σₗ xₗ·exp(-j2πkl/N) on each used tone k. It overwrites x.
func (t *Channel) toTones(s *dense.Scratch, dst []complex128, x dense.Matrix) {
	t.forward.Apply(s, x)
	x.Scale(math.Sqrt(float64(t.sizes.Tones)))
	for place, k := range t.sizes.Used {
		realform.Join(dst[place*x.Cols:][:x.Cols], x.Row(k), x.Row(t.sizes.Tones+k))
	}
}

// toDelays returns the sums Σₖ xₖ·exp(j2πkl/N) over the used tones for each delay l, in memory from s.
// There is a sum for each of so many columns, and onTone returns their xₖ for the tone at a place.
func (t *Channel) toDelays(s *dense.Scratch, columns int, onTone func(place int) []complex128) dense.Matrix {
	x := s.Matrix(2*t.sizes.Tones, columns)
	for place, k := range t.sizes.Used {
		realform.Split(x.Row(k), x.Row(t.sizes.Tones+k), onTone(place))
	}
	t.inverse.Apply(s, x)
	x.Scale(math.Sqrt(float64(t.sizes.Tones)))
	return x
}

// takeIn takes in the revised messages of a symbol.
func (t *Channel) takeIn(s *dense.Scratch, symbol int) {
	defer s.Rewind(s.Mark())
	own, messages := &t.own[symbol], t.messages[symbol]
	t.all.add(-1, own)
	t.setPrecision(s, own, messages)
	t.setSlopes(s, own, messages)
	t.all.add(1, own)
	t.chain.Changed(symbol)
	t.stale = true
}

// setPrecision sets the precision that the messages give ξ. Its entry for two taps depends only on their users and
// their lag, and is the inverse DFT of the messages' precisions.
func (t *Channel) setPrecision(s *dense.Scratch, dst *likelihood, messages []message) {
	room := make([]complex128, t.sizes.Users*t.sizes.Users)
	lags := t.toDelays(s, len(room), func(place int) []complex128 { return messages[place].precisionMatrix(room) })
	count := len(t.taps)
	for i, tap := range t.taps {
		top, bottom := dst.precision.Row(i), dst.precision.Row(count+i)
		for j, other := range t.taps {
			lag := t.lag(tap, other)
			column := tap.User*t.sizes.Users + other.User
			scale := t.scales[i] * t.scales[j]
			re := scale * lags.At(lag, column)
			im := scale * lags.At(t.sizes.Tones+lag, column)
			top[j], top[count+j] = re, -im
			bottom[j], bottom[count+j] = im, re
		}
	}
}

// setSlopes sets the slopes that the messages give ξ, which are the inverse DFT of the messages' slopes.
func (t *Channel) setSlopes(s *dense.Scratch, dst *likelihood, messages []message) {
	slopes := t.toDelays(s, t.sizes.Antennas*t.sizes.Users, func(place int) []complex128 { return messages[place].slopes })
	count := len(t.taps)
	for i, tap := range t.taps {
		for a := range t.sizes.Antennas {
			column := a*t.sizes.Users + tap.User
			dst.slopes.Row(i)[a] = t.scales[i] * slopes.At(tap.Delay, column)
			dst.slopes.Row(count + i)[a] = t.scales[i] * slopes.At(t.sizes.Tones+tap.Delay, column)
		}
	}
}

// Finite reports whether the posterior in the last symbol is finite.
func (t *Channel) Finite(s *dense.Scratch) bool {
	t.enter(s, len(t.own)-1)
	sum := cmplxs.Sum(t.response) + cmplxs.Sum(t.errorCovs)
	return !cmplx.IsNaN(sum) && !cmplx.IsInf(sum)
}

// Estimate returns the mean of the taps in the last symbol by delay, in the caller's units. Each user's are multiplied by
// its turn. It also returns the variance of the error in each user's response, as a mean over the used tones.
func (t *Channel) Estimate(s *dense.Scratch, turns []complex128) (taps []*mat.CDense, errorVars []float64) {
	t.enter(s, len(t.own)-1)
	for i, tap := range t.taps {
		for len(taps) <= tap.Delay {
			taps = append(taps, mat.NewCDense(t.sizes.Antennas, t.sizes.Users, nil))
		}
		for a := range t.sizes.Antennas {
			mean := complex(t.means.At(i, a), t.means.At(len(t.taps)+i, a))
			taps[tap.Delay].Set(a, tap.User, mean*turns[tap.User]*complex(t.scales[i]/t.units.Gain, 0))
		}
	}
	for user, variance := range t.unseen {
		for place := range t.sizes.Used {
			onTone := t.errorCovs[place*t.sizes.Users*t.sizes.Users:]
			variance += real(onTone[user*t.sizes.Users+user]) / float64(len(t.sizes.Used))
		}
		errorVars = append(errorVars, max(variance, 0)/t.units.Gain/t.units.Gain)
	}
	return taps, errorVars
}
