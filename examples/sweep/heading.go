package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/sim"
)

var metricLabels = map[sim.Metric]string{
	sim.BER: "BER", sim.EstimationMSE: "Estimation MSE", sim.SumRate: "Sum rate (bits per channel use)",
	sim.BLER: "BLER", sim.CodedBER: "Coded BER", sim.LLRRate: "Rate from LLRs (bits per channel use)",
}

func countsErrors(m sim.Metric) bool { return m == sim.BER || m == sim.BLER || m == sim.CodedBER }

// metricLabel names what the curves measure.
func (v *view) metricLabel() string {
	if v.mixesMetrics() {
		return "Error rate"
	}
	return metricLabels[v.metric()]
}

// counted names what an error rate counts.
func counted(m sim.Metric) string {
	if m == sim.BLER {
		return "blocks"
	}
	return "bits"
}

// traits say things of a point's study that no axis does, or "" where they do not apply.
var traits = []func(point) string{
	func(p point) string {
		if p.Shape == "" {
			return ""
		}
		if strings.HasPrefix(p.Shape, "tdl-") {
			return strings.ToUpper(p.Shape)
		}
		return p.Shape + " profile"
	},
	func(p point) string {
		if p.Spacing == 0 {
			return ""
		}
		return fmt.Sprintf("spacing %.6g kHz", p.Spacing/1e3)
	},
	func(p point) string {
		if p.CodeRate == 0 {
			return ""
		}
		return "code rate " + fraction(p.CodeRate)
	},
}

// fraction writes a code rate as people do, such as 3/4, or else as a decimal.
func fraction(rate float64) string {
	for below := 2.0; below <= 10; below++ {
		if above := math.Round(rate * below); math.Abs(above/below-rate) < 1e-3 {
			return fmt.Sprint(above, "/", below)
		}
	}
	return fmt.Sprintf("%.3g", rate)
}

// shares reports whether all points say the same.
func (v *view) shares(say func(point) string) bool {
	first := say(v.points[0])
	return !v.any(func(p point) bool { return say(p) != first })
}

// distinctions returns what the heading cannot say of a point's study, since others differ in it.
func (v *view) distinctions(p point) (phrases []string) {
	if len(v.results) == 1 {
		return nil
	}
	if v.mixesMetrics() {
		phrases = append(phrases, metricLabels[p.Metric])
	}
	for _, trait := range traits {
		if trait(p) != "" && !v.shares(trait) {
			phrases = append(phrases, trait(p))
		}
	}
	return phrases
}

// headingSettings is the settings that a heading names, each with a # where its text goes.
var headingSettings = []struct{ key, phrase string }{
	{"tones", "# tones"},
	{"constellation", "#"},
	{"message bits", "messages of # bits"},
	{"model", "#"},
	{"matrices", "given channels"},
	{"user powers", "user powers #"},
	{"knowledge", "# knowledge"},
	{"pilot sequence", "# pilots"},
	{"lambda", "lambda #"},
	{"blocks", "# blocks"},
	{"receiver 0 plain", "plain"},
	{"receiver 0 unaware", "unaware"},
}

// heading names the settings that all points share.
func (v *view) heading() string {
	var phrases []string
	first := v.points[0]
	for _, a := range v.settable() {
		shared := !v.any(func(p point) bool { return a.value(p.Point) != a.value(first.Point) })
		if shared && a != byComparators && (a == bySNR || a.value(first.Point) != 0) {
			phrases = append(phrases, a.say(first.Point))
		}
	}
	for _, trait := range traits {
		if trait(first) != "" && v.shares(trait) {
			phrases = append(phrases, trait(first))
		}
	}
	settings := v.settings()
	for _, s := range headingSettings {
		if text := strings.TrimSuffix(strings.TrimPrefix(settings[s.key], "channel."), "{}"); text != "" {
			phrases = append(phrases, strings.Replace(s.phrase, "#", text, 1))
		}
	}
	return strings.Join(phrases, ", ")
}

// settings returns those that all the results share.
func (v *view) settings() map[string]string {
	shared := v.results[0].Settings()
	for _, r := range v.results[1:] {
		other := r.Settings()
		maps.DeleteFunc(shared, func(key, text string) bool { return other[key] != text })
	}
	return shared
}

func (v *view) unfinished() bool {
	return slices.ContainsFunc(v.results, func(r named) bool { return !r.Complete() })
}

// span returns the least and the most of something, over the points that have any.
func (v *view) span(format string, of func(point) float64) string {
	var values []float64
	for _, p := range v.points {
		if of(p) > 0 {
			values = append(values, of(p))
		}
	}
	if values == nil {
		return ""
	}
	return strings.Join(slices.Compact([]string{fmt.Sprintf(format, slices.Min(values)), fmt.Sprintf(format, slices.Max(values))}), " to ")
}
