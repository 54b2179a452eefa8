// Receive turns the outputs of a board, or another simulator's samples, into bits. It finds the blocks
// of a capture by their pilots, detects and decodes each, and says which outputs of the board are faulty.
//
// Run it with -h for the flags, and see docs/receive.md.
package main

import (
	"context"
	"fmt"
	"io"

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
	s := command{config: c, stdout: stdout, stderr: stderr}
	defer s.drafts.discard()
	if c.capture.Path == "" {
		return s.writePilots()
	}
	return s.receiveCapture(ctx)
}

// command is one run of the program.
type command struct {
	*config
	stdout, stderr io.Writer
	drafts         drafts
}

// writePilots is a run without a capture.
func (s *command) writePilots() error {
	f, err := s.newFrame()
	if err != nil {
		return err
	}
	pilots, err := s.loadPilots(&f, s.stderr)
	if err != nil {
		return err
	}
	if err := s.drafts.addPilots(s.paths.pilots, f, pilots); err != nil {
		return err
	}
	if _, err := fmt.Fprintf(s.stdout, "%s: %d slots x %d users\n", s.paths.pilots, f.pilotSymbols, f.users); err != nil {
		return err
	}
	return s.drafts.commit()
}

func (s *command) receiveCapture(ctx context.Context) error {
	setting, detector, err := s.newDetector(ctx, s.stdout, s.stderr)
	if err != nil {
		return err
	}
	r := &receiver{setting: setting, detector: detector}
	if r.loop, err = s.newLoop(setting); err != nil {
		return err
	}

	file, content, err := arrayfile.OpenRegular(s.capture.Path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // only read from
	recorded, err := capture.Open(ctx, content, capture.Options{Source: s.capture, Net: r.net, Columns: s.columns})
	if err != nil {
		return fmt.Errorf("%s: %w", s.capture.Path, err)
	}
	for _, note := range recorded.Notes {
		cli.Note(s.stderr, note)
	}
	blocks, err := s.locate(ctx, recorded, setting, detector, s.stderr)
	if err != nil {
		return fmt.Errorf("%s: %w", s.capture.Path, err)
	}
	if err := s.printHeading(r, recorded, blocks); err != nil {
		return err
	}

	summary, err := s.receiveBlocks(ctx, r, recorded, blocks)
	if err != nil {
		return err
	}
	return s.finish(r, summary)
}

func (s *command) printHeading(r *receiver, recorded *capture.Capture, blocks framing.Blocks) error {
	unit := "vectors"
	if r.wideband() {
		unit = fmt.Sprintf("symbols of %d tones", r.tones)
	}
	_, err := fmt.Fprintf(s.stdout, "%s: %s\n%d blocks of %d pilot and %d data %s; %d antennas, %d users, %v, %.6g dB\n",
		s.capture.Path, recorded.Form, blocks.Count, r.pilotSymbols, r.dataSymbols, unit, r.net.Antennas(), r.users, r.constellation, s.snr)
	return err
}

// receiveBlocks receives every block, and writes its arrays to the drafts.
func (s *command) receiveBlocks(ctx context.Context, r *receiver, recorded *capture.Capture, blocks framing.Blocks) (*summary, error) {
	var (
		sent   *sentBits
		writer *blockWriter
		err    error
	)
	if s.sent.Path != "" {
		if sent, err = readSent(s.sent, blocks.Count, r.resultBits()); err != nil {
			return nil, err
		}
	}
	if !s.unaware {
		if err := r.startDiagnosis(ctx, recorded, blocks); err != nil {
			return nil, err
		}
	}
	summary := newSummary(r, sent, blocks.Lacking)
	progress, erase := cli.Progress(s.stderr, "blocks")
	defer erase()
	progress(0, blocks.Count)

	return summary, r.receiveAll(ctx, recorded, blocks, s.workers, func(block int, result received) (err error) {
		if block == 0 {
			if writer, err = s.drafts.newBlockWriter(s.paths, r, blocks.Count, len(result.taps)); err != nil {
				return err
			}
		}
		if r.diagnosis != nil {
			if err := r.diagnosis.Add(result.z, result.findings); err != nil {
				return err
			}
		}
		summary.add(block, result)
		progress(block+1, blocks.Count)
		return writer.write(result)
	})
}

// finish prints the results, writes the remaining files, and puts all files in their places.
func (s *command) finish(r *receiver, summary *summary) error {
	if err := summary.print(s.stdout); err != nil {
		return err
	}
	if r.diagnosis != nil {
		outputs, err := r.report()
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintln(s.stdout, describeBoard(outputs)); err != nil {
			return err
		}
		if err := s.drafts.addReport(s.paths, r.net, outputs); err != nil {
			return err
		}
	}

	advice := "Check -channel, -axes, -start, -constellation and -snr"
	if j, hasPilots := r.detector.(*joint); hasPilots {
		advice = "Check -pilots, -constellation and -snr, or allow for more with -carrier, -ageing, -interferers or under OFDM -taps"
		if err := s.drafts.addPilots(s.paths.pilots, r.frame, j.pilots); err != nil {
			return err
		}
	}
	summary.warn(s.stderr, advice)
	return s.drafts.commit()
}
