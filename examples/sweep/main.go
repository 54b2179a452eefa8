// Sweep runs a Monte Carlo study of comparator-network receivers, over SNR and other axes. It prints
// a table, and writes CSV and a plot on request. With no flags it measures the bit error rate (BER) of
// the paper's 1-bit receivers and of perfect ADCs, at 16 antennas, 4 users and 32 comparators.
//
// Run it with -h for the flags, and see docs/studies.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim"
)

func main() { cli.Main("sweep", run) }

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	c, err := parseFlags(args, stdout)
	if err != nil {
		return err
	}
	if c.channels.Listing {
		return c.channels.List(stdout)
	}
	if err := c.checkOutputs(); err != nil {
		return err
	}
	text := stdout
	if c.csv == standardOutput {
		text = stderr // Standard output then holds only the CSV, and can go to a pipe.
	}
	if c.merge || c.show {
		results, err := c.storedResults()
		if err != nil {
			return err
		}
		return c.report(stdout, text, results)
	}
	result, err := c.simulate(ctx, text, stderr)
	if c.check || len(result.Points()) == 0 {
		return err
	}
	// A run that was interrupted still reports the points that it has.
	return errors.Join(err, c.report(stdout, text, []namedResult{{Result: result}}))
}

// simulate runs the study that the flags describe, or with -check only checks it.
func (c *config) simulate(ctx context.Context, stdout, stderr io.Writer) (*sim.Result, error) {
	study, err := c.study(stdout, stderr)
	if err != nil {
		return nil, err
	}
	c.noteDoubts(stderr, study)
	if err := c.rehearsePlot(ctx, study); err != nil {
		return nil, err
	}
	progress, eraseProgress := cli.Progress(stderr, "channels")
	defer eraseProgress()
	opts := []sim.Option{
		sim.WithWorkers(c.workers),
		sim.WithMemory(c.memory),
		sim.WithShard(c.shard.index, c.shard.count),
		sim.WithProgress(progress),
	}
	advice := "with -result FILE, a run can be resumed"
	if c.result != "" {
		opts = append(opts, sim.WithFile(c.result))
		advice = "run the same command to resume"
	}
	if c.check {
		result, err := sim.Check(ctx, study, opts...)
		return result, check.Reworded(err, c.words())
	}
	result, err := sim.Run(ctx, study, opts...)
	if errors.Is(err, context.Canceled) {
		err = fmt.Errorf("%w; %s", cli.ErrInterrupted, advice)
	}
	return result, check.Reworded(err, c.words())
}

// noteDoubts warns of settings that are valid, but may not do what the user expects.
func (c *config) noteDoubts(notes io.Writer, study sim.Study) {
	cli.NoteLargeShares(notes, "offset", c.lists.Offset...)
	cli.NoteLargeShares(notes, "input-noise", c.lists.Noise...)
	if err := study.CheckScale(); err != nil {
		cli.Note(notes, fmt.Sprintf("%v; see -normalize", err))
	}
	if c.Given["estimators"] && c.hasJoint() && c.hasReceiver(none, random, full, fixed) {
		cli.Note(notes, "a joint detector makes its own estimate, so -estimators changes its curves only with sinr or greedy")
	}
	if c.shard.count > 1 && c.Given["target"] {
		cli.Note(notes, "a shard runs every SNR, and -merge then applies the -target")
	}
}

// storedResults returns what -show or -merge makes of the result files on the command line.
// A merged result is also saved, if there is a -result file.
func (c *config) storedResults() ([]namedResult, error) {
	var loaded []*sim.Result
	for _, path := range c.Args {
		r, err := sim.Load(path)
		if err != nil {
			return nil, err
		}
		loaded = append(loaded, r)
	}
	if c.merge {
		merged, err := sim.Merge(loaded...)
		if err == nil && c.result != "" {
			err = merged.Save(c.result)
		}
		return []namedResult{{Result: merged}}, err
	}
	results := make([]namedResult, len(loaded))
	for i, r := range loaded {
		results[i].Result = r
		if len(loaded) > 1 {
			results[i].name = strings.TrimSuffix(c.Args[i], ".json")
		}
	}
	return results, nil
}
