package ofdm_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestEachToneMeetsItsOwnChannel(t *testing.T) {
	for _, tones := range []int{3, 8, 13} {
		rng, used := Rand(1), []int{2, 0}
		link := ofdm.Link{Taps: Must(Must(ofdm.Uniform(3)).Draw(rng, Must(channel.IID(3, 2)))), Tones: tones, Used: used, SignalVar: 1, NoiseVar: 1e-40}
		x := Symbols(rng, 2*2*2, 1)
		samples := make([]complex128, 2*(3+tones)*2)
		y := make([]complex128, 2*tones*3)
		require.NoError(t, link.Modulate(samples, x, 3))
		require.Equal(t, samples[:3*2], samples[tones*2:][:3*2])
		require.NoError(t, link.Transmit(y, samples, 3, rng))
		response := Must(link.Response())
		for i, got := range y {
			symbol, time, antenna, want := i/(3*tones), i/3%tones, i%3, 0i
			for place, k := range used {
				for u := range 2 {
					var h complex128
					for delay, tap := range link.Taps {
						h += tap.Complex().At(antenna, u) * cmplx.Rect(1, -2*math.Pi*float64(k*delay)/float64(tones))
					}
					require.InDelta(t, 0, cmplx.Abs(h-response[k].Complex().At(antenna, u)), 1e-14)
					want += h * x[(symbol*2+place)*2+u] * cmplx.Rect(1/math.Sqrt(float64(tones)), 2*math.Pi*float64(k*time)/float64(tones))
				}
			}
			require.InDelta(t, 0, cmplx.Abs(got-want), 1e-14)
		}
		taps := Must(ofdm.TapsOf(response))
		require.Len(t, taps, 3)
		require.True(t, cmplxs.EqualApprox(link.Taps[2].Complex().RawCMatrix().Data, taps[2].Complex().RawCMatrix().Data, 1e-14))
	}
}

func TestProfilesHaveTheirSpread(t *testing.T) {
	for shape := ofdm.Exponential; shape <= ofdm.TDLC; shape++ {
		p := Must(ofdm.NewProfile(shape, 1e-6, 4096, 30e3))
		require.InEpsilon(t, 1, floats.Sum(p), 1e-12)
		require.InEpsilon(t, 1e-6*4096*30e3, p.Spread(), 0.006, shape) // the exponential loses that by its tail
		require.Equal(t, ofdm.Profile{1}, Must(ofdm.NewProfile(shape, 0, 64, 30e3)))
	}
	require.InEpsilon(t, math.Sqrt(15.0/12), Must(ofdm.Uniform(4)).Spread(), 1e-12)
	var power Mean
	for rng, i := Rand(1), 0; i < 1000; i++ {
		power.Add(floats.Sum(Must(ofdm.Profile{0.7, 0.3}.Draw(rng, Must(channel.IID(4, 2))))[1].Powers()) / 2)
	}
	power.Near(t, 0.3)
	require.Equal(t, []int{6, 7, 0, 1, 2}, Must(ofdm.Central(8, 5)))
}

func TestBadLinksAreNamed(t *testing.T) {
	taps := Must(Must(ofdm.Uniform(3)).Draw(Rand(1), Must(channel.IID(2, 1))))
	for says, edit := range map[string]func(*ofdm.Link){
		"Tones is 4097, and the limit is 4096": func(l *ofdm.Link) { l.Tones = 4097 },
		"3 Taps, want at most the 2":           func(l *ofdm.Link) { l.Tones = 2 },
		"Used[1] is 4":                         func(l *ofdm.Link) { l.Used = []int{0, 4} },
		"each once":                            func(l *ofdm.Link) { l.Used = []int{1, 1} },
		"Used is empty":                        func(l *ofdm.Link) { l.Used = []int{} },
		"Taps[1] is nil":                       func(l *ofdm.Link) { l.Taps = []*channel.Matrix{taps[0], nil} },
		"NoiseVar is 0":                        func(l *ofdm.Link) { l.NoiseVar = 0 },
		"shorter than the channel":             func(*ofdm.Link) {},
	} {
		link := ofdm.Link{Taps: taps, Tones: 4, SignalVar: 1, NoiseVar: 1}
		edit(&link)
		require.ErrorContains(t, link.Transmit(make([]complex128, 8), make([]complex128, 5), 1, Rand(1)), says)
	}
	Refused(t, channel.ErrValue, "outlasts a symbol", Err(ofdm.NewProfile(ofdm.TDLA, 100, 64, 30e3)))
}

func TestManyTapsArriveAsTheirDirectConvolution(t *testing.T) {
	const tones, taps, antennas, users = 45, 40, 3, 2
	rng := Rand(1)
	link := ofdm.Link{Taps: Must(Must(ofdm.Uniform(taps)).Draw(rng, Must(channel.IID(antennas, users)))), Tones: tones, SignalVar: 1, NoiseVar: 1e-40}
	cyclic := make([]complex128, 2*(taps+tones)*users)
	Check(link.Modulate(cyclic, Symbols(rng, 2*tones*users, 1), taps))
	for _, samples := range [][]complex128{cyclic, Symbols(rng, len(cyclic), 1)} {
		y := make([]complex128, 2*tones*antennas)
		Check(link.Transmit(y, samples, taps, rng))
		for i, got := range y {
			symbol, time, want := i/(tones*antennas), i/antennas%tones, 0i
			for delay, tap := range link.Taps {
				for u := range users {
					want += tap.Complex().At(i%antennas, u) * samples[(symbol*(taps+tones)+taps+time-delay)*users+u]
				}
			}
			require.InDelta(t, 0, cmplx.Abs(got-want), 1e-13)
		}
	}
}

func TestDelaysAreCircular(t *testing.T) {
	early := make(ofdm.Profile, 64)
	early[63], early[0], early[1], early[2] = 1, 1, 1, 1
	require.Greater(t, early.Spread(), 26.0)
	require.InEpsilon(t, math.Sqrt(15.0/12), early.CircularSpread(64), 1e-12)

	drawn := Must(ofdm.NewProfile(ofdm.TDLC, 1e-6, 256, 30e3))
	require.Equal(t, drawn.Spread(), drawn.CircularSpread(256))
	require.InEpsilon(t, 0.5, ofdm.Profile{1, 0, 0, 1}.CircularSpread(4), 1e-12)
	require.InEpsilon(t, 1.5, ofdm.Profile{1, 0, 0, 1}.CircularSpread(6), 1e-12)
}

func TestCentralTonesLeaveOutTheEmptyOnes(t *testing.T) {
	require.Equal(t, []int{6, 7, 1, 2}, Must(ofdm.CentralWithout(8, 4, []int{0})))
	require.Equal(t, []int{4, 5, 6, 7, 1, 2, 3}, Must(ofdm.CentralWithout(8, 7, []int{0})))
	require.Equal(t, []int{3, 4, 0, 1, 2}, Must(ofdm.Central(5, 5)))
	Refused(t, channel.ErrValue, "at most the 7 tones", Err(ofdm.CentralWithout(8, 8, []int{0})))
	Refused(t, channel.ErrValue, "empty[0] is 8", Err(ofdm.CentralWithout(8, 2, []int{8})))
}

func TestOutputsMayOverlapInputs(t *testing.T) {
	const antennas, users, tones, prefix, symbols = 3, 2, 8, 2, 3
	rng := Rand(1)
	link := ofdm.Link{Taps: Must(Must(ofdm.Uniform(3)).Draw(rng, Must(channel.IID(antennas, users)))), Tones: tones, SignalVar: 1, NoiseVar: 0.1}
	const sent = symbols * (prefix + tones) * users
	AnyOverlap(t, Symbols(rng, symbols*tones*users, 1), sent, func(samples, x []complex128) error {
		return link.Modulate(samples, x, prefix)
	})
	AnyOverlap(t, Symbols(rng, sent, 1), symbols*tones*antennas, func(y, samples []complex128) error {
		return link.Transmit(y, samples, prefix, Rand(2))
	})
}
