package sim

import (
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/describe"
	"github.com/onebit-mimo/onebit/sim/internal/ledger"
	"github.com/onebit-mimo/onebit/sim/internal/link"
)

// This file tells the ledger, which knows nothing of radio, what a case's counts depend on.

// preparedCase is a valid case of a study.
type preparedCase struct {
	study Study
	link  *link.Link
}

// prepareCase validates a study without a Grid, whose link has the given configuration.
func prepareCase(study Study, config link.Config) (*preparedCase, error) {
	l, err := link.New(config)
	if err != nil {
		return nil, err
	}
	if err := check.Count("Channels", study.Channels, ledger.MaxTrials); err != nil {
		return nil, err
	}
	if err := study.Stop.check(study.Metric); err != nil {
		return nil, err
	}
	events := float64(study.Channels) * float64(l.Events())
	if events > ledger.MaxEvents {
		return nil, check.Errorf(check.ErrTooLarge, "a point has %.2g bits, and the limit is %.2g", events, float64(ledger.MaxEvents))
	}
	return &preparedCase{study: study, link: l}, nil
}

// emptyCounts returns the case in a ledger, before any trial, and its labels.
func (p *preparedCase) emptyCounts(shard ledger.Shard) (ledger.Case, describe.Labels) {
	d := p.link.Describe()
	c := ledger.Case{
		Plan:     ledger.Plan{Levels: p.link.SNR, Trials: p.study.Channels, Stop: ledger.Stop(p.study.Stop)},
		Measure:  measureOf(d.Labels, p.link.Events()),
		Shard:    shard,
		Heading:  headingOf(d.Labels),
		Settings: storedTexts(d.Labels.Texts(), d.Settings),
		Captions: d.Labels.Captions(),
		Notes:    d.Labels.Notes(),
	}
	for i, r := range d.Receivers {
		curve := ledger.Curve{
			Name:     r.Name,
			Settings: storedTexts(d.Labels.Receivers[i].Texts(), r.Settings),
			Amended:  r.DesignsForBoard,
		}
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
	return c, d.Labels
}

// storedTexts returns all that a file keeps of a case or a receiver: the texts of its labels,
// to which it adds the other settings and the corrections.
func storedTexts(labels describe.Texts, others link.Settings) map[string]string {
	maps.Copy(labels, others.Texts)
	for name, text := range others.Corrections {
		labels[ledger.Correction+name] = text
	}
	return labels
}

// defaultParts holds the texts of the parts that a receiver has when it names none.
var defaultParts = describe.Texts{
	"estimator": describe.Part(LMMSEEstimator{}),
	"detector":  describe.Part(LinearDetector{}),
}

// dropDefaultParts makes a receiver that names a default part the same as one that has none.
func dropDefaultParts(settings map[string]string) {
	maps.DeleteFunc(settings, func(key, text string) bool { return text == defaultParts[key] })
}

func headingOf(l describe.Labels) ledger.Heading {
	return ledger.Heading{Metric: l.Metric, Antennas: l.Antennas, Users: l.Users}
}

// metricOf returns the metric that the labels name, or -1 if they name none.
func metricOf(l describe.Labels) Metric { return Metric(slices.Index(link.MetricNames, l.Metric)) }

// userSymbols returns the number of symbols that a user sends on a channel.
func userSymbols(l describe.Labels) float64 {
	return float64(l.Vectors) * float64(max(l.UsedTones.Length, 1))
}

// measureOf returns the kind of value that a case's channels give, each from so many events.
func measureOf(l describe.Labels, events int64) ledger.Measure {
	m := ledger.Measure{Events: events, Distinct: l.Listed.Length}
	if l.PerUser {
		m.Parts = l.Users
	}
	if metricOf(l) == LLRRate {
		m.Bias = link.LLRRateBias(l.Users, userSymbols(l))
	}
	return m
}

// captioned returns some settings of a case together with its captions.
func captioned(settings map[string]string, c *ledger.Case) map[string]string {
	texts := maps.Clone(settings)
	maps.Copy(texts, c.Captions)
	return texts
}

// storedLabels returns the labels of a case that was read from a file.
func storedLabels(c *ledger.Case) describe.Labels {
	var receivers []describe.Texts
	for _, curve := range c.Curves {
		receivers = append(receivers, curve.Settings)
	}
	return describe.ReadLabels(captioned(c.Settings, c), receivers)
}

// interpret is the [ledger.Interpreter] of a study's file. It completes a stored case from its
// labels, and refuses one whose labels contradict its counts.
func interpret(c *ledger.Case) error {
	labels := storedLabels(c)
	if c.Heading != headingOf(labels) {
		return fmt.Errorf("its points have the metric and size %.60v, and its settings %.60v", c.Heading, headingOf(labels))
	}
	if err := check.Size(labels.Antennas, labels.Users); err != nil {
		return err
	}
	c.Measure = measureOf(labels, c.Events)
	c.Notes = labels.Notes()
	metric := metricOf(labels)
	if metric < 0 || metric.countsErrors() != (c.Events > 0) || c.Events < int64(c.Parts) {
		return fmt.Errorf("it has the metric %.40q with %d bits a channel", labels.Metric, c.Events)
	}
	if labels.Shape != "" && checkName(labels.Shape) != nil {
		return fmt.Errorf("its profile has the name %.40q", labels.Shape)
	}
	for _, curve := range c.Curves {
		dropDefaultParts(curve.Settings)
		if err := checkName(curve.Name); err != nil {
			return err
		}
	}
	return nil
}
