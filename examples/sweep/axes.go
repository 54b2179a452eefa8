package main

import (
	"fmt"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/power"
	"github.com/onebit-mimo/onebit/sim"
)

// axis is a quantity in which points differ, and that they can be plotted against.
type axis = setting.Setting

// These two axes are no settings, but follow from them.
var (
	byEbN0  = &axis{Point: "EbN0", Label: "Eb/N0 (dB)", Phrase: "%.4g dB"}
	byPower = &axis{Point: "Power", Label: "Receiver power (mW)", Phrase: "%.4g mW", Unit: milliwatts}
)

func milliwatts(watts float64) float64 { return power.Watts(watts).Milliwatts() }

// point is a point of a result.
type point struct {
	sim.Point
	source string // the name of that result
}

// on returns the point's value on an axis.
func (p point) on(a *axis) float64 { return a.OnAxis(&p.Point) }

// phrase returns the point's value on an axis in words, such as "16 antennas".
func (p point) phrase(a *axis) string { return fmt.Sprintf(a.Phrase, p.on(a)) }

// settableAxes returns the axes that flags set. The delay spread is there once, in samples.
func settableAxes() (list []*axis) {
	for _, s := range setting.All {
		if s.Label != "" && s != setting.NominalSpread {
			list = append(list, s)
		}
	}
	return list
}

// axes returns the names that -x takes. A settable axis has the name of its flag, so each
// setting with a Label needs a flag that is named through [config.sets].
func (c *config) axes() (options []cli.Option[*axis]) {
	for _, a := range settableAxes() {
		options = append(options, cli.Option[*axis]{Name: c.flagOf[a], Value: a})
	}
	return append(options, cli.Option[*axis]{Name: "ebn0", Value: byEbN0}, cli.Option[*axis]{Name: "power", Value: byPower})
}

// inUnits returns an axis in the units that suit the view's points. A delay spread is in ns where
// every point has a named profile, and otherwise in samples.
func (v *view) inUnits(a *axis) *axis {
	if a == setting.DelaySpread && v.all(func(p point) bool { return p.Shape != "" }) {
		return setting.NominalSpread
	}
	return a
}

// settable returns the axes that flags set, in the units that suit the view's points.
func (v *view) settable() (list []*axis) {
	for _, a := range settableAxes() {
		list = append(list, v.inUnits(a))
	}
	return list
}
