package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/onebit-mimo/onebit/sim"
)

// named is a result, with a name if it is one of several.
type named struct {
	*sim.Result
	name string
}

// point is one of a named result.
type point struct {
	sim.Point
	source string
}

// view is the points of some results, arranged as curves against one axis.
type view struct {
	results []named
	points  []point
	x       *axis
	curves  []*curve
}

// curve is the points of one receiver that differ in x alone.
type curve struct {
	name            string
	family, variant string // its network and settings; its estimator, detector and source
	level           bool   // x does not apply to its one point
	points          []point
}

// newView arranges results against x, or for nil against the first axis in which they vary.
func newView(results []named, x *axis) (*view, error) {
	v := &view{results: results}
	for _, r := range results {
		for _, p := range r.Points() {
			v.points = append(v.points, point{p, r.name})
		}
	}
	if len(v.points) == 0 {
		return nil, errors.New("there are no points yet")
	}
	if v.mixesMetrics() && v.any(func(p point) bool { return !countsErrors(p.Metric) }) {
		return nil, errors.New("the results are of different metrics, and only error rates share an axis")
	}
	if x == byEbN0 && !countsErrors(v.metric()) {
		return nil, errEbN0
	}
	v.x = cmp.Or(v.inUnits(x), append(v.varying(), bySNR)[0])
	apart := v.varying(v.driver())[1:]
	for i, p := range v.points {
		if x == byPower && strings.HasPrefix(p.Receiver, adcPrefix) { // whose resolutions make one curve
			v.points[i].Receiver = "uniform ADCs"
		}
	}
	v.group(apart)
	return v, nil
}

var errEbN0 = errors.New("-x ebn0 needs an error rate as the metric")

// metric returns the metric of the first point. Any other is an error rate if that one is.
func (v *view) metric() sim.Metric { return v.points[0].Metric }

func (v *view) mixesMetrics() bool {
	return v.any(func(p point) bool { return p.Metric != v.metric() })
}

// driver returns the settable axis that moves a receiver along x.
func (v *view) driver() *axis {
	switch {
	case v.x == byEbN0:
		return bySNR
	case v.x == byPower && v.follows(byComparators, []*axis{byAntennas}):
		return byAntennas
	case v.x == byPower:
		return byComparators
	}
	return v.x
}

// varying appends as many axes as it takes to tell a receiver's points apart.
func (v *view) varying(known ...*axis) []*axis {
	for _, a := range v.settable() {
		if !v.follows(a, known) {
			known = append(known, a)
		}
	}
	return known
}

// follows reports whether a receiver's value on one axis is fixed by those on the others.
func (v *view) follows(a *axis, others []*axis) bool {
	values := map[string]float64{}
	for _, p := range v.points {
		key := p.key(others)
		if old, ok := values[key]; ok && old != a.value(p.Point) {
			return false
		}
		values[key] = a.value(p.Point)
	}
	return true
}

func (p point) key(axes []*axis) string {
	key := fmt.Sprintf("%q %q %d", p.source, p.Receiver, p.User)
	for _, a := range axes {
		key += " " + a.say(p.Point)
	}
	return key
}

// group makes a curve for each receiver and each value of the axes.
func (v *view) group(apart []*axis) {
	byKey := map[string]*curve{}
	for _, p := range v.points {
		key := p.key(apart)
		if byKey[key] == nil {
			byKey[key] = new(curve)
			v.curves = append(v.curves, byKey[key])
		}
		byKey[key].points = append(byKey[key].points, p)
	}
	several := slices.ContainsFunc(v.curves, func(c *curve) bool { return len(c.points) > 1 })
	for _, c := range v.curves {
		c.describe(apart, v.distinctions(c.points[0]))
		c.level = v.x == byComparators && several && len(c.points) == 1 && !c.points[0].Unfinished || v.x == byPower && c.points[0].Power == 0
	}
}

// describe names a curve by its receiver, its values on the axes, and its result's distinctions.
func (c *curve) describe(apart []*axis, distinctions []string) {
	first, settings := c.points[0], ""
	if first.Comparators > 0 && !slices.ContainsFunc(c.points, func(p point) bool { return p.Comparators != first.Comparators }) {
		settings = " " + byComparators.say(first.Point)
	}
	for _, a := range apart {
		if a != byComparators {
			settings += ", " + a.say(first.Point)
		}
	}
	if first.User > 0 {
		settings += fmt.Sprint(", user ", first.User)
	}
	end := strings.IndexAny(first.Receiver+"+", "/+")
	c.family = first.Receiver[:end] + settings
	c.variant = first.source + first.Receiver[end:]
	c.name = strings.Join(append([]string{first.Receiver + settings}, distinctions...), ", ")
	if first.source != "" {
		c.name = first.source + ": " + c.name
	}
}

// parseLabels splits names at semicolons if there are any, and otherwise at commas.
func parseLabels(text string) (labels []string, err error) {
	separator := ","
	if strings.Contains(text, ";") {
		separator = ";"
	}
	for label := range strings.SplitSeq(text, separator) {
		label = strings.TrimSpace(label)
		if label == "" || strings.ContainsFunc(label, unicode.IsControl) {
			return nil, errors.New("want names with commas between them, such as 'uncoded, rate 1/2'")
		}
		labels = append(labels, label)
	}
	return labels, nil
}

// rename gives the curves the user's labels: one for each curve, or else one for each of several results.
func (v *view) rename(labels []string) error {
	switch {
	case labels == nil:
	case len(labels) == len(v.curves):
		for i, c := range v.curves {
			c.name = labels[i]
		}
	case len(labels) == len(v.results) && len(v.results) > 1:
		for _, c := range v.curves {
			source := c.points[0].source
			i := slices.IndexFunc(v.results, func(r named) bool { return r.name == source })
			c.name = labels[i] + strings.TrimPrefix(c.name, source)
		}
	default:
		return fmt.Errorf("-labels has %d names, want one for each of the %d curves, or for each file of -show; the usual names are kept", len(labels), len(v.curves))
	}
	return nil
}
