package ofdm

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/dft"
)

// Modulate sets the samples that the users send, for any number of OFDM symbols laid end to
// end. The prefix is the length of the cyclic prefix in samples, from len(Taps)-1 to Tones.
//
// Each symbol of x goes tone by tone in the order of Used, and within a tone user by user. Its
// prefix+Tones samples go time by time, and within a time user by user.
func (l Link) Modulate(samples, x []complex128, prefix int) error {
	if err := check.First(l.Validate(), l.checkPrefix(prefix), check.FiniteComplex("x", x)); err != nil {
		return err
	}
	_, users := l.Dims()
	used := band.Used(l.Tones, l.Used)
	symbols, err := check.Batch("samples", len(samples), (prefix+l.Tones)*users, "x", len(x), len(used)*users)
	if err != nil {
		return err
	}
	if dense.Overlap(samples, x) {
		x = slices.Clone(x)
	}
	s := dense.Borrow()
	defer s.Release()
	inverse := dft.New(l.Tones, dft.Inverse)
	planes := s.Dirty(2*l.Tones, users) // the real parts, above the imaginary parts
	for range symbols {
		planes.Clear()
		for _, k := range used {
			realform.Split(planes.Row(k), planes.Row(l.Tones+k), x[:users])
			x = x[users:]
		}
		inverse.Apply(s, planes)
		for t := -prefix; t < l.Tones; t++ {
			time := (t + l.Tones) % l.Tones // The prefix repeats the end of the symbol.
			realform.Join(samples[:users], planes.Row(time), planes.Row(l.Tones+time))
			samples = samples[users:]
		}
	}
	return nil
}

// Transmit convolves the samples of [Link.Modulate] with the taps, adds noise from src, and
// drops each prefix. That leaves in y the Tones vectors of each symbol, laid end to end,
// as a network quantizes them. It treats the taps as the true channel.
func (l Link) Transmit(y, samples []complex128, prefix int, src rand.Source) error {
	err := check.First(
		l.Validate(),
		l.checkPrefix(prefix),
		check.FiniteComplex("samples", samples),
		check.Present("src", src),
	)
	if err != nil {
		return err
	}
	antennas, users := l.Dims()
	sentLength := (prefix + l.Tones) * users
	outLength := l.Tones * antennas
	symbols, err := check.Batch("y", len(y), outLength, "samples", len(samples), sentLength)
	if err != nil {
		return err
	}
	if dense.Overlap(y, samples) {
		samples = slices.Clone(samples)
	}
	for symbol := range symbols {
		sent := samples[symbol*sentLength:][:sentLength]
		body := sent[prefix*users:]
		out := y[symbol*outLength:][:outLength]
		// The first tap and the noise make a flat link.
		if err := l.flat(l.Taps[0]).TransmitBatch(out, body, src); err != nil {
			return err
		}
		cyclic := slices.Equal(sent[:prefix*users], sent[l.Tones*users:])
		if len(l.Taps) > fewTaps && cyclic {
			l.addLaterTapsByTone(out, body)
		} else {
			l.addLaterTaps(out, sent, prefix)
		}
	}
	return nil
}

// fewTaps is the most taps that are convolved directly. A measured response may have as many
// taps as tones, and the time of the direct sum would then grow as the square of that number.
// The two ways agree to rounding, so this round value decides only the speed.
const fewTaps = 32

// addLaterTaps adds what arrives of one symbol through every tap but the first.
func (l Link) addLaterTaps(out, sent []complex128, prefix int) {
	antennas, users := l.Dims()
	for delay := 1; delay < len(l.Taps); delay++ {
		rows := realform.Rows(l.Taps[delay].Complex())
		delayed := sent[(prefix-delay)*users:]
		for time := range len(out) / antennas {
			x := delayed[time*users:][:users]
			y := out[time*antennas:][:antennas]
			for antenna, row := range rows {
				sum := y[antenna]
				for user, symbol := range x {
					sum += row[user] * symbol
				}
				y[antenna] = sum
			}
		}
	}
}

// addLaterTapsByTone is addLaterTaps for a symbol whose prefix is cyclic. The body is the symbol
// without that prefix. The convolution is then circular, and so it is a product on each tone.
func (l Link) addLaterTapsByTone(out, body []complex128) {
	antennas, users := l.Dims()
	s := dense.Borrow()
	defer s.Release()
	spectrum := s.Matrix(2*l.Tones, users)
	for time := range l.Tones {
		realform.Split(spectrum.Row(time), spectrum.Row(l.Tones+time), body[time*users:][:users])
	}
	dft.New(l.Tones, dft.Forward).Apply(s, spectrum)

	first := l.Taps[0].Complex()
	arriving := s.Matrix(2*l.Tones, antennas)
	x := make([]complex128, users)
	y := make([]complex128, antennas)
	for tone, h := range band.Response(l.Taps, l.Tones) {
		realform.Join(x, spectrum.Row(tone), spectrum.Row(l.Tones+tone))
		clear(y)
		for antenna := range y {
			for user, symbol := range x {
				laterTaps := h.At(antenna, user) - first.At(antenna, user)
				y[antenna] += laterTaps * symbol
			}
		}
		realform.Split(arriving.Row(tone), arriving.Row(l.Tones+tone), y)
	}
	dft.New(l.Tones, dft.Inverse).Apply(s, arriving)
	for time := range l.Tones {
		realform.Join(y, arriving.Row(time), arriving.Row(l.Tones+time))
		cmplxs.Add(out[time*antennas:][:antennas], y)
	}
}

func (l Link) checkPrefix(prefix int) error {
	if prefix < len(l.Taps)-1 {
		return check.Value("the prefix of %d samples is shorter than the channel, whose %d taps need %d", prefix, len(l.Taps), len(l.Taps)-1)
	}
	if prefix > l.Tones {
		return check.Value("the prefix of %d samples is longer than the symbol's %d", prefix, l.Tones)
	}
	return nil
}
