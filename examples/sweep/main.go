// Sweep runs a Monte Carlo study of comparator-network receivers, over SNR
// and other axes. It prints a table, and writes CSV and a plot on request. With no flags it measures
// the BER of every receiver at 16 antennas, 4 users and 32 comparators.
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
		text = stderr // which leaves the CSV fit for a pipe
	}
	if c.merge || c.show {
		results, err := c.load()
		if err != nil {
			return err
		}
		return c.report(stdout, text, results)
	}
	result, err := c.simulate(ctx, text, stderr)
	if c.check || len(result.Points()) == 0 {
		return err
	}
	return errors.Join(err, c.report(stdout, text, []named{{Result: result}}))
}

func (c *config) simulate(ctx context.Context, stdout, stderr io.Writer) (*sim.Result, error) {
	study, err := c.study(stdout, stderr)
	if err != nil {
		return nil, err
	}
	if err := study.CheckScale(); err != nil {
		cli.Note(stderr, fmt.Sprintf("%v; see -normalize", err))
	}
	if c.shard.count > 1 && c.Given["target"] {
		cli.Note(stderr, "a shard runs every SNR, and -merge then applies the -target")
	}
	report, erase := cli.Progress(stderr, "channels")
	defer erase()
	opts := []sim.Option{
		sim.WithWorkers(c.workers),
		sim.WithMemory(c.memory),
		sim.WithShard(c.shard.index, c.shard.count),
		sim.WithProgress(report),
	}
	advice := "with -result FILE, a run can be resumed"
	if c.result != "" {
		opts = append(opts, sim.WithFile(c.result))
		advice = "run the same command to resume"
	}
	if c.check {
		result, err := sim.Check(ctx, study, opts...)
		return result, inFlags(err)
	}
	result, err := sim.Run(ctx, study, opts...)
	if errors.Is(err, context.Canceled) {
		err = fmt.Errorf("%w; %s", cli.ErrInterrupted, advice)
	}
	return result, inFlags(err)
}

// load returns the results in the files of the command line, merged if the flags say so.
func (c *config) load() (results []named, err error) {
	var shards []*sim.Result
	for _, path := range c.Args {
		r, err := sim.Load(path)
		if err != nil {
			return nil, err
		}
		results, shards = append(results, named{r, strings.TrimSuffix(path, ".json")}), append(shards, r)
	}
	if c.show && len(results) > 1 {
		return results, nil
	}
	if c.show {
		return []named{{Result: shards[0]}}, nil
	}
	merged, err := sim.Merge(shards...)
	if err == nil && c.result != "" {
		err = merged.Save(c.result)
	}
	return []named{{Result: merged}}, err
}
