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

// writeTable prints a row for each value of x and a column for each curve.
func (v *view) writeTable(w io.Writer) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s; %s\n\n%s\t", v.metricLabel(), v.heading(), v.work(), v.x.label)
	var rows []float64
	for _, c := range v.curves {
		text.WriteString(c.name + "\t")
		for _, p := range c.points {
			if !c.level {
				rows = append(rows, v.x.value(p.Point))
			}
		}
	}
	slices.Sort(rows)
	if rows == nil {
		rows = []float64{0}
	}
	for _, x := range slices.Compact(rows) {
		fmt.Fprintf(&text, "\n%.6g\t", x)
		for _, c := range v.curves {
			if i := slices.IndexFunc(c.points, func(p point) bool { return c.level || v.x.value(p.Point) == x }); i >= 0 {
				text.WriteString(marks(c.points[i]) + cell(c.points[i]))
			}
			text.WriteString("\t")
		}
	}
	text.WriteString("\n\n" + v.footnotes())
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', tabwriter.AlignRight)
	_, err := io.WriteString(table, text.String())
	return errors.Join(err, table.Flush())
}

// work says how much of it the points have had.
func (v *view) work() string {
	text := "channels: " + v.span("%.0f", func(p point) float64 { return float64(p.Channels) })
	if v.unfinished() {
		text += " so far"
	}
	if v.any(func(p point) bool { return p.Distinct < p.Channels }) {
		text += " (" + v.span("%.0f", func(p point) float64 { return float64(p.Distinct) }) + " distinct)"
	}
	return text
}

func (v *view) any(is func(point) bool) bool { return slices.ContainsFunc(v.points, is) }

func (v *view) footnotes() string {
	text := "± is one standard error across channels; (n) is the number of comparators.\n"
	if v.any(point.noErrors) {
		text += "0 in n is no errors in that work. It bounds the rate only as far as the CSV's column high, which more channels lower.\n"
	}
	if v.metric() == sim.LLRRate {
		text += "Each rate is too high by up to 0.7 bits a user, divided by a user's symbols on a channel. The CSV's column low allows for that.\n"
	}
	settings := v.settings()
	if settings["correction of taps"] != "" {
		text += "The estimators leave out the weakest taps of these responses, which puts a floor under their errors at high SNR.\n"
	}
	switch {
	case !v.any(func(p point) bool { return p.Short }):
	case settings["stop floor"] != "" && settings["stop errors"] == "" && settings["stop width"] == "":
		text += "* is from only some of the shards, and may be too high. Run the shards again, and merge them into a new file.\n"
	default:
		text += "* ran to the cap of -channels short of its stop rule, which also needs 30 channels, for an error rate 10 with errors.\n"
	}
	if v.unfinished() {
		text += "~ is unfinished.\n"
	}
	if floor := settings["stop floor"]; floor != "" {
		text += "A curve's higher SNRs are skipped once it is under " + floor + ".\n"
	}
	return text
}

func (p point) noErrors() bool { return countsErrors(p.Metric) && p.Value == 0 }

func marks(p point) string {
	switch {
	case p.Unfinished:
		return "~ "
	case p.Short:
		return "* "
	}
	return ""
}

func cell(p point) string {
	value := fmt.Sprintf("%#.4g", p.Value)
	switch {
	case p.noErrors():
		return fmt.Sprintf("0 in %.2g %s", float64(p.Bits), counted(p.Metric))
	case countsErrors(p.Metric) && p.Errors == p.Bits:
		return fmt.Sprintf("all of %d %s", p.Bits, counted(p.Metric))
	case countsErrors(p.Metric):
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
