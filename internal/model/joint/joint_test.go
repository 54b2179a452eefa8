package joint

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/flatbelief"
	"github.com/onebit-mimo/onebit/internal/model/ofdmep"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// The tests' link has QPSK at 13 dB behind ADCs alone, and so many antennas that no bit should be wrong.
const (
	antennas, users = 24, 2
	noiseVar        = 0.05
	pilotSlots      = 8
)

// trouble is what a link does, and what its receiver is told to allow for.
type trouble struct {
	options    Options
	carrier    float64 // the first user's phase step; the second has the opposite one
	inverted   bool    // The first output is.
	interferer bool
}

// burst is a block as it was sent and received. A flat link is a wideband one with one tone.
type burst struct {
	setup  Setup
	block  Block
	pilots []complex128 // by slot, tone and user
	bits   []byte
	last   *mat.CDense // the channel of the last slot, which has one tap
}

// send returns a block of random pilots and data. It takes the inverse DFT as a direct sum.
func (c trouble) send(tones, vectors int) burst {
	rng := Rand(1)
	front := signs.NewFront(2*antennas, signs.Rows(2*antennas, []signs.Row{}))
	b := burst{
		setup: Setup{Options: c.options, Front: front, PilotFront: front, Scheme: pam.For(2), SignalVar: 1, NoiseVar: noiseVar},
		last:  mat.NewCDense(antennas, users, nil),
	}
	h := Symbols(rng, antennas*users, 1)
	ofInterferer := Symbols(rng, antennas, 1)
	var z []float64
	for slot := range pilotSlots + vectors {
		for i, entry := range h {
			step := c.carrier * float64(1-2*(i%users))
			b.last.Set(i/users, i%users, entry*cmplx.Rect(1, step*float64(slot)))
		}
		y := Symbols(rng, tones*antennas, noiseVar)
		for i := range tones * users {
			re, im := byte(rng.IntN(2)), byte(rng.IntN(2))
			x := complex(1-2*float64(re), 1-2*float64(im)) / math.Sqrt2
			if slot < pilotSlots {
				b.pilots = append(b.pilots, x)
			} else {
				b.bits = append(b.bits, re, im)
			}
			for j := range y {
				tone, time := i/users, j/antennas
				angle := 2 * math.Pi * float64(tone*time) / float64(tones)
				y[j] += b.last.At(j%antennas, i%users) * x * cmplx.Rect(1/math.Sqrt(float64(tones)), angle)
			}
		}
		if c.interferer {
			cmplxs.AddScaled(y, Symbols(rng, 1, 1)[0], ofInterferer)
		}
		samples := make([]float64, 2*len(y))
		realform.Vectors(samples, y, antennas)
		for i, sample := range samples {
			if c.inverted && i%(2*antennas) == 0 {
				sample = -sample
			}
			z = append(z, math.Copysign(1, sample))
		}
	}
	shape := &batch.Shape{Scheme: pam.For(2), Users: tones * users, Outputs: tones * 2 * antennas}
	b.block = Block{
		PilotOutputs: z[:pilotSlots*shape.Outputs],
		Data:         batch.Block{Shape: shape, Vectors: vectors, Z: z[pilotSlots*shape.Outputs:], LLR: make([]float64, len(b.bits))},
	}
	return b
}

// flat returns the flat receiver, and what it knows of the channel. One that does not learn from the pilots is given
// an estimate whose error has a tenth of the channel's power.
func (b *burst) flat() (*Flat, flatbelief.Known) {
	known := flatbelief.Known{H: mat.NewCDense(antennas, users, nil), Uncertainty: realform.NewCovariance(antennas, users, 0.5)}
	if !b.setup.Adaptive() {
		cmplxs.AddTo(known.H.RawCMatrix().Data, b.last.RawCMatrix().Data, Symbols(Rand(99), antennas*users, 0.1))
		known.Uncertainty = realform.NewCovariance(antennas, users, 0.05)
	}
	return NewFlat(b.setup, slices.Collect(slices.Chunk(b.pilots, users))), known
}

func (b *burst) ofdm(tones int) *OFDM {
	sizes := ofdmep.Sizes{Antennas: antennas, Users: users, Tones: tones, Used: band.Used(tones, nil)}
	return NewOFDM(b.setup, sizes, band.NewTapPrior([]float64{1}, 0, realform.NewCovariance(antennas, users, 0.5)), b.pilots)
}

// check requires the right bits, and a channel and findings that are near the truth.
func (c trouble) check(t *testing.T, b *burst, h *mat.CDense, found Findings) {
	t.Helper()
	bits := make([]byte, len(b.bits))
	pam.Decide(bits, b.block.Data.LLR)
	require.Equal(t, b.bits, bits)
	require.False(t, found.Suspect)

	// Signs say little of each antenna's size, so only the direction of the channel is compared. The first antenna
	// is left out. To take its other output for the inverted one, and negate its channel, explains the block as well.
	got, want := h.RawCMatrix().Data[users:], b.last.RawCMatrix().Data[users:]
	require.Greater(t, real(cmplxs.Dot(got, want))/cmplxs.Norm(got, 2)/cmplxs.Norm(want, 2), 0.9)

	if c.carrier != 0 {
		require.InDeltaSlice(t, []float64{c.carrier, -c.carrier}, found.Carriers, c.carrier/4)
	}
	if c.inverted {
		require.InDelta(t, 1, found.FlipRates[0]+found.FlipRates[antennas], 0.2)
		require.Less(t, floats.Max(found.FlipRates[1:antennas]), 0.2)
	}
}

var troubles = map[string]trouble{
	"none":               {},
	"a carrier offset":   {options: Options{Drift: Drift{Carrier: 0.04}}, carrier: 0.04},
	"a channel may age":  {options: Options{Drift: Drift{Ageing: 0.001}}},
	"an inverted output": {options: Options{UnknownBoard: true, OffsetVar: 0.01}, inverted: true},
	"an interferer":      {options: Options{Interferers: 1}, interferer: true},
}

func TestAFlatBlockShowsItsBitsAndItsLink(t *testing.T) {
	for name, c := range troubles {
		t.Run(name, func(t *testing.T) {
			s := new(dense.Scratch)
			b := c.send(1, 60)
			receiver, known := b.flat()
			require.NoError(t, receiver.Detect(t.Context(), s, b.block, known))
			detected := slices.Clone(b.block.Data.LLR)

			last, found, err := receiver.Learn(t.Context(), s, b.block, known)
			require.NoError(t, err)
			require.Equal(t, detected, b.block.Data.LLR)
			require.Equal(t, c.interferer, last.Interference != nil)
			c.check(t, &b, last.H, found)
		})
	}
}

func TestAWidebandBlockShowsItsBitsAndItsLink(t *testing.T) {
	const tones = 8
	for name, c := range troubles {
		if c.interferer {
			continue
		}
		t.Run(name, func(t *testing.T) {
			s := new(dense.Scratch)
			b := c.send(tones, 6)
			receiver := b.ofdm(tones)
			require.NoError(t, receiver.Detect(t.Context(), s, b.block))
			detected := slices.Clone(b.block.Data.LLR)

			last, found, err := receiver.Learn(t.Context(), s, b.block)
			require.NoError(t, err)
			require.Equal(t, detected, b.block.Data.LLR)
			c.check(t, &b, last.Taps[0], found)
		})
	}
}

func TestABlockWithNoSlotsReturnsWhatWasKnown(t *testing.T) {
	b := trouble{}.send(1, 0)
	receiver, known := b.flat()
	last, _, err := receiver.Learn(t.Context(), new(dense.Scratch), b.block, known)
	require.NoError(t, err)
	require.Equal(t, known, last.Known)
}

func TestABlockEndsAtTheGroupWhereItsContextDoes(t *testing.T) {
	const rounds, vectors = 8, 64
	for _, visits := range []int64{0, 5, rounds*vectors/lanes.Most - 1} {
		ctx := &Countdown{Context: t.Context()}
		s := new(dense.Scratch)
		b := trouble{}.send(1, vectors)
		receiver, known := b.flat()
		ctx.Left.Store(visits)
		require.ErrorIs(t, receiver.Detect(ctx, s, b.block, known), context.DeadlineExceeded)
		ctx.Left.Store(visits)
		require.ErrorIs(t, b.ofdm(1).Detect(ctx, s, b.block), context.DeadlineExceeded)
		require.Zero(t, floats.Norm(b.block.Data.LLR, 1)) // The decisions never came.
	}
}
