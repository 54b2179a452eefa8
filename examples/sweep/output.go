package main

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/onebit-mimo/onebit/examples/internal/chart"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/store"
	"github.com/onebit-mimo/onebit/sim"
)

// standardOutput is the name by which -csv writes to standard output.
const standardOutput = "-"

// checkOutputs finds trouble with the output files before the work is done.
func (c *config) checkOutputs() error {
	metricKnown := !c.merge && !c.show
	if err := c.figure.check(metricKnown && countsErrors(c.base.Metric)); err != nil {
		return err
	}
	csv := c.csv
	if csv == standardOutput {
		csv = ""
	}
	inUse := append([]string{c.channels.Path, c.networkPath, c.result}, c.Args...)
	return cli.CheckOutputs(inUse, cli.Output{Path: csv, Kind: cli.StudyCSV}, cli.Output{Path: c.figure.path, Kind: cli.Plot})
}

// rehearsePlot finds out, before the run, whether the plot has room for its legend and can show its texts. Only
// a result tells which curves there are, so it runs the study on one channel, with the least work that leaves the same curves.
func (c *config) rehearsePlot(ctx context.Context, study sim.Study) error {
	if c.figure.path == "" || !c.givesAny("size title labels") {
		return nil
	}
	adapt := study.Grid.Adapt
	study.Grid.Adapt = func(s *sim.Study) error {
		err := adapt(s)
		s.Channels = 1
		s.Stop = sim.Stop{}
		if s.Metric == sim.BER { // A code needs its whole block.
			s.Vectors = 1
		}
		for i, r := range s.Receivers {
			switch design := r.Design.(type) {
			case sim.Greedy:
				s.Receivers[i].Design = sim.Random{Comparators: design.Comparators, Wiring: design.Wiring}
			case sim.SequentialSINR:
				s.Receivers[i].Design = sim.Random(design)
			}
		}
		return err
	}
	result, err := sim.Run(ctx, study, sim.WithWorkers(c.workers), sim.WithMemory(c.memory))
	if err != nil {
		return ctx.Err() // The run itself says what is wrong with the study.
	}
	v, err := newView([]namedResult{{Result: result}}, c.x)
	if err != nil {
		return err
	}
	_ = v.relabel(c.labels) // A wrong number of labels keeps the usual names, and loses no output.
	return c.figure.draw(v, chart.Try)
}

// report writes the table to text, and then the CSV and the plot. It goes on after an error in one of
// them, so that a long run's other outputs are not lost.
func (c *config) report(stdout, text io.Writer, results []namedResult) error {
	v, err := newView(results, c.x)
	if err != nil {
		return err
	}
	err = v.relabel(c.labels)
	err = errors.Join(err, v.writeTable(text))
	if c.Given["snr-at"] {
		err = errors.Join(err, v.writeCrossings(text, c.crossingRate))
	}
	if c.csv != "" {
		err = errors.Join(err, c.writeCSV(stdout, results))
	}
	if c.figure.path != "" {
		err = errors.Join(err, c.figure.draw(v, chart.Save))
	}
	return err
}

// writeCSV writes the rows of all the results under one header.
func (c *config) writeCSV(stdout io.Writer, results []namedResult) error {
	var all []byte
	for i, r := range results {
		var out bytes.Buffer
		if err := r.WriteCSV(&out); err != nil {
			return err
		}
		lines := out.Bytes()
		if i > 0 {
			_, lines, _ = bytes.Cut(lines, []byte("\n")) // The first line is the header.
		}
		all = append(all, lines...)
	}
	if c.csv != standardOutput {
		return store.Write(c.csv, all)
	}
	_, err := stdout.Write(all)
	return err
}
