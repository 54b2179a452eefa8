package main

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/examples/receive/internal/arrays"
)

// frame is the shape of a block. A flat link has one tone and no prefix, so that its symbol is a vector.
type frame struct {
	users         int
	tones, prefix int
	used          []int // nil for all

	pilotSymbols, dataSymbols int
}

// newFrame returns the frame of the flags, still without its users and its pilots. The listed tones carry nothing.
func (c *config) newFrame(empty []int) (frame, error) {
	b := c.band
	f := frame{tones: max(b.tones, 1), prefix: b.prefix, dataSymbols: c.vectors}
	if b.nullDC && !slices.Contains(empty, 0) {
		empty = append(slices.Clone(empty), 0)
	}
	if !c.Given["used"] && empty == nil {
		return f, nil
	}
	available := b.tones - len(empty)
	if !c.Given["used"] {
		b.used = available
	}
	if b.used < 1 || b.used > available {
		return f, fmt.Errorf("-used is %d, want 1 to %d of the %d -tones", b.used, available, b.tones)
	}
	var err error
	f.used, err = ofdm.CentralWithout(b.tones, b.used, empty)
	return f, err
}

func (f frame) wideband() bool { return f.tones > 1 }

// usedTones returns the number of tones that carry symbols.
func (f frame) usedTones() int {
	if f.used == nil {
		return f.tones
	}
	return len(f.used)
}

// symbolRows returns the rows of the capture that one symbol takes.
func (f frame) symbolRows() int { return f.prefix + f.tones }

// rows returns the rows of the capture that a block takes.
func (f frame) rows() int { return (f.pilotSymbols + f.dataSymbols) * f.symbolRows() }

// dimensions returns the axes of something that each user has on each tone of so many symbols. The
// first has the given name on a flat link.
func (f frame) dimensions(flatName string, symbols int) []arrays.Dimension {
	users := arrays.Dimension{Name: "user", Length: f.users}
	if f.wideband() {
		return []arrays.Dimension{{Name: "symbol", Length: symbols}, {Name: "tone", Length: f.usedTones()}, users}
	}
	return []arrays.Dimension{{Name: flatName, Length: symbols}, users}
}

// withoutPrefixes drops the prefixes from whole symbols of rows that have the given width. It reuses their memory.
func (f frame) withoutPrefixes(rows []float64, width int) []float64 {
	kept := rows[:0]
	for symbol := range slices.Chunk(rows, f.symbolRows()*width) {
		kept = append(kept, symbol[f.prefix*width:]...)
	}
	return kept
}

// link returns the link of the given taps, for symbols of unit power.
func (f frame) link(taps []*channel.Matrix, noiseVar float64) ofdm.Link {
	return ofdm.Link{Taps: taps, Tones: f.tones, Used: f.used, SignalVar: 1, NoiseVar: noiseVar}
}

// modulate returns the samples that the users send for the symbols x, each behind a prefix of the given length.
func (f frame) modulate(x []complex128, prefix int) ([]complex128, error) {
	unused, err := channel.New(mat.NewCDense(1, f.users, nil)) // Only its number of users matters.
	if err != nil {
		return nil, err
	}
	samples := make([]complex128, len(x)/f.usedTones()*(prefix+f.tones))
	return samples, f.link([]*channel.Matrix{unused}, 1).Modulate(samples, x, prefix)
}

// arriving returns what the antennas would receive of the symbols x without noise, less the prefixes.
func (f frame) arriving(taps []*channel.Matrix, x []complex128) ([]complex128, error) {
	const negligible = 1e-80 // A link must have some noise.
	prefix := len(taps) - 1
	samples, err := f.modulate(x, prefix)
	if err != nil {
		return nil, err
	}
	antennas, _ := taps[0].Dims()
	y := make([]complex128, len(x)/f.users/f.usedTones()*f.tones*antennas)
	return y, f.link(taps, negligible).Transmit(y, samples, prefix, rand.NewPCG(0, 0))
}
