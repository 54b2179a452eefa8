package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/onebit-mimo/onebit/sim"
)

// columnGap is the number of spaces between the columns of a table.
const columnGap = 3

// writeTable prints a heading, a row for each value of x with a column for each curve, and the footnotes.
func (v *view) writeTable(w io.Writer) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s; %s\n\n", v.metricLabel(), v.heading(), v.channelsRun())
	text.WriteString(v.x.Label + "\t")
	for _, c := range v.curves {
		text.WriteString(c.name + "\t")
	}
	for _, x := range v.rows() {
		fmt.Fprintf(&text, "\n%.6g\t", x)
		for _, c := range v.curves {
			text.WriteString(v.cell(c, x) + "\t")
		}
	}
	text.WriteString("\n\n" + strings.Join(v.footnotes(), "\n") + "\n")
	table := tabwriter.NewWriter(w, 0, 0, columnGap, ' ', tabwriter.AlignRight)
	_, err := io.WriteString(table, text.String())
	return errors.Join(err, table.Flush())
}

// rows returns the values of x in rising order. If every curve is level, they share one row, at 0.
func (v *view) rows() (values []float64) {
	for _, c := range v.curves {
		if c.level {
			continue
		}
		for _, p := range c.points {
			values = append(values, p.on(v.x))
		}
	}
	if values == nil {
		return []float64{0}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// cell returns the text of a curve in the row of x, or "" if it has no point there. A level curve is in every row.
func (v *view) cell(c *curve, x float64) string {
	for _, p := range c.points {
		if c.level || p.on(v.x) == x {
			return p.mark() + p.valueAndError()
		}
	}
	return ""
}

// mark returns the sign that refers a point to a footnote.
func (p point) mark() string {
	switch {
	case p.Unfinished:
		return "~ "
	case p.Short:
		return "* "
	}
	return ""
}

// valueAndError writes a point's value, with its standard error as a percentage. An error rate of 0 or 1
// is written as its counts.
func (p point) valueAndError() string {
	value := fmt.Sprintf("%#.4g", p.Value)
	switch {
	case p.noErrors():
		return fmt.Sprintf("0 in %.2g %s", float64(p.Bits), p.counted())
	case p.isErrorRate() && p.Errors == p.Bits:
		return fmt.Sprintf("all of %d %s", p.Bits, p.counted())
	case p.isErrorRate():
		value = fmt.Sprintf("%.2e", p.Value)
	}
	if math.IsInf(p.StdErr, 1) || p.Value == 0 {
		return value
	}
	if percent := 100 * p.StdErr / p.Value; percent >= 0.95 {
		return fmt.Sprintf("%s ±%2.0f%%", value, percent)
	}
	return value + " ±<1%"
}

// channelsRun says on how many channels the points have run.
func (v *view) channelsRun() string {
	text := "channels: " + v.span("%.0f", func(p point) float64 { return float64(p.Channels) })
	if v.unfinished() {
		text += " so far"
	}
	if v.any(func(p point) bool { return p.Distinct < p.Channels }) {
		distinct := v.span("%.0f", func(p point) float64 { return float64(p.Distinct) })
		text += " (" + distinct + " distinct)"
	}
	return text
}

// footnotes returns the lines that explain the signs in this table, and the limits of its numbers.
func (v *view) footnotes() []string {
	settings := v.sharedSettings()
	lines := []string{"± is one standard error across channels; (n) is the number of comparators."}
	if v.any(point.noErrors) {
		lines = append(lines, "0 in n is no errors among n. The rate may still be as high as the CSV's column high, which more channels lower.")
	}
	if v.metric() == sim.LLRRate {
		lines = append(lines, "Each rate is too high by up to 0.7 bits a user, divided by a user's symbols on a channel. The CSV's column low allows for that.")
	}
	if settings["correction of taps"] != "" {
		lines = append(lines, "The estimators leave out the weakest taps of these responses, which puts a floor under their errors at high SNR.")
	}
	if v.any(func(p point) bool { return p.Short }) {
		lines = append(lines, shortFootnote(settings))
	}
	if v.unfinished() {
		lines = append(lines, "~ is unfinished.")
	}
	if floor := settings["stop floor"]; floor != "" {
		lines = append(lines, "A curve's higher SNRs are skipped once it is under "+floor+".")
	}
	return lines
}

// shortFootnote explains the mark of a point that ended short. With a -target and no other stop rule,
// that happens only if some of its shards skipped it.
func shortFootnote(settings map[string]string) string {
	onlyTarget := settings["stop floor"] != "" && settings["stop errors"] == "" && settings["stop width"] == ""
	if onlyTarget {
		return "* is from only some of the shards, and may be too high. Run the shards again, and merge them into a new file."
	}
	return "* ran to the cap of -channels short of its stop rule, which also needs 30 channels and, for an error rate, errors on 10 of them."
}
