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

// symbolsIn returns the number of symbols in x, which has a value for each user on each used tone.
func (f frame) symbolsIn(x []complex128) int { return len(x) / (f.users * f.usedTones()) }

// modulate returns the samples that the users send for the symbols x, each behind a prefix of the given length.
func (f frame) modulate(link ofdm.Link, x []complex128, prefix int) ([]complex128, error) {
	samples := make([]complex128, f.symbolsIn(x)*(prefix+f.tones)*f.users)
	return samples, link.Modulate(samples, x, prefix)
}

// pilotSamples returns the samples that the users send for some pilots. It leaves out the first prefix, in
// which the symbol before is still arriving.
func (f frame) pilotSamples(pilots []complex128) ([]complex128, error) {
	// What the users send does not depend on the channel. A link only learns from it how many they are.
	anyChannel, err := channel.New(mat.NewCDense(1, f.users, nil))
	if err != nil {
		return nil, err
	}
	link := f.noiselessLink([]*channel.Matrix{anyChannel})
	samples, err := f.modulate(link, pilots, f.prefix)
	return samples[f.prefix*f.users:], err
}

// noiselessLink returns the link of the given taps with next to no noise. A valid link must have some, and
// this much is lost in the rounding of any sample above 1e-23.
func (f frame) noiselessLink(taps []*channel.Matrix) ofdm.Link { return f.link(taps, 1e-80) }

// noiselessSamples returns what the antennas would receive of the symbols x without noise, less the prefixes.
func (f frame) noiselessSamples(taps []*channel.Matrix, x []complex128) ([]complex128, error) {
	link := f.noiselessLink(taps)
	prefix := len(taps) - 1
	sent, err := f.modulate(link, x, prefix)
	if err != nil {
		return nil, err
	}
	antennas, _ := link.Dims()
	y := make([]complex128, f.symbolsIn(x)*f.tones*antennas)
	return y, link.Transmit(y, sent, prefix, rand.NewPCG(0, 0))
}
