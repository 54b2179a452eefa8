package main

import (
	"fmt"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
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
	inputs := []string{c.capture.Path, c.network, c.channel.Path, c.sent.Path, arrays.ParseSource(c.pilots).Path}
	return cli.CheckOutputs(inputs,
		cli.Output{Path: p.bits, Kind: cli.Bits},
		cli.Output{Path: p.llr, Kind: cli.LLRs},
		cli.Output{Path: p.estimate, Kind: cli.Estimate, Wideband: c.band.tones > 1},
		cli.Output{Path: p.pilots, Kind: cli.Pilots, Wideband: c.band.tones > 1},
		cli.Output{Path: p.report, Kind: cli.Report},
		cli.Output{Path: p.plot, Kind: cli.Plot},
	)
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
func (d *drafts) addPilots(path string, f frame, pilots []complex128) error {
	layout := arrays.Layout{Name: "pilots", Element: arrays.ComplexNumber, Dimensions: f.dimensions("slot", f.pilotSymbols)}
	w, err := d.addArray(path, layout)
	if err != nil || w == nil {
		return err
	}
	return w.Append(partsOf(pilots))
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

// newBlockWriter starts the arrays of count blocks, whose estimated channels each have so many taps.
func (d *drafts) newBlockWriter(p outputPaths, r *receiver, count, taps int) (*blockWriter, error) {
	blocks := []arrays.Dimension{{Name: "block", Length: count}}
	bits := arrays.Layout{Name: "bits", Element: arrays.Bit, Dimensions: slices.Concat(blocks, r.resultBits())}
	llr := arrays.Layout{Name: "llr", Element: arrays.LLR, Dimensions: slices.Concat(blocks, r.symbolBits("llr"))}
	estimate := r.estimateLayout(blocks[0], taps)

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
func (s *setting) estimateLayout(blocks arrays.Dimension, taps int) arrays.Layout {
	antennas := arrays.Dimension{Name: "antenna", Length: s.net.Antennas()}
	users := arrays.Dimension{Name: "user", Length: s.users}
	layout := arrays.Layout{Name: "H", Element: arrays.ComplexNumber}
	if s.wideband() {
		layout.Dimensions = []arrays.Dimension{blocks, {Name: "tap", Length: taps}, antennas, users}
		layout.MATOrder = []int{2, 3, 1, 0} // antennas, users, taps, blocks
	} else {
		layout.Dimensions = []arrays.Dimension{blocks, antennas, users}
		layout.MATOrder = []int{1, 2, 0} // antennas, users, blocks
	}
	return layout
}

func (w *blockWriter) write(result received) error {
	var errBits, errLLR, errEstimate error
	if w.bits != nil {
		numbers := make([]float64, len(result.bits))
		for i, bit := range result.bits {
			numbers[i] = float64(bit)
		}
		errBits = w.bits.Append(numbers)
	}
	if w.llr != nil {
		errLLR = w.llr.Append(result.llr)
	}
	if w.estimate != nil {
		errEstimate = w.estimate.Append(partsOf(entriesOf(result.taps)))
	}
	return check.First(errBits, errLLR, errEstimate)
}

// entriesOf returns the entries of a channel tap by tap, then antenna by antenna, and then user by user.
func entriesOf(taps []*channel.Matrix) (entries []complex128) {
	for _, tap := range taps {
		entries = append(entries, tap.Complex().RawCMatrix().Data...)
	}
	return entries
}
