package main

import (
	"fmt"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/detect/receiver"
	"github.com/onebit-mimo/onebit/examples/internal/chart"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/examples/receive/internal/arrays"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/store"
)

// checkOutputs finds out, before the work is done, whether each output can be written without harm.
func (c *config) checkOutputs() error {
	p := c.paths
	for _, path := range []string{p.bits, p.llr, p.estimate, p.pilots} {
		if err := arrays.CheckName(path); err != nil && path != "" {
			return err
		}
	}
	if _, err := chart.Format(p.plot); err != nil && p.plot != "" {
		return err
	}
	inputs := []string{c.capture.path, c.network, c.channel.path, c.sent.path, newSource(c.pilots).path}
	return cli.CheckOutputs(inputs,
		cli.Output{Path: p.bits, Kind: cli.Bits},
		cli.Output{Path: p.llr, Kind: cli.LLRs},
		cli.Output{Path: p.estimate, Kind: cli.Estimate, Wideband: c.band.tones > 1},
		cli.Output{Path: p.pilots, Kind: cli.Pilots, Wideband: c.band.tones > 1},
		cli.Output{Path: p.report, Kind: cli.Report},
		cli.Output{Path: p.plot, Kind: cli.Plot},
	)
}

// dimensions returns the axes of something that each user has on each tone of so many symbols. The
// first has the given name on a flat link.
func (f frame) dimensions(flatName string, symbols int) []arrays.Dimension {
	users := arrays.Dimension{Name: "user", Length: f.Users}
	if f.wideband() {
		return []arrays.Dimension{{Name: "symbol", Length: symbols}, {Name: "tone", Length: f.usedTones()}, users}
	}
	return []arrays.Dimension{{Name: flatName, Length: symbols}, users}
}

// symbolBits returns the axes of a block's bits as they are sent. The last has the given name.
func (f frame) symbolBits(name string) []arrays.Dimension {
	return append(f.dimensions("vector", f.Vectors), arrays.Dimension{Name: name, Length: f.Constellation.Bits()})
}

// resultBits returns the axes of what [resultOf] gives.
func (f frame) resultBits() []arrays.Dimension {
	if f.Code == nil {
		return f.symbolBits("bit")
	}
	k, _ := f.Code.Dims()
	return []arrays.Dimension{{Name: "user", Length: f.Users}, {Name: "bit", Length: k}}
}

// resultOf returns a block's bits, or with a code each user's message.
func resultOf(block receiver.Block) (bits []byte) {
	if block.Words == nil {
		return block.Bits
	}
	for _, word := range block.Words {
		bits = append(bits, word.Message...)
	}
	return bits
}

// drafts is the files that a run writes. None appears until all are whole. Their owner must call discard
// at the end, which removes any that were not committed.
type drafts struct {
	files  []*store.Draft
	arrays []arrays.Writer
}

// add starts a file.
func (d *drafts) add(path string) (*store.Draft, error) {
	file, err := store.NewDraft(path)
	if err == nil {
		d.files = append(d.files, file)
	}
	return file, err
}

// addArray starts the file of an array. It returns nil if the path is empty.
func (d *drafts) addArray(path string, layout arrays.Layout) (arrays.Writer, error) {
	if path == "" {
		return nil, nil
	}
	file, err := d.add(path)
	if err != nil {
		return nil, err
	}
	w, err := arrays.NewWriter(file, path, layout)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	d.arrays = append(d.arrays, w)
	return w, nil
}

// commit puts every file in its place, once all of them are on the disk.
func (d *drafts) commit() error {
	for _, w := range d.arrays {
		if err := w.Finish(); err != nil {
			return err
		}
	}
	return store.Commit(d.files...)
}

func (d *drafts) discard() {
	for _, file := range d.files {
		file.Discard()
	}
}

// addPilots writes the pilots, unless the path is empty.
func (d *drafts) addPilots(path string, f frame) error {
	layout := arrays.Layout{Name: "pilots", Element: arrays.ComplexNumber, Dimensions: f.dimensions("slot", f.pilotSymbols())}
	w, err := d.addArray(path, layout)
	if err != nil || w == nil {
		return err
	}
	return w.Append(partsOf(f.Pilots))
}

// partsOf returns each value's real part and then its imaginary part.
func partsOf(values []complex128) (parts []float64) {
	for _, v := range values {
		parts = append(parts, real(v), imag(v))
	}
	return parts
}

// blockWriter writes the arrays that have a part for each block. Those that were not asked for are nil.
type blockWriter struct{ bits, llr, estimate arrays.Writer }

// newBlockWriter starts the arrays of count blocks, whose estimated channels are like the given taps.
func (d *drafts) newBlockWriter(p outputPaths, f frame, count int, taps []*channel.Matrix) (*blockWriter, error) {
	blocks := []arrays.Dimension{{Name: "block", Length: count}}
	bits := arrays.Layout{Name: "bits", Element: arrays.Bit, Dimensions: slices.Concat(blocks, f.resultBits())}
	llr := arrays.Layout{Name: "llr", Element: arrays.LLR, Dimensions: slices.Concat(blocks, f.symbolBits("llr"))}
	estimate := f.estimateLayout(blocks[0], taps)

	var (
		w                            blockWriter
		errBits, errLLR, errEstimate error
	)
	w.bits, errBits = d.addArray(p.bits, bits)
	w.llr, errLLR = d.addArray(p.llr, llr)
	w.estimate, errEstimate = d.addArray(p.estimate, estimate)
	return &w, check.First(errBits, errLLR, errEstimate)
}

// estimateLayout returns the layout of -estimate. A MAT file has its axes in the order in which -channel
// and sweep expect them there.
func (f frame) estimateLayout(blocks arrays.Dimension, taps []*channel.Matrix) arrays.Layout {
	rows, _ := taps[0].Dims()
	antennas := arrays.Dimension{Name: "antenna", Length: rows}
	users := arrays.Dimension{Name: "user", Length: f.Users}
	layout := arrays.Layout{Name: "H", Element: arrays.ComplexNumber}
	if f.wideband() {
		layout.Dimensions = []arrays.Dimension{blocks, {Name: "tap", Length: len(taps)}, antennas, users}
		layout.MATOrder = []int{2, 3, 1, 0} // antennas, users, taps, blocks
	} else {
		layout.Dimensions = []arrays.Dimension{blocks, antennas, users}
		layout.MATOrder = []int{1, 2, 0} // antennas, users, blocks
	}
	return layout
}

func (w *blockWriter) write(block receiver.Block) error {
	var errBits, errLLR, errEstimate error
	if w.bits != nil {
		var numbers []float64
		for _, bit := range resultOf(block) {
			numbers = append(numbers, float64(bit))
		}
		errBits = w.bits.Append(numbers)
	}
	if w.llr != nil {
		errLLR = w.llr.Append(block.LLR)
	}
	if w.estimate != nil {
		var entries []complex128 // tap by tap, then antenna by antenna, and then user by user
		for _, tap := range block.Taps {
			entries = append(entries, tap.Complex().RawCMatrix().Data...)
		}
		errEstimate = w.estimate.Append(partsOf(entries))
	}
	return check.First(errBits, errLLR, errEstimate)
}
