package ep

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/dft"
)

// Taps is a Gaussian belief about a wideband channel that OFDM symbols refine. It is the wideband
// counterpart of [Channel].
//
// Each used tone of each symbol has a [ToneMessage] on that tone's response, and so on the taps. All antennas
// share the precisions of those messages. They then share one covariance, and a symbol costs one inverse
// of the order of the taps, and a few DFTs.
//
// The unknowns ξ are the taps over their deviations, so that their prior is CN(0, I). A channel that ages has
// one value in each symbol, and the belief is about the symbol that was last entered.
type Taps struct {
	TapSizes
	Power float64 // the variance of a real sample, over the noise's
	Unit  float64 // of the samples, in the caller's units

	taps    []band.Tap
	scales  []float64 // from ξ to each tap, for streams of unit variance and samples in the Unit
	gain    float64   // from the caller's taps to taps in those units
	unseen  []float64 // by user: the variance that the taps which are not estimated add to a response
	forward *dft.Transform
	inverse *dft.Transform

	own          []tapLikelihood // of each symbol's messages
	all          tapLikelihood   // their product, if the channel holds still
	past, future []tapLikelihood // of the earlier symbols and of the later ones, if it ages
	ageing       float64

	means     dense.Matrix // the real form of ξ, with a column for each antenna
	response  []complex128 // its mean on each used tone, by antenna and then by user
	errorCovs []complex128 // on each used tone, the covariance of an antenna's response: users × users
}

// TapSizes is the sizes of a wideband link.
type TapSizes struct {
	Antennas, Users, Tones int
	Used                   []int // every used tone, even if all are used
}

// tapLikelihood is the likelihood exp(2·Re ηᴴξ - ξᴴΛξ) of each antenna, with Λ and η in real form.
type tapLikelihood struct {
	precision dense.Matrix
	slopes    dense.Matrix // a column for each antenna
}

func (l *tapLikelihood) add(sign float64, other *tapLikelihood) {
	floats.AddScaled(l.precision.Data, sign, other.precision.Data)
	floats.AddScaled(l.slopes.Data, sign, other.slopes.Data)
}

// TapsSize returns about how many values one likelihood of so many taps holds. A symbol has one
// likelihood, or three under ageing.
func TapsSize(antennas, taps int) int {
	return dense.Size(2*taps, 2*taps) + dense.Size(2*taps, antennas)
}

// NewTaps returns the belief before any of so many symbols, in memory from s. A stream has the given
// amplitude, and a real sample's noise the deviation noiseStd.
func NewTaps(s *dense.Scratch, sizes TapSizes, prior band.TapPrior, symbols int, amplitude, noiseStd, ageing float64) *Taps {
	t := &Taps{
		TapSizes:  sizes,
		taps:      prior.Taps,
		forward:   dft.New(sizes.Tones, dft.Forward),
		inverse:   dft.New(sizes.Tones, dft.Inverse),
		ageing:    ageing,
		means:     s.Matrix(2*len(prior.Taps), sizes.Antennas),
		response:  make([]complex128, len(sizes.Used)*sizes.Antennas*sizes.Users),
		errorCovs: make([]complex128, len(sizes.Used)*sizes.Users*sizes.Users),
	}
	power := floats.Sum(prior.Unseen)
	for _, tap := range prior.Taps {
		power += 2 * tap.Std * tap.Std
	}
	power *= float64(len(sizes.Used)) / float64(sizes.Tones)
	t.Unit, t.gain = learningUnits(power, amplitude, noiseStd)
	t.Power = t.gain * power * t.gain
	for _, tap := range prior.Taps {
		t.scales = append(t.scales, math.Sqrt2*tap.Std*t.gain)
	}
	for _, variance := range prior.Unseen {
		t.unseen = append(t.unseen, t.gain*variance*t.gain)
	}

	t.all = t.newLikelihood(s)
	for range symbols {
		t.own = append(t.own, t.newLikelihood(s))
		if ageing > 0 {
			t.past = append(t.past, t.newLikelihood(s))
			t.future = append(t.future, t.newLikelihood(s))
		}
	}
	return t
}

func (t *Taps) newLikelihood(s *dense.Scratch) tapLikelihood {
	order := 2 * len(t.taps)
	return tapLikelihood{precision: s.Matrix(order, order), slopes: s.Matrix(order, t.Antennas)}
}

// SampleVar returns about the variance of a real sample, in the caller's units.
func (t *Taps) SampleVar() float64 { return (t.Power + 1) * t.Unit * t.Unit }

// Backward is the backward pass over the symbols from first up to end. It sets the future of each from the symbol
// after it. The future of the last must be up to date.
func (t *Taps) Backward(s *dense.Scratch, first, end int) {
	if t.ageing == 0 {
		return
	}
	for symbol := end - 1; symbol > first; symbol-- {
		t.carry(s, &t.future[symbol-1], &t.future[symbol], &t.own[symbol])
	}
}

// carry sets dst to what two likelihoods of one symbol say of its neighbour, as [Channel.carry] does.
func (t *Taps) carry(s *dense.Scratch, dst, beyond, own *tapLikelihood) {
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

// Enter sets the belief to the posterior of one symbol's channel. Under ageing, the past of the symbol before must be
// up to date.
func (t *Taps) Enter(s *dense.Scratch, symbol int) {
	defer s.Rewind(s.Mark())
	all := t.all
	if t.ageing > 0 {
		if symbol > 0 {
			t.carry(s, &t.past[symbol], &t.past[symbol-1], &t.own[symbol-1])
		}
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
func (t *Taps) setResponse(s *dense.Scratch) {
	count := len(t.taps)
	taps := s.Matrix(2*t.Tones, t.Antennas*t.Users)
	for i, tap := range t.taps {
		for a := range t.Antennas {
			column := a*t.Users + tap.User
			taps.Row(tap.Delay)[column] = t.scales[i] * t.means.At(i, a)
			taps.Row(t.Tones + tap.Delay)[column] = t.scales[i] * t.means.At(count+i, a)
		}
	}
	t.toTones(s, t.response, taps)
}

// setErrorCovs sets the covariance of the response on each used tone, given the covariance of ξ. It is the DFT of
// the taps' covariances, summed by lag.
func (t *Taps) setErrorCovs(s *dense.Scratch, covariance dense.Matrix) {
	count := len(t.taps)
	lags := s.Matrix(2*t.Tones, t.Users*t.Users)
	for i, tap := range t.taps {
		for j, other := range t.taps {
			lag := t.lag(tap, other)
			column := tap.User*t.Users + other.User
			scale := t.scales[i] * t.scales[j]
			lags.Row(lag)[column] += scale * covariance.At(i, j)
			lags.Row(t.Tones + lag)[column] += scale * covariance.At(count+i, j)
		}
	}
	t.toTones(s, t.errorCovs, lags)
}

// lag returns by how many samples one tap follows another. Delays are circular.
func (t *Taps) lag(tap, other band.Tap) int { return (tap.Delay - other.Delay + t.Tones) % t.Tones }

// toTones sets dst to the sums Σₗ xₗ·exp(-j2πkl/N) on each used tone k. It overwrites x.
func (t *Taps) toTones(s *dense.Scratch, dst []complex128, x dense.Matrix) {
	t.forward.Apply(s, x)
	x.Scale(math.Sqrt(float64(t.Tones)))
	for place, k := range t.Used {
		realform.Join(dst[place*x.Cols:][:x.Cols], x.Row(k), x.Row(t.Tones+k))
	}
}

// toDelays returns the sums Σₖ xₖ·exp(j2πkl/N) over the used tones for each delay l, in memory from s.
// There is a sum for each of so many columns, and onTone returns their xₖ for the tone at a place.
func (t *Taps) toDelays(s *dense.Scratch, columns int, onTone func(place int) []complex128) dense.Matrix {
	x := s.Matrix(2*t.Tones, columns)
	for place, k := range t.Used {
		realform.Split(x.Row(k), x.Row(t.Tones+k), onTone(place))
	}
	t.inverse.Apply(s, x)
	x.Scale(math.Sqrt(float64(t.Tones)))
	return x
}

// Update takes in the revised messages of a symbol, one for each used tone. The belief changes at the next Enter.
func (t *Taps) Update(s *dense.Scratch, symbol int, messages []ToneMessage) {
	defer s.Rewind(s.Mark())
	own := &t.own[symbol]
	t.all.add(-1, own)
	t.setPrecision(s, own, messages)
	t.setSlopes(s, own, messages)
	t.all.add(1, own)
}

// setPrecision sets the precision that the messages give ξ. Its entry for two taps depends only on their users and
// their lag, and is the inverse DFT of the messages' precisions.
func (t *Taps) setPrecision(s *dense.Scratch, dst *tapLikelihood, messages []ToneMessage) {
	room := make([]complex128, t.Users*t.Users)
	lags := t.toDelays(s, len(room), func(place int) []complex128 { return messages[place].precisionMatrix(room) })
	count := len(t.taps)
	for i, tap := range t.taps {
		top, bottom := dst.precision.Row(i), dst.precision.Row(count+i)
		for j, other := range t.taps {
			lag := t.lag(tap, other)
			column := tap.User*t.Users + other.User
			scale := t.scales[i] * t.scales[j]
			re := scale * lags.At(lag, column)
			im := scale * lags.At(t.Tones+lag, column)
			top[j], top[count+j] = re, -im
			bottom[j], bottom[count+j] = im, re
		}
	}
}

// setSlopes sets the slopes that the messages give ξ, which are the inverse DFT of the messages' slopes.
func (t *Taps) setSlopes(s *dense.Scratch, dst *tapLikelihood, messages []ToneMessage) {
	slopes := t.toDelays(s, t.Antennas*t.Users, func(place int) []complex128 { return messages[place].slopes })
	count := len(t.taps)
	for i, tap := range t.taps {
		for a := range t.Antennas {
			column := a*t.Users + tap.User
			dst.slopes.Row(i)[a] = t.scales[i] * slopes.At(tap.Delay, column)
			dst.slopes.Row(count + i)[a] = t.scales[i] * slopes.At(t.Tones+tap.Delay, column)
		}
	}
}

// Estimate returns the mean of the taps by delay, in the caller's units. Each user's are multiplied by
// its turn. It also returns the variance of the error in each user's response, as a mean over the used tones.
func (t *Taps) Estimate(turns []complex128) (taps []*mat.CDense, errorVars []float64) {
	for i, tap := range t.taps {
		for len(taps) <= tap.Delay {
			taps = append(taps, mat.NewCDense(t.Antennas, t.Users, nil))
		}
		for a := range t.Antennas {
			mean := complex(t.means.At(i, a), t.means.At(len(t.taps)+i, a))
			taps[tap.Delay].Set(a, tap.User, mean*turns[tap.User]*complex(t.scales[i]/t.gain, 0))
		}
	}
	for user, variance := range t.unseen {
		for place := range t.Used {
			onTone := t.errorCovs[place*t.Users*t.Users:]
			variance += real(onTone[user*t.Users+user]) / float64(len(t.Used))
		}
		errorVars = append(errorVars, max(variance, 0)/t.gain/t.gain)
	}
	return taps, errorVars
}
