package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/internal/setting"
)

// curve is the points of one receiver that differ in x alone.
type curve struct {
	name    string
	family  string // its network and settings, which choose its colour in a plot
	variant string // its result, estimator and detector, which tell it from others of its family
	level   bool   // whether it is one point to which x does not apply, and is drawn as a horizontal line
	points  []point
}

// makeCurves makes a curve for each receiver, and for each combination of values on the axes other than x.
func (v *view) makeCurves(otherAxes []*axis) {
	byKey := map[string]*curve{}
	for _, p := range v.points {
		key := p.key(otherAxes)
		c, found := byKey[key]
		if !found {
			c = new(curve)
			byKey[key] = c
			v.curves = append(v.curves, c)
		}
		c.points = append(c.points, p)
	}
	for _, c := range v.curves {
		c.setNames(otherAxes, v.distinctions(c.points[0]))
		c.level = v.isLevel(c)
	}
}

// isLevel reports whether x does not apply to a curve. Perfect ADCs have no figure for their power, and
// a receiver such as none or full keeps its one size while the others run through the -comparators.
func (v *view) isLevel(c *curve) bool {
	first := c.points[0]
	switch v.x {
	case byPower:
		return first.Power == 0
	case setting.Comparators:
		othersVary := slices.ContainsFunc(v.curves, func(other *curve) bool { return len(other.points) > 1 })
		return othersVary && len(c.points) == 1 && !first.Unfinished
	}
	return false
}

// setNames names a curve by its result, its receiver, its values on the axes other than x, and the
// distinctions of its study.
func (c *curve) setNames(otherAxes []*axis, distinctions []string) {
	first := c.points[0]
	settings := c.settings(otherAxes)
	network, parts := splitReceiverName(first.Receiver)
	c.family = network + settings
	c.variant = first.source + parts
	c.name = first.Receiver + settings
	for _, distinction := range distinctions {
		c.name += ", " + distinction
	}
	if first.source != "" {
		c.name = first.source + ": " + c.name
	}
}

// settings returns the text that follows the receiver in a curve's name, such as " (32), 8 slots, user 1".
func (c *curve) settings(otherAxes []*axis) (text string) {
	first := c.points[0]
	if first.Comparators > 0 && allAgree(c.points, func(p point) int { return p.Comparators }) {
		text = " " + first.phrase(setting.Comparators)
	}
	for _, a := range otherAxes {
		if a != setting.Comparators {
			text += ", " + first.phrase(a)
		}
	}
	if first.User > 0 {
		text += fmt.Sprint(", user ", first.User)
	}
	return text
}

// splitReceiverName splits a name like greedy/ls+ep into its network, greedy, and its other parts, /ls+ep.
func splitReceiverName(name string) (network, parts string) {
	if i := strings.IndexAny(name, "/+"); i >= 0 {
		return name[:i], name[i:]
	}
	return name, ""
}

// relabel gives the curves the user's labels. There is one for each curve, or else one for each of several results.
func (v *view) relabel(labels []string) error {
	switch {
	case labels == nil:
		return nil
	case len(labels) == len(v.curves):
		for i, c := range v.curves {
			c.name = labels[i]
		}
	case len(labels) == len(v.results) && len(v.results) > 1:
		for _, c := range v.curves {
			source := c.points[0].source
			i := slices.IndexFunc(v.results, func(r namedResult) bool { return r.name == source })
			c.name = labels[i] + strings.TrimPrefix(c.name, source)
		}
	default:
		return fmt.Errorf("-labels has %d names, want one for each of the %d curves, or for each file of -show; the usual names are kept", len(labels), len(v.curves))
	}
	return nil
}
