package framing

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect/capture"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

const antennas, users = 16, 2

// newPattern returns random pilots of the given length, which start blocks of twice that.
func newPattern(rng *rand.Rand, length int, profile ...float64) Pattern {
	p := Pattern{Antennas: antennas, Outputs: 2 * antennas, Users: users, Period: 2 * length, Pilots: Symbols(rng, length*users, 1), Profile: profile}
	for range 24 {
		p.Decoys = append(p.Decoys, Symbols(rng, length*users, 1))
	}
	return p
}

// blocks returns what the antennas receive of so many blocks at 10 dB, through paths at the given delays.
func blocks(rng *rand.Rand, p Pattern, count int, delays ...int) (y []complex128) {
	for range count {
		x := slices.Concat(p.Pilots, Symbols(rng, p.Period*users-len(p.Pilots), 1))
		block := Symbols(rng, p.Period*antennas, 0.1)
		for _, delay := range delays {
			h := Symbols(rng, antennas*users, 1)
			for i := delay * antennas; i < len(block); i++ {
				slot, antenna := i/antennas-delay, i%antennas
				block[i] += cmplxs.Dot(h[antenna*users:][:users], x[slot*users:][:users])
			}
		}
		y = append(y, block...)
	}
	return y
}

func noise(rng *rand.Rand, slots int) []complex128 { return Symbols(rng, slots*antennas, 1) }

// find looks for the pattern in the signs of the samples. It leaves out LogOdds, which cannot be compared.
func find(t *testing.T, p Pattern, samples ...[]complex128) (Blocks, error) {
	net := Must(comparator.New(antennas, nil))
	y := slices.Concat(samples...)
	z := make([]float64, 2*len(y))
	Check(net.QuantizeBatch(z, y))
	found, err := Find(t.Context(), Must(capture.New(net, z)), p)
	found.LogOdds = nil
	return found, err
}

func TestAShareIsTheSquaredCorrelationAboutTheMean(t *testing.T) {
	// About its mean of 0.5+0.5i, the window is (1+i)·(0.5, 0.5, 0.5, -1.5), with an energy of 6. The pilot has
	// the mean 0, the energy 4, and the product 2+2i with the window.
	window := series{{1 + 1i, 1 + 1i, 1 + 1i, -1 - 1i}}
	require.InDelta(t, 8.0/4/6, newSpan([]complex128{1, 1, -1, -1}, 1, true).share(window, 0), 1e-12)
	require.InDelta(t, 8.0/4/8, newSpan([]complex128{1, 1, -1, -1}, 1, false).share(window, 0), 1e-12)
}

func TestChanceGivesOneDeviationHoweverManyBlocksThereAre(t *testing.T) {
	rng := Rand(1)
	p := newPattern(rng, 16, 1)
	f := newFinder(p)
	for _, count := range []int{1, 9} {
		var square Mean
		for range 60 {
			s := make(series, antennas)
			z := make([]float64, count*p.Period*p.Outputs)
			for i := range z {
				z[i] = float64(2*rng.IntN(2) - 1)
			}
			s.extend(z, p.Outputs)
			var e evidence
			for block := range count {
				e.add(f.score(f.pilots, s, block*p.Period))
			}
			square.Add(math.Pow(f.chance(s, s.slots()-f.reach+1).deviations(e), 2))
		}
		square.Near(t, 1, count)
	}
}

func TestABurstIsFoundWhereverItLiesAmongTheStretches(t *testing.T) {
	rng := Rand(2)
	p := newPattern(rng, 16, 1)
	stretch := newFinder(p).stretch()
	for _, before := range []int{1, stretch - 20, stretch - 5, stretch + 3} {
		require.Equal(t, Blocks{First: before, Count: 1}, Must(find(t, p, noise(rng, before), blocks(rng, p, 1, 0), noise(rng, 100))))
	}
}

func TestNoiseAndOtherPilotsAreNotFound(t *testing.T) {
	rng := Rand(3)
	for range 10 {
		p := newPattern(rng, 16, 1)
		require.ErrorIs(t, Err(find(t, p, noise(rng, 4*p.Period))), ErrNoPilots)
		require.ErrorIs(t, Err(find(t, p, blocks(rng, newPattern(rng, 16, 1), 4, 0))), ErrNoPilots)
	}
}

func TestAChannelShorterThanItsProfileStartsAtItsFirstPath(t *testing.T) {
	rng := Rand(4)
	for range 5 {
		p := newPattern(rng, 128, 1, 1, 1, 1)
		require.Equal(t, Blocks{First: 30, Count: 3}, Must(find(t, p, noise(rng, 30), blocks(rng, p, 3, 0))))

		// A capture of whole blocks starts at its first slot, even if the first path comes later.
		require.Equal(t, Blocks{Count: 3}, Must(find(t, p, blocks(rng, p, 3, 2))))
	}
}

func TestAWeakFirstPathIsNotCutOff(t *testing.T) {
	rng := Rand(5)
	p := newPattern(rng, 128, 1, 1, 1, 1, 1, 1)
	weak, strong := blocks(rng, p, 3, 0), blocks(rng, p, 3, 2, 3)
	cmplxs.AddScaled(strong, 0.5, weak)
	require.Equal(t, Blocks{First: 30, Count: 3}, Must(find(t, p, noise(rng, 30), strong)))

	// With a margin, the two spare taps go to both sides of the four that the paths span.
	p.Margin = 4
	require.Equal(t, 29, Must(find(t, p, noise(rng, 30), strong, noise(rng, 9))).First)
}
