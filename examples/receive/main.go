// Receive turns the outputs of a board, or another simulator's samples, into bits. It finds the blocks
// of a capture by their pilots, detects and decodes each, and says which outputs of the board are faulty.
//
// Run it with -h for the flags, and see docs/receive.md.
package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/examples/receive/internal/capture"
	"github.com/onebit-mimo/onebit/examples/receive/internal/framing"
	"github.com/onebit-mimo/onebit/internal/arrayfile"
)

func main() { cli.Main("receive", run) }

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	c, err := parseFlags(args, stdout)
	if err != nil {
		return err
	}
	if err := c.checkOutputs(); err != nil {
		return err
	}
	cmd := command{config: c, stdout: stdout, stderr: stderr}
	defer cmd.drafts.discard()
	if c.capture.Path == "" {
		return cmd.writePilots()
	}
	return cmd.receiveCapture(ctx)
}

// command is one run of the program.
type command struct {
	*config
	stdout, stderr io.Writer
	drafts         drafts
}

// writePilots is a run without a capture.
func (c *command) writePilots() error {
	f, err := c.newFrame(nil)
	if err != nil {
		return err
	}
	pilots, err := c.loadPilots(&f, c.stderr)
	if err != nil {
		return err
	}
	if err := c.drafts.addPilots(c.paths.pilots, f, pilots); err != nil {
		return err
	}
	if err := c.drafts.commit(); err != nil {
		return err
	}
	var axes []string
	for _, dimension := range f.dimensions("slot", f.pilotSymbols) {
		axes = append(axes, counted(dimension.Length, dimension.Name))
	}
	_, err = fmt.Fprintf(c.stdout, "%s: %s\n", c.paths.pilots, strings.Join(axes, " x "))
	return err
}

// receiveCapture is a run with a capture.
func (c *command) receiveCapture(ctx context.Context) error {
	setting, detector, err := c.newDetector(ctx, c.stdout, c.stderr)
	if err != nil {
		return err
	}
	loop, err := c.newLoop(setting)
	if err != nil {
		return err
	}
	r := &receiver{setting: setting, detector: detector, loop: loop}

	file, content, err := arrayfile.OpenRegular(c.capture.Path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // only read from
	recorded, err := capture.Open(ctx, content, capture.Options{Source: c.capture, Net: r.net, Columns: c.columns})
	if err != nil {
		return fmt.Errorf("%s: %w", c.capture.Path, err)
	}
	for _, note := range recorded.Notes {
		cli.Note(c.stderr, note)
	}
	blocks, err := c.findBlocks(ctx, recorded, r, c.stderr)
	if err != nil {
		return fmt.Errorf("%s: %w", c.capture.Path, err)
	}
	if err := c.printHeading(r, recorded, blocks); err != nil {
		return err
	}

	summary, err := c.receiveBlocks(ctx, r, recorded, blocks)
	if err != nil {
		return err
	}
	return c.finish(r, summary)
}

func (c *command) printHeading(r *receiver, recorded *capture.Capture, blocks framing.Blocks) error {
	unit := "vectors"
	if r.wideband() {
		unit = fmt.Sprintf("symbols of %d tones", r.tones)
	}
	_, err := fmt.Fprintf(c.stdout, "%s: %s\n%s of %d pilot and %d data %s; %s, %s, %v, %.6g dB\n",
		c.capture.Path, recorded.Form, counted(blocks.Count, "block"), r.pilotSymbols, r.dataSymbols, unit,
		counted(r.net.Antennas(), "antenna"), counted(r.users, "user"), r.constellation, c.snr)
	return err
}

// receiveBlocks receives every block, and writes its arrays to the drafts.
func (c *command) receiveBlocks(ctx context.Context, r *receiver, recorded *capture.Capture, blocks framing.Blocks) (*summary, error) {
	sent, err := readSent(c.sent, blocks.Count, r.resultBits())
	if err != nil {
		return nil, err
	}
	if !c.unaware {
		if err := r.startDiagnosis(ctx, recorded, blocks); err != nil {
			return nil, err
		}
	}
	progress, erase := cli.Progress(c.stderr, "blocks")
	defer erase()
	progress(0, blocks.Count)

	summary := newSummary(r, sent)
	var writer *blockWriter
	take := func(block int, result received) (err error) {
		if block == 0 { // The first result shows how many taps an estimate has.
			writer, err = c.drafts.newBlockWriter(c.paths, r, blocks.Count, len(result.taps))
			if err != nil {
				return err
			}
		}
		_, lacksPilots := slices.BinarySearch(blocks.Lacking, block)
		if lacksPilots || r.frozen(result.z) {
			result.findings.Suspect = true
		}
		if r.diagnosis != nil {
			if err := r.diagnosis.Add(result.z, result.findings); err != nil {
				return err
			}
		}
		summary.add(block, result)
		progress(block+1, blocks.Count)
		return writer.write(result)
	}
	err = r.receiveAll(ctx, recorded, blocks, c.workers, take)
	return summary, err
}

// finish writes the remaining files, and puts all files in their places. It prints only after that, since a
// closed pipe would end the program.
func (c *command) finish(r *receiver, summary *summary) error {
	outputs, err := r.report()
	if err != nil {
		return err
	}
	if err := c.drafts.addReport(c.paths, r.net, outputs); err != nil {
		return err
	}
	if j, hasPilots := r.detector.(*jointDetector); hasPilots {
		if err := c.drafts.addPilots(c.paths.pilots, r.frame, j.pilots); err != nil {
			return err
		}
	}
	if err := c.drafts.commit(); err != nil {
		return err
	}

	err = summary.print(c.stdout)
	if err == nil && outputs != nil {
		_, err = fmt.Fprintln(c.stdout, describeBoard(outputs))
	}
	onBoard := c.boardWarnings(byVerdict(outputs), 2*r.net.Antennas(), r.net.Comparators())
	for _, warning := range slices.Concat(summary.warnings(), onBoard) {
		cli.Note(c.stderr, warning)
	}
	return err
}
