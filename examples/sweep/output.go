package main

import (
	"bytes"
	"errors"
	"io"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/store"
)

// standardOutput is the name of that stream, for -csv.
const standardOutput = "-"

// checkOutputs finds trouble with the output files before the work is done.
func (c *config) checkOutputs() error {
	if err := c.figure.check(!c.merge && !c.show && countsErrors(c.base.Metric)); err != nil {
		return err
	}
	csv := c.csv
	if csv == standardOutput {
		csv = ""
	}
	inUse := append([]string{c.channels.Path, c.network, c.result}, c.Args...)
	return cli.CheckOutputs(inUse, cli.Output{Path: csv, Kind: cli.StudyCSV}, cli.Output{Path: c.figure.path, Kind: cli.Plot})
}

// report writes the table to text, and the files.
func (c *config) report(stdout, text io.Writer, results []named) error {
	v, err := newView(results, c.x)
	if err != nil {
		return err
	}
	labelsErr := v.rename(c.labels) // which is no reason to lose the work
	err = errors.Join(labelsErr, v.writeTable(text))
	if c.Given["snr-at"] {
		err = errors.Join(err, v.writeCrossings(text, c.crossing))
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
func (c *config) writeCSV(stdout io.Writer, results []named) error {
	var all []byte
	for _, r := range results {
		var out bytes.Buffer
		if err := r.WriteCSV(&out); err != nil {
			return err
		}
		if all != nil {
			out.Next(bytes.IndexByte(out.Bytes(), '\n') + 1)
		}
		all = append(all, out.Bytes()...)
	}
	if c.csv != standardOutput {
		return store.Write(c.csv, all)
	}
	_, err := stdout.Write(all)
	return err
}
