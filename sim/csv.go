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

// column is one of a CSV file. Files of earlier releases fix their order.
type column struct {
	name string
	text func(row) string
}

func number(name string, value func(row) float64) column {
	return column{name, func(r row) string { return strconv.FormatFloat(value(r), 'g', 10, 64) }}
}

func printed[T int | int64 | bool](name string, value func(row) T) column {
	return column{name, func(r row) string { return fmt.Sprint(value(r)) }}
}

// given is a number that is empty where it does not apply.
func given(applies func(row) bool, c column) column {
	return column{c.name, func(r row) string {
		if !applies(r) {
			return ""
		}
		return c.text(r)
	}}
}

func setting(name, key string) column {
	return column{name, func(r row) string { return r.settings[key] }}
}

func ofReceiver(key string) column {
	return column{strings.ReplaceAll(key, " ", "_"), func(r row) string { return brief(r.receiver[key]) }}
}

func flag(name string, text func(row) string) column {
	return printed(name, func(r row) bool { return text(r) != "" })
}

func hasShape(r row) bool { return r.Shape != "" }

var columns = []column{
	setting("metric", "metric"), setting("antennas", "antennas"), setting("users", "users"),
	{"receiver", func(r row) string { return r.Receiver }},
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
	setting("knowledge", "knowledge"),
	{"model", func(r row) string { return cmp.Or(brief(r.settings["model"]), "file") }},
	setting("constellation", "constellation"),
	given(func(r row) bool { return r.Metric.countsErrors() }, number("ebn0_db", func(r row) float64 { return r.EbN0 })),
	given(func(r row) bool { return r.Power > 0 }, number("power_mw", func(r row) float64 { return r.Power.Milliwatts() })),
	number("offset", func(r row) float64 { return r.Board.Offset }),
	number("input_noise", func(r row) float64 { return r.Board.Noise }),
	number("flip_rate", func(r row) float64 { return r.Board.FlipRate }),
	printed("stuck", func(r row) int { return r.Board.Stuck }),
	setting("lambda", "lambda"), setting("blocks", "blocks"), setting("vectors", "vectors"), setting("seed", "seed"),
	setting("user_powers", "user powers"), flag("normalize", setting("", "normalize").text),
	ofReceiver("design"), ofReceiver("estimator"), ofReceiver("detector"),
	flag("plain", ofReceiver("plain").text), flag("unaware", ofReceiver("unaware").text),
	ofReceiver("turbo passes"), ofReceiver("adc bits"), setting("message_bits", "message bits"),
	setting("tones", "tones"), printed("used_tones", func(r row) int { return r.labels.UsedTones.Length }), setting("delay_spread", "delay spread"),
	setting("profile", "shape"),
	given(hasShape, number("delay_spread_ns", func(r row) float64 { return r.NominalSpread * 1e9 })),
	given(hasShape, number("spacing_khz", func(r row) float64 { return r.Spacing / 1e3 })),
	given(func(r row) bool { return r.CodeRate > 0 }, number("code_rate", func(r row) float64 { return r.CodeRate })),
	printed("inverted", func(r row) int { return r.Inverted }),
	number("carrier", func(r row) float64 { return r.Drift.Carrier }),
	number("phase_noise", func(r row) float64 { return r.Drift.PhaseNoise }),
	number("ageing", func(r row) float64 { return r.Drift.Ageing }),
	printed("interferers", func(r row) int { return r.Interferers }),
	given(func(r row) bool { return r.Interferers > 0 }, number("interferer_gain_db", func(r row) float64 { return r.InterfererGain })),
	setting("pilot_sequence", "pilot sequence"),
}

// brief shortens the description of a part, as from channel.Rician{K:2} to rician{K:2}.
func brief(description string) string {
	name, fields, _ := strings.Cut(description, "{")
	if strings.Contains(name, " ") || fields == "" {
		return description
	}
	return strings.ToLower(name[strings.LastIndex(name, ".")+1:]) + strings.TrimSuffix("{"+fields, "{}")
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
