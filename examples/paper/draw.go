package main

import (
	"fmt"
	"strings"

	"github.com/onebit-mimo/onebit/examples/internal/chart"
)

// draw plots our points as lines, and the references as rings.
func draw(path string, points []point) error {
	var panels []*chart.Panel
	byName := map[string]*chart.Panel{}
	for _, p := range points {
		name := p.panel()
		if p.figure == 8 && p.metric != "mse_simulated" {
			name += ", closed forms"
		}
		if byName[name] == nil {
			byName[name] = newPanel(name, p.key)
			panels = append(panels, byName[name])
		}
		curve := byName[name].Curve(p.curve())
		margin := 2 * p.stdErr
		curve.Points = append(curve.Points, chart.Point{X: p.snr, Y: p.value, Low: p.value - margin, High: p.value + margin})
		if p.verdict != unpublished {
			curve.Marks = append(curve.Marks, chart.Point{X: p.snr, Y: p.reference})
		}
	}
	return chart.Save(path, chart.Page{}, panels...)
}

// newPanel returns an empty panel for points of the same figure and metric as k.
func newPanel(name string, k key) *chart.Panel {
	source := "the paper"
	if k.figure == 9 {
		source = "a NumPy model"
	}
	label := "Sum rate (bits per channel use)"
	switch {
	case k.metric == "ber":
		label = "BER"
	case strings.HasPrefix(k.metric, "mse"):
		label = "MSE"
	}
	return &chart.Panel{
		Title:  fmt.Sprintf("Fig. %d, %s (rings: %s)", k.figure, name, source),
		YLabel: label,
		Log:    k.metric == "ber",
		Floor:  1e-6,
		Zero:   "no errors",
	}
}
