// Receive turns the outputs of a board, or another simulator's samples, into bits. It finds the blocks
// of a capture by their pilots, detects and decodes each, and says which outputs of the board are faulty.
//
// Run it with -h for the flags, and see docs/receive.md.
package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect/capture"
	"github.com/onebit-mimo/onebit/detect/receiver"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/check"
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
	if c.capture.path == "" {
		err = cmd.writePilots()
	} else {
		err = cmd.receiveCapture(ctx)
	}
	return check.Reworded(err, flagOf)
}

// command is one run of the program.
type command struct {
	*config
	stdout, stderr io.Writer
	drafts         drafts

	net   *comparator.Network
	frame frame
}

// note passes on the library's notes in the words of the command line.
func (c *command) note(notes []error) {
	for _, note := range notes {
		cli.Note(c.stderr, check.Reword(note, flagOf))
	}
}

// writePilots is a run without a capture.
func (c *command) writePilots() error {
	if err := c.loadPilots(); err != nil {
		return err
	}
	if err := c.drafts.addPilots(c.paths.pilots, c.frame); err != nil {
		return err
	}
	if err := c.drafts.commit(); err != nil {
		return err
	}
	var axes []string
	for _, dimension := range c.frame.dimensions("slot", c.frame.pilotSymbols()) {
		axes = append(axes, check.Counted(dimension.Length, dimension.Name))
	}
	_, err := fmt.Fprintf(c.stdout, "%s: %s\n", c.paths.pilots, strings.Join(axes, " x "))
	return err
}

// receiveCapture is a run with a capture.
func (c *command) receiveCapture(ctx context.Context) error {
	r, err := c.newReceiver()
	if err != nil {
		return err
	}
	recording, err := capture.Open(ctx, c.capture.path, c.net, capture.WithVariable(c.capture.variable), capture.WithColumns(c.columns...))
	if err != nil {
		return err
	}
	defer func() { _ = recording.Close() }() // only read from
	blocks, err := r.Find(ctx, recording)
	if err != nil {
		c.note(recording.Notes())
		return fmt.Errorf("%s: %w", c.capture.path, err)
	}
	c.note(blocks.Notes())

	f := c.frame
	unit := "vectors"
	if f.wideband() {
		unit = fmt.Sprintf("symbols of %d tones", f.Tones)
	}
	_, err = fmt.Fprintf(c.stdout, "%s: %v\n%s of %d pilot and %d data %s; %s, %s, %v, %.6g dB\n",
		c.capture.path, recording, check.Counted(blocks.Len(), "block"), f.pilotSymbols(), f.Vectors, unit,
		check.Counted(c.net.Antennas(), "antenna"), check.Counted(f.Users, "user"), f.Constellation, c.snr)
	if err != nil {
		return err
	}
	summary, err := c.receiveBlocks(ctx, blocks)
	if err != nil {
		return err
	}

	// The files are put in their places before the summary is printed, since a closed pipe would end the program.
	err = check.First(c.drafts.addReport(c.paths, c.net, summary.Outputs), c.drafts.addPilots(c.paths.pilots, f))
	if err == nil {
		err = c.drafts.commit()
	}
	if err != nil {
		return err
	}
	_, err = io.WriteString(c.stdout, summary.text())
	c.note(summary.warnings())
	c.note(summary.Notes[len(blocks.Notes()):])
	return err
}

// receiveBlocks receives every block, and writes its arrays to the drafts.
func (c *command) receiveBlocks(ctx context.Context, blocks *receiver.Found) (*summary, error) {
	sent, err := readSent(c.sent, blocks.Len(), c.frame.resultBits())
	if err != nil {
		return nil, err
	}
	progress, erase := cli.Progress(c.stderr, "blocks")
	defer erase()
	progress(0, blocks.Len())

	s := newSummary(c.frame, sent)
	var writer *blockWriter
	s.Report, err = blocks.Receive(ctx, func(block receiver.Block) (err error) {
		if writer == nil { // The first block shows how many taps an estimate has.
			writer, err = c.drafts.newBlockWriter(c.paths, c.frame, blocks.Len(), block.Taps)
			if err != nil {
				return err
			}
		}
		s.add(block)
		progress(s.Blocks, blocks.Len())
		return writer.write(block)
	})
	return s, err
}
