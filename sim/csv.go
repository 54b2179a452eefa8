package sim

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/onebit-mimo/onebit/internal/check"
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

// caseSetting returns a column with the stored text of one setting of the case.
func caseSetting(name, key string) column {
	return column{name: name, text: func(r row) string { return r.settings[key] }}
}

// receiverSetting returns a column with the stored text of one setting of the receiver, shortened.
func receiverSetting(name, key string) column {
	return column{name: name, text: func(r row) string { return brief(r.receiver[key]) }}
}

// asFlag returns a column that says whether this one has any text.
func (c column) asFlag() column {
	return printed(c.name, func(r row) bool { return c.text(r) != "" })
}

func hasErrorRate(r row) bool   { return r.Metric.countsErrors() }
func hasPower(r row) bool       { return r.Power > 0 }
func hasShape(r row) bool       { return r.Shape != "" }
func hasCode(r row) bool        { return r.CodeRate > 0 }
func hasInterferers(r row) bool { return r.Interferers > 0 }

// columns lists the columns in their order. Programs read them by position, so a new one goes at the end.
var columns = []column{
	caseSetting("metric", "metric"),
	caseSetting("antennas", "antennas"),
	caseSetting("users", "users"),
	{name: "receiver", text: func(r row) string { return r.Receiver }},
	printed("comparators", func(r row) int { return r.Comparators }),
	number("snr_db", func(r row) float64 { return r.SNR }),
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
	printed("slots", func(r row) int { return r.Slots }),
	caseSetting("knowledge", "knowledge"),
	{name: "model", text: func(r row) string { return cmp.Or(brief(r.settings["model"]), "file") }},
	caseSetting("constellation", "constellation"),
	number("ebn0_db", func(r row) float64 { return r.EbN0 }).onlyIf(hasErrorRate),
	number("power_mw", func(r row) float64 { return r.Power.Milliwatts() }).onlyIf(hasPower),
	number("offset", func(r row) float64 { return r.Board.Offset }),
	number("input_noise", func(r row) float64 { return r.Board.Noise }),
	number("flip_rate", func(r row) float64 { return r.Board.FlipRate }),
	printed("stuck", func(r row) int { return r.Board.Stuck }),
	caseSetting("lambda", "lambda"),
	caseSetting("blocks", "blocks"),
	caseSetting("vectors", "vectors"),
	caseSetting("seed", "seed"),
	caseSetting("user_powers", "user powers"),
	caseSetting("normalize", "normalize").asFlag(),
	receiverSetting("design", "design"),
	receiverSetting("estimator", "estimator"),
	receiverSetting("detector", "detector"),
	receiverSetting("plain", "plain").asFlag(),
	receiverSetting("unaware", "unaware").asFlag(),
	receiverSetting("turbo_passes", "turbo passes"),
	receiverSetting("adc_bits", "adc bits"),
	caseSetting("message_bits", "message bits"),
	caseSetting("tones", "tones"),
	printed("used_tones", func(r row) int { return r.labels.UsedTones.Length }),
	caseSetting("delay_spread", "delay spread"),
	caseSetting("profile", "shape"),
	number("delay_spread_ns", func(r row) float64 { return r.NominalSpread * 1e9 }).onlyIf(hasShape),
	number("spacing_khz", func(r row) float64 { return r.Spacing / 1e3 }).onlyIf(hasShape),
	number("code_rate", func(r row) float64 { return r.CodeRate }).onlyIf(hasCode),
	printed("inverted", func(r row) int { return r.Inverted }),
	number("carrier", func(r row) float64 { return r.Drift.Carrier }),
	number("phase_noise", func(r row) float64 { return r.Drift.PhaseNoise }),
	number("ageing", func(r row) float64 { return r.Drift.Ageing }),
	printed("interferers", func(r row) int { return r.Interferers }),
	number("interferer_gain_db", func(r row) float64 { return r.InterfererGain }).onlyIf(hasInterferers),
	caseSetting("pilot_sequence", "pilot sequence"),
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
