package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/examples/internal/chart"
	"github.com/onebit-mimo/onebit/examples/receive/internal/capture"
	"github.com/onebit-mimo/onebit/examples/receive/internal/framing"
)

// startDiagnosis looks for inverted outputs in the first blocks of a capture.
func (r *receiver) startDiagnosis(ctx context.Context, recorded *capture.Capture, blocks framing.Blocks) error {
	const enough = 8192 // rows, in which the share of any pattern has a standard error under 0.6%
	rows := min(blocks.Count*r.rows(), enough)
	return recorded.Runs(ctx, blocks.First, blocks.First+rows, rows, func(z []float64) (err error) {
		r.diagnosis, err = detect.NewDiagnosis(r.net, z)
		return err
	})
}

// report returns the state of each output, with its offset as a share of the samples' RMS. It returns
// nil if the board is taken for perfect.
func (r *receiver) report() ([]detect.OutputReport, error) {
	if r.diagnosis == nil {
		return nil, nil
	}
	outputs, err := r.diagnosis.Report()
	for i := range outputs {
		outputs[i].Offset /= r.rms
	}
	return outputs, err
}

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

// byVerdict returns the numbers of the outputs that have each verdict.
func byVerdict(outputs []detect.OutputReport) map[detect.Verdict][]int {
	numbers := map[detect.Verdict][]int{}
	for i, output := range outputs {
		numbers[output.Verdict] = append(numbers[output.Verdict], i)
	}
	return numbers
}

// describeBoard returns the verdicts in one line.
func describeBoard(outputs []detect.OutputReport) string {
	numbers := byVerdict(outputs)
	parts := []string{fmt.Sprintf("%d of %d outputs are ok", len(numbers[detect.Healthy]), len(outputs))}
	for _, verdict := range []detect.Verdict{detect.Inverted, detect.Stuck, detect.Miswired} {
		if numbers[verdict] != nil {
			parts = append(parts, fmt.Sprintf("%v: %s", verdict, spans(numbers[verdict])))
		}
	}
	return strings.Join(parts, "; ")
}
