package receiver

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/check"
)

// Frame describes the blocks that the users send. A block is the pilots and then the data, whose symbols have a mean
// power of 1. On a flat link each vector gives one row of outputs. Under OFDM each sample does.
type Frame struct {
	Users int

	// Pilots goes slot by slot, and then user by user. Under OFDM it goes symbol by symbol, then tone by tone
	// in the order of Used, and then user by user. To be found, the pilots need more slots or tones than there
	// are users, and four times as many are better. It is nil only under [WithChannels].
	Pilots []complex128

	Vectors       int                    // of data in a block; under OFDM, the symbols of data
	Constellation *channel.Constellation // nil for QPSK
	Code          Code                   // nil for none; otherwise each user sends one codeword of [Frame.UserBits] in a block

	// A Tones above 1 turns on OFDM, with the symbols of [ofdm.Link.Modulate].
	Tones  int
	Used   []int // the tones that carry symbols, as from [ofdm.Central]; nil for all
	Prefix int   // the rows of cyclic prefix before each symbol
}

// maxVectors bounds a frame's Vectors. A joint receiver has a lower limit of its own.
const maxVectors = 1 << 20

// UserBits returns the number of bits that a user sends in a block.
func (f Frame) UserBits() int { return f.Vectors * f.usedTones() * orQPSK(f.Constellation).Bits() }

// Rows returns the number of rows that a block takes.
func (f Frame) Rows() int { return (f.symbolsIn(f.Pilots) + f.Vectors) * f.symbolRows() }

// ScrambledPilots returns pilots of so many slots, or OFDM symbols, for the frame's users and tones. On a flat
// link they are the pilots of [estimate.DFT], with each slot turned at random so that a block's start stands out. Under
// OFDM they are random QPSK. The command receive draws its own pilots from rand.NewPCG(seed, 0).
func (f Frame) ScrambledPilots(src rand.Source, slots int) ([]complex128, error) {
	if f.wideband() {
		pilots, err := ofdm.RandomPilots(src, f.Tones, f.Used, f.Users, slots)
		return pilots.X, err
	}
	pilots, err := estimate.DFT(slots, f.Users, 1)
	if err := check.First(err, check.Present("src", src)); err != nil {
		return nil, err
	}
	return scramble(src, pilots.RawCMatrix().Data, f.Users), nil
}

// scramble returns pilots in which each slot or tone is turned by a random number of quarter turns.
func scramble(src rand.Source, pilots []complex128, users int) []complex128 {
	turns := [...]complex128{1, 1i, -1, -1i}
	turned := slices.Clone(pilots)
	for row := range slices.Chunk(turned, users) {
		cmplxs.Scale(turns[src.Uint64()%4], row)
	}
	return turned
}

// checked returns a copy of a valid frame, with its defaults filled in.
func (f Frame) checked() (Frame, error) {
	if f.Tones == 0 {
		f.Tones = 1
	}
	f.Constellation = orQPSK(f.Constellation)
	f.Pilots = slices.Clone(f.Pilots)
	f.Used = slices.Clone(f.Used)
	err := check.First(
		check.Count("Users", f.Users, check.MaxUsers),
		check.Count("Vectors", f.Vectors, maxVectors),
		check.Constellation(f.Constellation.Bits()),
		check.Tones(f.Tones, f.Used),
		check.Within("Prefix", float64(f.Prefix), 0, float64(f.Tones)),
		check.FiniteComplex("Pilots", f.Pilots),
	)
	switch {
	case err != nil:
		return f, err
	case !f.wideband() && f.Prefix > 0:
		return f, check.Value("%s needs %s", check.Name("Prefix"), check.Name("Tones"))
	case f.wideband() && f.Constellation.Bits() == 1:
		return f, check.Value("a %s of BPSK needs a flat link", check.Name("Constellation"))
	case len(f.Pilots)%(f.Users*f.usedTones()) != 0:
		return f, check.Shape("%s has length %d, want a multiple of %d", check.Name("Pilots"), len(f.Pilots), f.Users*f.usedTones())
	case f.Code == nil:
		return f, nil
	}

	if err := check.Present("Code", f.Code); err != nil {
		return f, err
	}
	k, n := f.Code.Dims()
	if n != f.UserBits() {
		return f, check.Shape("the %s has codewords of %d bits, want the %d that a user sends in a block", check.Name("Code"), n, f.UserBits())
	}
	if code, canTell := f.Code.(interface{ Decodable() bool }); canTell && !code.Decodable() {
		err := check.Value("the code of %d bits in %d is too short for its rate, and fails to decode even without noise", k, n)
		return f, check.Blame("Code", check.Blame("Vectors", err))
	}
	return f, nil
}

func (f Frame) wideband() bool { return f.Tones > 1 }

func orQPSK(c *channel.Constellation) *channel.Constellation {
	if c == nil {
		return channel.QPSK()
	}
	return c
}

// usedTones returns the number of tones that carry symbols. A flat link has one tone, so that its symbol is a vector.
func (f Frame) usedTones() int {
	if f.Used == nil {
		return max(f.Tones, 1)
	}
	return len(f.Used)
}

// symbolRows returns the rows that one symbol takes.
func (f Frame) symbolRows() int { return f.Prefix + max(f.Tones, 1) }

// symbolsIn returns the number of symbols in x, which has a value for each user on each used tone.
func (f Frame) symbolsIn(x []complex128) int { return len(x) / max(f.Users*f.usedTones(), 1) }

// turnPerShare returns the radians by which a phase turns from one symbol to the next, if its carrier is
// off by the whole symbol rate or tone spacing.
func (f Frame) turnPerShare() float64 {
	return 2 * math.Pi * float64(f.symbolRows()) / float64(f.Tones)
}

// link returns the link of the given taps, for symbols of unit power.
func (f Frame) link(taps []*channel.Matrix, noiseVar float64) ofdm.Link {
	return ofdm.Link{Taps: taps, Tones: f.Tones, Used: f.Used, SignalVar: 1, NoiseVar: noiseVar}
}

// noNoise stands for none, as a valid link must have some. It is lost in the rounding of any sample above 1e-23.
const noNoise = 1e-80

// modulate returns the samples that the users send for the symbols x, each behind a prefix of the given length.
func (f Frame) modulate(link ofdm.Link, x []complex128, prefix int) ([]complex128, error) {
	samples := make([]complex128, f.symbolsIn(x)*(prefix+f.Tones)*f.Users)
	return samples, link.Modulate(samples, x, prefix)
}
