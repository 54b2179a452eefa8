package sim

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/setting"
)

// column is one column of a CSV file: its name in the header, and its text in a row.
type column struct {
	name string
	text func(row) string
}

// number returns a column of numbers with ten significant digits.
func number(name string, value func(row) float64) column {
	return column{name: name, text: func(r row) string { return strconv.FormatFloat(value(r), 'g', 10, 64) }}
}

// printed returns a column of counts, or of true and false.
func printed[T int | int64 | bool](name string, value func(row) T) column {
	return column{name: name, text: func(r row) string { return fmt.Sprint(value(r)) }}
}

// onlyIf returns the column, left empty in the rows to which it does not apply.
func (c column) onlyIf(applies func(row) bool) column {
	return column{name: c.name, text: func(r row) string {
		if !applies(r) {
			return ""
		}
		return c.text(r)
	}}
}

// columnOf returns the column of a setting. It has the point's field, or else the stored text, shortened.
func columnOf(s *setting.Setting) column {
	switch {
	case s.OfReceiver:
		return column{name: s.Column, text: func(r row) string { return brief(r.receiver[s.Key]) }}
	case s.Point == "":
		return column{name: s.Column, text: func(r row) string { return brief(r.settings[s.Key]) }}
	case s.Of(&Point{}).CanFloat():
		return number(s.Column, func(r row) float64 { return s.Of(&r.Point).Float() })
	}
	return column{name: s.Column, text: func(r row) string { return fmt.Sprint(s.Of(&r.Point)) }}
}

// asFlag returns a column that says whether this one has any text.
func (c column) asFlag() column {
	return printed(c.name, func(r row) bool { return c.text(r) != "" })
}

func hasErrorRate(r row) bool   { return r.Metric.countsErrors() }
func hasPower(r row) bool       { return r.Power > 0 }
func hasBand(r row) bool        { return r.settings.Has(setting.DelaySpread) }
func hasShape(r row) bool       { return r.Shape != "" }
func hasCode(r row) bool        { return r.CodeRate > 0 }
func hasInterferers(r row) bool { return r.Interferers > 0 }

// columns lists the columns in their order. Programs read them by position, so this list is closed, and
// the column of each further setting follows it.
var columns = withFurtherSettings([]column{
	columnOf(setting.Metric),
	columnOf(setting.Antennas),
	columnOf(setting.Users),
	{name: "receiver", text: func(r row) string { return r.Receiver }},
	columnOf(setting.Comparators),
	columnOf(setting.SNR),
	number("value", func(r row) float64 { return r.Value }),
	number("std_err", func(r row) float64 { return r.StdErr }),
	number("low", func(r row) float64 { return r.Low }),
	number("high", func(r row) float64 { return r.High }),
	printed("channels", func(r row) int { return r.Channels }),
	printed("bits", func(r row) int64 { return r.Bits }),
	printed("errors", func(r row) int64 { return r.Errors }),
	printed("distinct_channels", func(r row) int { return r.Distinct }),
	printed("short", func(r row) bool { return r.Short }),
	printed("unfinished", func(r row) bool { return r.Unfinished }),
	printed("user", func(r row) int { return r.User }),
	columnOf(setting.Slots),
	columnOf(setting.Knowledge),
	{name: setting.Model.Column, text: func(r row) string { return cmp.Or(brief(r.settings[setting.Model.Key]), "file") }},
	columnOf(setting.Constellation),
	number("ebn0_db", func(r row) float64 { return r.EbN0 }).onlyIf(hasErrorRate),
	number("power_mw", func(r row) float64 { return r.Power.Milliwatts() }).onlyIf(hasPower),
	columnOf(setting.Offset),
	columnOf(setting.Noise),
	columnOf(setting.FlipRate),
	columnOf(setting.Stuck),
	columnOf(setting.Lambda),
	columnOf(setting.Blocks),
	columnOf(setting.Vectors),
	columnOf(setting.Seed),
	columnOf(setting.UserPowers),
	columnOf(setting.Normalize).asFlag(),
	columnOf(setting.Design),
	columnOf(setting.Estimator),
	columnOf(setting.Detector),
	columnOf(setting.Plain).asFlag(),
	columnOf(setting.Unaware).asFlag(),
	columnOf(setting.TurboPasses),
	columnOf(setting.ADCBits),
	columnOf(setting.MessageBits),
	columnOf(setting.Tones),
	printed(setting.UsedTones.Column, func(r row) int { return r.settings.Count(setting.UsedTones) }),
	columnOf(setting.DelaySpread).onlyIf(hasBand),
	columnOf(setting.Shape),
	number(setting.NominalSpread.Column, func(r row) float64 { return r.NominalSpread * 1e9 }).onlyIf(hasShape),
	number(setting.Spacing.Column, func(r row) float64 { return r.Spacing / 1e3 }).onlyIf(hasShape),
	number("code_rate", func(r row) float64 { return r.CodeRate }).onlyIf(hasCode),
	columnOf(setting.Inverted),
	columnOf(setting.Carrier),
	columnOf(setting.PhaseNoise),
	columnOf(setting.Ageing),
	columnOf(setting.Interferers),
	columnOf(setting.InterfererGain).onlyIf(hasInterferers),
	columnOf(setting.PilotSequence),
})

// withFurtherSettings appends the column of each setting that the list lacks.
func withFurtherSettings(list []column) []column {
	for _, s := range setting.All {
		listed := slices.ContainsFunc(list, func(c column) bool { return c.name == s.Column })
		if s.Column != "" && !listed {
			list = append(list, columnOf(s))
		}
	}
	return list
}

// brief shortens the description of a part, as from channel.Rician{K:2} to rician{K:2}.
func brief(description string) string {
	name, fields, _ := strings.Cut(description, "{")
	if strings.Contains(name, " ") || fields == "" {
		return description
	}
	withoutPackage := name[strings.LastIndex(name, ".")+1:]
	braces := strings.TrimSuffix("{"+fields, "{}")
	return strings.ToLower(withoutPackage) + braces
}

// WriteCSV writes a row for each of the result's points, under a header that starts
//
//	metric,antennas,users,receiver,comparators,snr_db,value,std_err,low,high,channels,bits,errors
//
// The rest, which docs/formats.md lists, are the point's state and settings. Text that
// a spreadsheet would run as a formula gets a leading apostrophe. Later releases may add
// columns at the end.
func (r *Result) WriteCSV(w io.Writer) error {
	if err := check.First(r.valid(), check.Present("w", w)); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	fields := make([]string, len(columns))
	for i, c := range columns {
		fields[i] = c.name
	}
	_ = out.Write(fields) // The writer keeps its first error.
	for one := range r.rows() {
		for i, c := range columns {
			fields[i] = c.escape(c.text(one))
		}
		_ = out.Write(fields)
	}
	out.Flush()
	return out.Error()
}

// escape keeps a spreadsheet from running a text of the column as a formula.
func (c column) escape(text string) string {
	_, err := strconv.ParseFloat(text, 64)
	isNumber := err == nil && c.name != "receiver"
	if !isNumber && strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}
