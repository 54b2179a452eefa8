package main

import (
	"fmt"
	"slices"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/sim"
)

// axis is a quantity in which points differ, and that they can be plotted against.
type axis struct {
	label  string // names the plot's axis, and the table's first column
	format string // writes one value in a heading or in the name of a curve
	value  func(sim.Point) float64
}

func newAxis(label, format string, value func(sim.Point) float64) *axis {
	return &axis{label: label, format: format, value: value}
}

// phrase returns a point's value on the axis in words, such as "16 antennas".
func (a *axis) phrase(p sim.Point) string { return fmt.Sprintf(a.format, a.value(p)) }

var (
	bySNR            = newAxis("SNR (dB)", "%v dB", func(p sim.Point) float64 { return p.SNR })
	byAntennas       = newAxis("Antennas", "%v antennas", func(p sim.Point) float64 { return float64(p.Antennas) })
	byUsers          = newAxis("Users", "%v users", func(p sim.Point) float64 { return float64(p.Users) })
	byComparators    = newAxis("Comparators", "(%.0f)", func(p sim.Point) float64 { return float64(p.Comparators) })
	bySlots          = newAxis("Pilot slots", "%v slots", func(p sim.Point) float64 { return float64(p.Slots) })
	byOffset         = newAxis("Offset (share of RMS)", "offset %v", func(p sim.Point) float64 { return p.Board.Offset })
	byInputNoise     = newAxis("Input noise (share of RMS)", "input noise %v", func(p sim.Point) float64 { return p.Board.Noise })
	byFlips          = newAxis("Flip rate", "flip rate %v", func(p sim.Point) float64 { return p.Board.FlipRate })
	byStuck          = newAxis("Stuck outputs", "%v stuck", func(p sim.Point) float64 { return float64(p.Board.Stuck) })
	byInverted       = newAxis("Inverted outputs", "%v inverted", func(p sim.Point) float64 { return float64(p.Inverted) })
	byCarrier        = newAxis("Carrier offset (%)", "carrier offset %.6g%%", func(p sim.Point) float64 { return 100 * p.Drift.Carrier / fullTurn })
	byPhaseNoise     = newAxis("Phase noise (rad a slot)", "phase noise %v rad", func(p sim.Point) float64 { return p.Drift.PhaseNoise })
	byAgeing         = newAxis("Ageing (a slot)", "ageing %v", func(p sim.Point) float64 { return p.Drift.Ageing })
	byInterferers    = newAxis("Interferers", "%v interfering", func(p sim.Point) float64 { return float64(p.Interferers) })
	byInterfererGain = newAxis("Interferer's gain (dB)", "interferers at %v dB", func(p sim.Point) float64 { return p.InterfererGain })
	byEbN0           = newAxis("Eb/N0 (dB)", "%.4g dB", func(p sim.Point) float64 { return p.EbN0 })
	byPower          = newAxis("Receiver power (mW)", "%.4g mW", func(p sim.Point) float64 { return p.Power.Milliwatts() })

	// A delay spread is in ns where every point has a named profile, and otherwise in samples.
	bySpread        = newAxis("RMS delay spread (samples)", "delay spread %.3g samples", func(p sim.Point) float64 { return p.DelaySpread })
	byNominalSpread = newAxis("RMS delay spread (ns)", "delay spread %.6g ns", func(p sim.Point) float64 { return p.NominalSpread * 1e9 })

	// settableAxes are the axes that flags set. An axis whose default follows another comes after it, as
	// comparators do after antennas, so that the other is the one that a table is arranged by.
	settableAxes = []cli.Option[*axis]{
		{Name: "snr", Value: bySNR},
		{Name: "antennas", Value: byAntennas},
		{Name: "users", Value: byUsers},
		{Name: "comparators", Value: byComparators},
		{Name: "slots", Value: bySlots},
		{Name: "delay-spread", Value: bySpread},
		{Name: "offset", Value: byOffset},
		{Name: "input-noise", Value: byInputNoise},
		{Name: "flips", Value: byFlips},
		{Name: "stuck", Value: byStuck},
		{Name: "inverted", Value: byInverted},
		{Name: "carrier", Value: byCarrier},
		{Name: "phase-noise", Value: byPhaseNoise},
		{Name: "ageing", Value: byAgeing},
		{Name: "interferers", Value: byInterferers},
		{Name: "interferer-gain", Value: byInterfererGain},
	}
	// derivedAxes follow from the settable ones.
	derivedAxes = []cli.Option[*axis]{
		{Name: "ebn0", Value: byEbN0},
		{Name: "power", Value: byPower},
	}
	// axes are the names that -x takes.
	axes = slices.Concat(settableAxes, derivedAxes)
)

// inUnits returns an axis in the units that suit the view's points.
func (v *view) inUnits(a *axis) *axis {
	if a == bySpread && v.all(func(p point) bool { return p.Shape != "" }) {
		return byNominalSpread
	}
	return a
}

// settable returns the axes that flags set, in the units that suit the view's points.
func (v *view) settable() (list []*axis) {
	for _, option := range settableAxes {
		list = append(list, v.inUnits(option.Value))
	}
	return list
}
