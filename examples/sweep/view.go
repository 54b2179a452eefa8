package main

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/sim"
)

// namedResult is a result, with the name of its file if it is one of several that are shown together.
type namedResult struct {
	*sim.Result
	name string
}

// view is the points of some results, arranged as curves against one axis.
type view struct {
	results []namedResult
	points  []point // never empty
	x       *axis
	curves  []*curve
}

var errEbN0 = errors.New("-x ebn0 needs an error rate as the metric")

// newView arranges results against x. If x is nil, it takes the first axis on which a receiver has
// several values, or else the SNR.
func newView(results []namedResult, x *axis) (*view, error) {
	v := &view{results: results}
	for _, r := range results {
		for _, p := range withoutUnusedEstimators(r.Points()) {
			v.points = append(v.points, point{Point: p, source: r.name})
		}
	}
	switch {
	case len(v.points) == 0:
		return nil, errors.New("there are no points yet")
	case v.mixesMetrics() && !v.all(point.isErrorRate):
		return nil, errors.New("the results are of different metrics, and only error rates share an axis")
	case x == byEbN0 && !countsErrors(v.metric()):
		return nil, errEbN0
	}
	v.x = v.inUnits(x)
	if x == nil {
		v.x = setting.SNR
		if varying := v.varyingBeside(); len(varying) > 0 {
			v.x = varying[0]
		}
	}
	otherAxes := v.varyingBeside(v.settableAxisOfX())
	if x == byPower {
		v.joinResolutions()
	}
	v.makeCurves(otherAxes)
	return v, nil
}

// unusedEstimator matches the name of a receiver that has no use for its estimator, such as random/ep+joint.
// A joint detector makes its own estimate, and these networks are chosen without one.
var unusedEstimator = regexp.MustCompile(`^(none|random|full|fixed)/\w+(\+joint)`)

// withoutUnusedEstimators leaves an unused estimator out of a receiver's name. Receivers that differ in
// nothing else have the same numbers, and only the first of them is kept. The study itself must keep
// their full names, since a result file knows its receivers by those.
func withoutUnusedEstimators(points []sim.Point) (kept []sim.Point) {
	fullNames := map[string]string{} // by the name that is shown
	for _, p := range points {
		shown := unusedEstimator.ReplaceAllString(p.Receiver, "$1$2")
		if fullNames[shown] == "" {
			fullNames[shown] = p.Receiver
		}
		if fullNames[shown] == p.Receiver {
			p.Receiver = shown
			kept = append(kept, p)
		}
	}
	return kept
}

// settableAxisOfX returns the settable axis that moves a receiver along x. It is x itself, unless x is derived.
func (v *view) settableAxisOfX() *axis {
	switch {
	case v.x == byEbN0:
		return setting.SNR
	case v.x == byPower && v.isFixedBy(setting.Comparators, []*axis{setting.Antennas}):
		return setting.Antennas
	case v.x == byPower:
		return setting.Comparators
	}
	return v.x
}

// varyingBeside returns the further axes that it takes, beside the given ones, to tell a receiver's points apart.
func (v *view) varyingBeside(given ...*axis) (further []*axis) {
	for _, a := range v.settable() {
		if !v.isFixedBy(a, slices.Concat(given, further)) {
			further = append(further, a)
		}
	}
	return further
}

// isFixedBy reports whether each receiver's value on an axis follows from its values on the others.
func (v *view) isFixedBy(a *axis, others []*axis) bool {
	if allAgree(v.points, func(p point) float64 { return p.on(a) }) {
		return true // Most axes end here, which spares their keys.
	}
	values := map[string]float64{}
	for _, p := range v.points {
		key := p.key(others)
		value := p.on(a)
		if earlier, seen := values[key]; seen && earlier != value {
			return false
		}
		values[key] = value
	}
	return true
}

// key returns a text that is the same for the points of one result, receiver and user that agree on the axes.
func (p point) key(axes []*axis) string {
	key := fmt.Sprintf("%q %q %d", p.source, p.Receiver, p.User)
	for _, a := range axes {
		key += " " + p.phrase(a)
	}
	return key
}

// joinResolutions gives the uniform ADCs of all resolutions one name, so that they make one curve against power.
func (v *view) joinResolutions() {
	for i, p := range v.points {
		if strings.HasPrefix(p.Receiver, adcPrefix) {
			v.points[i].Receiver = "uniform ADCs"
		}
	}
}

func (v *view) any(is func(point) bool) bool { return slices.ContainsFunc(v.points, is) }

func (v *view) all(is func(point) bool) bool {
	return !v.any(func(p point) bool { return !is(p) })
}

// allAgree reports whether a property is the same for all the points.
func allAgree[T comparable](points []point, property func(point) T) bool {
	first := property(points[0])
	return !slices.ContainsFunc(points, func(p point) bool { return property(p) != first })
}

// sharedSettings returns the settings that are the same in all the results.
func (v *view) sharedSettings() map[string]string {
	shared := v.results[0].Settings()
	for _, r := range v.results[1:] {
		other := r.Settings()
		maps.DeleteFunc(shared, func(key, text string) bool { return other[key] != text })
	}
	return shared
}

// unfinished reports whether any result has more channels to run.
func (v *view) unfinished() bool {
	return slices.ContainsFunc(v.results, func(r namedResult) bool { return !r.Complete() })
}

// span writes the least and the most of a quantity, as in "30 to 200", or one number if they look the same.
// It leaves out the points for which the quantity is 0.
func (v *view) span(format string, quantity func(point) float64) string {
	var values []float64
	for _, p := range v.points {
		if value := quantity(p); value > 0 {
			values = append(values, value)
		}
	}
	if values == nil {
		return ""
	}
	least := fmt.Sprintf(format, slices.Min(values))
	most := fmt.Sprintf(format, slices.Max(values))
	if least == most {
		return least
	}
	return least + " to " + most
}
