package ofdmep

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// received is one symbol of QPSK behind ADCs, with the true model of its tones.
type received struct {
	tones   *Tones
	net     *ep.Network
	vector  batch.Vector
	symbols []complex128 // by used tone and then by user
}

// receive sends random symbols, or those whose bits are all 0. It takes the inverse DFT as a direct sum.
func receive(seed uint64, sizes Sizes, zeros bool) received {
	const responseVar = 4
	rng := Rand(seed)
	samples := 2 * sizes.Antennas
	r := received{
		tones: NewTones(sizes, responseVar*float64(sizes.Users)),
		net:   ep.NewNetwork(signs.NewFront(samples, signs.Rows(samples, []signs.Row{}))),
	}
	y := Symbols(rng, sizes.Tones*sizes.Antennas, 2) // the noise
	for place, tone := range sizes.Used {
		h := mat.NewCDense(sizes.Antennas, sizes.Users, Symbols(rng, sizes.Antennas*sizes.Users, responseVar))
		r.tones.SetTone(place, dense.From(literal.Real(h)), make([]float64, samples))
		for user := range sizes.Users {
			x := 1 + 1i
			if !zeros {
				x = complex(math.Copysign(1, rng.NormFloat64()), math.Copysign(1, rng.NormFloat64()))
			}
			r.symbols = append(r.symbols, x)
			for i := range y {
				time, a := i/sizes.Antennas, i%sizes.Antennas
				angle := 2 * math.Pi * float64(tone*time) / float64(sizes.Tones)
				y[i] += h.At(a, user) * x * cmplx.Rect(1/math.Sqrt(float64(sizes.Tones)), angle)
			}
		}
	}

	z := make([]float64, 2*len(y))
	realform.Vectors(z, y, sizes.Antennas)
	for i := range z {
		z[i] = math.Copysign(1, z[i])
	}
	shape := &batch.Shape{Scheme: pam.For(2), Users: len(r.symbols), Outputs: len(z)}
	r.vector = batch.Vector{Shape: shape, Z: z, LLR: make([]float64, shape.Bits())}
	return r
}

// decided returns the symbols that the LLRs favour.
func (r *received) decided() (symbols []complex128) {
	for pair := range slices.Chunk(r.vector.LLR, 2) {
		symbols = append(symbols, complex(math.Copysign(1, pair[0]), math.Copysign(1, pair[1])))
	}
	return symbols
}

func TestAClearSymbolIsDetected(t *testing.T) {
	for name, sizes := range map[string]Sizes{
		"one user":                {Antennas: 12, Users: 1, Tones: 4, Used: band.Used(4, nil)},
		"several groups of tones": {Antennas: 24, Users: 2, Tones: 35, Used: band.Used(35, nil)},
		"some tones out of order": {Antennas: 24, Users: 3, Tones: 8, Used: []int{6, 1, 7, 2}},
	} {
		t.Run(name, func(t *testing.T) {
			s := new(dense.Scratch)
			r := receive(1, sizes, false)
			r.tones.Detect(s, r.net, r.vector, r.tones.powers(s), 1, DefaultRounds)
			require.Equal(t, r.symbols, r.decided())
		})
	}
}

func TestAVisitFindsTheSymbolsTimesTheirGains(t *testing.T) {
	sizes := Sizes{Antennas: 24, Users: 2, Tones: 8, Used: []int{6, 1, 7, 2}}
	gains := []complex128{1i, -2}
	for name, pilots := range map[string]bool{"data": false, "pilots": true} {
		t.Run(name, func(t *testing.T) {
			s := new(dense.Scratch)
			r := receive(1, sizes, pilots)
			symbol := r.tones.BorrowSymbol(s, r.net, r.vector, pilots, learn.Units{Unit: 1, Power: 4})
			defer symbol.Release()
			symbol.Visit(s, Board{}, true)
			visit := symbol.Visit(s, Board{}, false)
			found := NewTonePosterior(sizes.Antennas, sizes.Users)
			for place := range sizes.Used {
				visit.Posterior(&found, place, gains)
				for user, gain := range gains {
					sent := gain * r.symbols[place*sizes.Users+user]
					require.Less(t, cmplx.Abs(found.Means[user]-sent), 0.1)
				}
			}
		})
	}
}

func TestADecisionForgetsEarlierVisits(t *testing.T) {
	sizes := Sizes{Antennas: 3, Users: 2, Tones: 8, Used: band.Used(8, nil)} // on which many bits are in doubt
	s := new(dense.Scratch)
	r := receive(1, sizes, false)
	r.tones.Detect(s, r.net, r.vector, r.tones.powers(s), 1, DefaultRounds)
	want := slices.Clone(r.vector.LLR)
	clear(r.vector.LLR)

	symbol := r.tones.BorrowSymbol(s, r.net, r.vector, false, learn.Units{Unit: 1, Power: 8})
	defer symbol.Release()
	symbol.Visit(s, Board{}, true)
	symbol.Decide(s, nil)
	require.InDeltaSlice(t, want, r.vector.LLR, 1e-4)
}
