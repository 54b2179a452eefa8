package main

import (
	"fmt"
	"slices"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/sim"
)

// axis is something in which points differ, and that they can be plotted against.
type axis struct {
	label  string // of the plot's axis and the table's first column
	phrase string // says one value
	value  func(sim.Point) float64
}

func (a *axis) say(p sim.Point) string { return fmt.Sprintf(a.phrase, a.value(p)) }

var (
	bySNR         = &axis{"SNR (dB)", "%v dB", func(p sim.Point) float64 { return p.SNR }}
	byAntennas    = &axis{"Antennas", "%v antennas", func(p sim.Point) float64 { return float64(p.Antennas) }}
	byUsers       = &axis{"Users", "%v users", func(p sim.Point) float64 { return float64(p.Users) }}
	byComparators = &axis{"Comparators", "(%.0f)", func(p sim.Point) float64 { return float64(p.Comparators) }}
	byEbN0        = &axis{label: "Eb/N0 (dB)", value: func(p sim.Point) float64 { return p.EbN0 }}
	byPower       = &axis{label: "Receiver power (mW)", value: func(p sim.Point) float64 { return p.Power.Milliwatts() }}

	// settable is the axes that flags set. One whose default follows another comes after it.
	settable = []cli.Option[*axis]{
		{Name: "snr", Value: bySNR}, {Name: "antennas", Value: byAntennas}, {Name: "users", Value: byUsers}, {Name: "comparators", Value: byComparators},
		{Name: "slots", Value: &axis{"Pilot slots", "%v slots", func(p sim.Point) float64 { return float64(p.Slots) }}},
		{Name: "delay-spread", Value: &axis{"RMS delay spread (samples)", "delay spread %.3g samples", func(p sim.Point) float64 { return p.DelaySpread }}},
		{Name: "offset", Value: &axis{"Offset (share of RMS)", "offset %v", func(p sim.Point) float64 { return p.Board.Offset }}},
		{Name: "input-noise", Value: &axis{"Input noise (share of RMS)", "input noise %v", func(p sim.Point) float64 { return p.Board.Noise }}},
		{Name: "flips", Value: &axis{"Flip rate", "flip rate %v", func(p sim.Point) float64 { return p.Board.FlipRate }}},
		{Name: "stuck", Value: &axis{"Stuck outputs", "%v stuck", func(p sim.Point) float64 { return float64(p.Board.Stuck) }}},
	}
	axes = append(slices.Clip(settable), cli.Option[*axis]{Name: "ebn0", Value: byEbN0}, cli.Option[*axis]{Name: "power", Value: byPower})
)
