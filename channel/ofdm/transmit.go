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
// end. Each symbol of x goes tone by tone in the order of Used, and then user by user. Its
// prefix+Tones samples go time by time, and then user by user.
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
	s := dense.Borrow()
	defer s.Release()
	planes, inverse := s.Dirty(2*l.Tones, users), dft.New(l.Tones, dft.Inverse)
	for range symbols {
		planes.Clear()
		for _, k := range used {
			realform.Split(planes.Row(k), planes.Row(l.Tones+k), x[:users])
			x = x[users:]
		}
		inverse.Apply(s, planes)
		for t := l.Tones - prefix; t < 2*l.Tones; t++ {
			realform.Join(samples[:users], planes.Row(t%l.Tones), planes.Row(l.Tones+t%l.Tones))
			samples = samples[users:]
		}
	}
	return nil
}

// Transmit convolves the samples of [Link.Modulate] with the taps, adds noise from src, and
// drops each prefix. That leaves in y the Tones vectors of each symbol, laid end to end,
// as a network quantizes them. It takes the taps for the true channel.
func (l Link) Transmit(y, samples []complex128, prefix int, src rand.Source) error {
	if err := check.First(l.Validate(), l.checkPrefix(prefix), check.FiniteComplex("samples", samples), check.Present("src", src)); err != nil {
		return err
	}
	antennas, users := l.Dims()
	symbols, err := check.Batch("y", len(y), l.Tones*antennas, "samples", len(samples), (prefix+l.Tones)*users)
	if err != nil {
		return err
	}
	for symbol := range symbols {
		sent := samples[symbol*(prefix+l.Tones)*users:][:(prefix+l.Tones)*users]
		out := y[symbol*l.Tones*antennas:][:l.Tones*antennas]
		if err := l.flat(l.Taps[0]).TransmitBatch(out, sent[prefix*users:], src); err != nil {
			return err
		}
		cyclic := slices.Equal(sent[:prefix*users], sent[l.Tones*users:])
		if len(l.Taps) > fewTaps && cyclic {
			l.addLaterTapsByTone(out, sent[prefix*users:])
		} else {
			l.addLaterTaps(out, sent, prefix)
		}
	}
	return nil
}

// fewTaps is the most that are convolved directly. The taps of a measured response may be as
// many as its tones, and the direct sum would then take time by their square.
const fewTaps = 32

// addLaterTaps adds what arrives of one symbol through every tap but the first.
func (l Link) addLaterTaps(out, sent []complex128, prefix int) {
	antennas, users := l.Dims()
	for delay := 1; delay < len(l.Taps); delay++ {
		rows := realform.Rows(l.Taps[delay].Complex())
		delayed := sent[(prefix-delay)*users:]
		for time := range len(out) / antennas {
			x, y := delayed[time*users:][:users], out[time*antennas:][:antennas]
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

// addLaterTapsByTone is addLaterTaps for a symbol whose prefix is cyclic, and is given without it.
// The convolution is then circular, and so a product on each tone.
func (l Link) addLaterTapsByTone(out, sent []complex128) {
	antennas, users := l.Dims()
	s := dense.Borrow()
	defer s.Release()
	spectrum := s.Matrix(2*l.Tones, users)
	for time := range l.Tones {
		realform.Split(spectrum.Row(time), spectrum.Row(l.Tones+time), sent[time*users:][:users])
	}
	dft.New(l.Tones, dft.Forward).Apply(s, spectrum)

	first := l.Taps[0].Complex()
	arriving := s.Matrix(2*l.Tones, antennas)
	x, y := make([]complex128, users), make([]complex128, antennas)
	for tone, h := range band.Response(l.Taps, l.Tones) {
		realform.Join(x, spectrum.Row(tone), spectrum.Row(l.Tones+tone))
		clear(y)
		for antenna := range y {
			for user, symbol := range x {
				y[antenna] += (h.At(antenna, user) - first.At(antenna, user)) * symbol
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
