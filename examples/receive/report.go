package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/examples/internal/chart"
)

// addReport writes the files of -report and -plot.
func (d *drafts) addReport(p outputPaths, net *comparator.Network, outputs []detect.OutputReport) error {
	if p.report != "" {
		file, err := d.add(p.report)
		if err != nil {
			return err
		}
		if err := writeReport(file, net, outputs); err != nil {
			return err
		}
	}
	if p.plot == "" {
		return nil
	}
	file, err := d.add(p.plot)
	if err != nil {
		return err
	}
	return chart.WriteBoard(file, p.plot, 2*net.Antennas(), outputs)
}

// writeReport writes a line for each output. An ADC has its sample for plus, and no minus.
func writeReport(w io.Writer, net *comparator.Network, outputs []detect.OutputReport) error {
	adcs := 2 * net.Antennas()
	pairs := net.Pairs()
	lines := [][]string{{"output", "plus", "minus", "offset", "flip_rate", "verdict"}}
	for i, output := range outputs {
		plus, minus := strconv.Itoa(i), ""
		if i >= adcs {
			plus = strconv.Itoa(pairs[i-adcs].Plus)
			minus = strconv.Itoa(pairs[i-adcs].Minus)
		}
		offset := fmt.Sprintf("%.3f", output.Offset)
		flipRate := fmt.Sprintf("%.4f", output.FlipRate)
		lines = append(lines, []string{strconv.Itoa(i), plus, minus, offset, flipRate, output.Verdict.String()})
	}
	return csv.NewWriter(w).WriteAll(lines)
}
