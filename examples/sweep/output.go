package main

import (
	"bytes"
	"errors"
	"io"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/store"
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
		err = errors.Join(err, c.figure.save(v))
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
