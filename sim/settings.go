package sim

import (
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/sim/internal/describe"
	"github.com/onebit-mimo/onebit/sim/internal/ledger"
	"github.com/onebit-mimo/onebit/sim/internal/link"
)

// This file tells the ledger, which knows nothing of radio, what a case's counts depend on.

// emptyCounts returns the case in a ledger, before any trial.
func (p *preparedCase) emptyCounts(shard ledger.Shard) ledger.Case {
	d := p.link.Describe()
	c := ledger.Case{
		Plan:     ledger.Plan{Levels: p.link.SNR, Trials: p.study.Channels, Stop: ledger.Stop(p.study.Stop)},
		Measure:  measureOf(d.Texts, p.link.Events()),
		Shard:    shard,
		Heading:  headingOf(d.Texts),
		Settings: withCorrections(d.Settings),
		Captions: d.Captions,
		Notes:    notesOf(d.Texts),
	}
	for i, r := range d.Receivers {
		curve := ledger.Curve{Name: r.Name, Settings: withCorrections(r.Settings), Amended: r.DesignsForBoard}
		dropDefaultParts(curve.Settings)
		// In a file of release 2, a design that was given by a pointer ignored the board. Such a
		// file does not say how its design was given, so a study with a pointer must not resume it.
		isPointer := reflect.ValueOf(p.study.Receivers[i].Design).Kind() == reflect.Pointer
		if r.DesignsForBoard && isPointer {
			curve.Amendment = "a pointer to a design allows for the board, as the design itself does"
		}
		c.Curves = append(c.Curves, curve)
	}
	c.Reset()
	return c
}

// withCorrections returns all that a file keeps of a case or a receiver.
func withCorrections(s link.Settings) map[string]string {
	for name, text := range s.Corrections {
		s.Texts[ledger.Correction+name] = text
	}
	return s.Texts
}

// defaultParts holds the texts of the parts that a receiver has when it names none.
var defaultParts = setting.Texts{
	setting.Estimator.Key: describe.Part(LMMSEEstimator{}),
	setting.Detector.Key:  describe.Part(LinearDetector{}),
}

// dropDefaultParts makes a receiver that names a default part the same as one that has none.
func dropDefaultParts(settings map[string]string) {
	maps.DeleteFunc(settings, func(key, text string) bool { return text == defaultParts[key] })
}

func headingOf(t setting.Texts) ledger.Heading {
	return ledger.Heading{Metric: t[setting.Metric.Key], Antennas: t.Count(setting.Antennas), Users: t.Count(setting.Users)}
}

// metricOf returns the metric that the settings name, or -1 if they name none.
func metricOf(t setting.Texts) Metric {
	return Metric(slices.Index(link.MetricNames, t[setting.Metric.Key]))
}

// userSymbols returns the number of symbols that a user sends on a channel.
func userSymbols(t setting.Texts) float64 {
	return float64(t.Count(setting.Vectors)) * float64(max(t.Count(setting.UsedTones), 1))
}

// measureOf returns the kind of value that a case's channels give, each from so many events.
func measureOf(t setting.Texts, events int64) ledger.Measure {
	m := ledger.Measure{Events: events, Distinct: t.Count(setting.Matrices)}
	if t.Has(setting.PerUser) {
		m.Parts = t.Count(setting.Users)
	}
	if metricOf(t) == LLRRate {
		m.Bias = link.LLRRateBias(t.Count(setting.Users), userSymbols(t))
	}
	return m
}

// notesOf returns what an error adds to some of the settings, by their keys. A file keeps a
// carrier offset in radians, and people know it as a share.
func notesOf(t setting.Texts) map[string]string {
	whole := "symbol rate"
	if t.Has(setting.UsedTones) {
		whole = "tone spacing"
	}
	percent := setting.Carrier.Unit(t.Number(setting.Carrier))
	return map[string]string{setting.Carrier.Key: fmt.Sprintf("%.6g%% of the %s", percent, whole)}
}

// captioned returns some settings of a case together with its captions.
func captioned(settings map[string]string, c *ledger.Case) setting.Texts {
	texts := maps.Clone(settings)
	maps.Copy(texts, c.Captions)
	return texts
}

// interpret is the [ledger.Interpreter] of a study's file. It completes a stored case from its
// settings, and refuses one whose settings contradict its counts.
func interpret(c *ledger.Case) error {
	t := captioned(c.Settings, c)
	if c.Heading != headingOf(t) {
		return fmt.Errorf("its points have the metric and size %.60v, and its settings %.60v", c.Heading, headingOf(t))
	}
	if err := check.Size(c.Heading.Antennas, c.Heading.Users); err != nil {
		return err
	}
	c.Measure = measureOf(t, c.Events)
	c.Notes = notesOf(t)
	metric := metricOf(t)
	if metric < 0 || metric.countsErrors() != (c.Events > 0) || c.Events < int64(c.Parts) {
		return fmt.Errorf("it has the metric %.40q with %d bits a channel", c.Heading.Metric, c.Events)
	}
	if shape := t[setting.Shape.Key]; shape != "" && checkName(shape) != nil {
		return fmt.Errorf("its profile has the name %.40q", shape)
	}
	for _, curve := range c.Curves {
		dropDefaultParts(curve.Settings)
		if err := checkName(curve.Name); err != nil {
			return err
		}
	}
	return nil
}
