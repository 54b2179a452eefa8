package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/onebit-mimo/onebit/internal/setting"
)

// heading names the settings that all the points share: their values on the axes, their traits, and then
// the other settings. It leaves out the comparators, which are in the curves' names, and any setting that is off.
func (v *view) heading() string {
	var phrases []string
	first := v.points[0]
	for _, a := range v.settable() {
		off := first.on(a) == 0 && a != setting.SNR
		if off || a == setting.Comparators {
			continue
		}
		if allAgree(v.points, func(p point) float64 { return p.on(a) }) {
			phrases = append(phrases, first.phrase(a))
		}
	}
	for _, trait := range traits {
		if phrase := trait(first); phrase != "" && allAgree(v.points, trait) {
			phrases = append(phrases, phrase)
		}
	}
	phrases = append(phrases, v.sharedTexts()...)
	return strings.Join(phrases, ", ")
}

// traits each return a phrase about a point's study that no axis gives, or "" where they do not apply.
var traits = []func(point) string{point.profilePhrase, point.spacingPhrase, point.codeRatePhrase}

func (p point) profilePhrase() string {
	switch {
	case p.Shape == "":
		return ""
	case strings.HasPrefix(p.Shape, "tdl-"):
		return strings.ToUpper(p.Shape)
	}
	return p.Shape + " profile"
}

func (p point) spacingPhrase() string {
	if p.Spacing == 0 {
		return ""
	}
	return fmt.Sprintf("spacing %.6g kHz", p.Spacing/1e3)
}

func (p point) codeRatePhrase() string {
	if p.CodeRate == 0 {
		return ""
	}
	return "code rate " + fraction(p.CodeRate)
}

// fraction writes a code rate as a simple fraction such as 3/4, or else as a decimal. The rate that was
// sent may be a little off the fraction, since a message has a whole number of bits.
func fraction(rate float64) string {
	for denominator := 2.0; denominator <= 10; denominator++ {
		numerator := math.Round(rate * denominator)
		if math.Abs(numerator/denominator-rate) < 1e-3 {
			return fmt.Sprint(numerator, "/", denominator)
		}
	}
	return fmt.Sprintf("%.3g", rate)
}

// distinctions returns what sets a point's result apart from the other results that are shown. The
// heading cannot say those things, so the name of the point's curve does.
func (v *view) distinctions(p point) (phrases []string) {
	if len(v.results) == 1 {
		return nil
	}
	if v.mixesMetrics() {
		phrases = append(phrases, metricLabels[p.Metric])
	}
	for _, trait := range traits {
		if phrase := trait(p); phrase != "" && !allAgree(v.points, trait) {
			phrases = append(phrases, phrase)
		}
	}
	return phrases
}

// sharedTexts returns the phrase of each setting that is no axis, and that all the results share.
// The first receiver speaks for all.
func (v *view) sharedTexts() (phrases []string) {
	settings := v.sharedSettings()
	for _, s := range setting.All {
		key := s.Key
		if s.OfReceiver {
			key = "receiver 0 " + key
		}
		text := withoutGoSyntax(settings[key])
		if s == setting.UserPowers {
			text = inDecibels(text)
		}
		if text != "" && s.Phrase != "" && s.Label == "" {
			phrases = append(phrases, strings.Replace(s.Phrase, "%v", text, 1))
		}
	}
	return phrases
}

// inDecibels rewrites a stored list of power ratios in the unit of -user-powers, as from [10 0.1] to
// [10 -10] dB. It leaves any other text as it is.
func inDecibels(ratios string) string {
	var decibels []string
	for text := range strings.SplitSeq(strings.Trim(ratios, "[]"), " ") {
		ratio, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return ratios
		}
		decibels = append(decibels, fmt.Sprintf("%.4g", 10*math.Log10(ratio)))
	}
	return fmt.Sprint(decibels, " dB")
}

// withoutGoSyntax shortens the stored name of a model, as from channel.Rayleigh{} to Rayleigh.
func withoutGoSyntax(text string) string {
	return strings.TrimSuffix(strings.TrimPrefix(text, "channel."), "{}")
}
