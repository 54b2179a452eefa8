package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// zeroBand is a strip under a log axis, off its scale, for the points that are zero.
// It has a row for each curve with such a point, and is absent if there is none.
type zeroBand struct {
	name string
	rows []*series
	top  float64 // the value at which the band ends and the log scale begins
}

// admit gives a curve a row, if it has a point that is zero.
func (b *zeroBand) admit(s *series) {
	if slices.ContainsFunc(s.Points, s.isZero) {
		b.rows = append(b.rows, s)
	}
}

// extend lowers the end of the y-axis to make room for the band, and labels the band with a 0.
func (b *zeroBand) extend(axes *plot.Plot) {
	b.top = axes.Y.Min
	if b.rows == nil {
		return
	}
	// The band's height is a share of the scale's, which grows with its rows.
	share := min(0.09+0.04*float64(len(b.rows)), 0.4)
	ratio := b.top / axes.Y.Max
	middle := b.top * math.Pow(ratio, share/2)
	ticks := append(decadeTicks(b.top, axes.Y.Max), plot.Tick{Value: middle, Label: "0"})
	axes.Y.Tick.Marker = plot.ConstantTicks(ticks)
	axes.Y.Min = b.top * math.Pow(ratio, share)
}

// row returns the height at which a curve's zeros are drawn, given the heights of the band's edges.
func (b *zeroBand) row(s *series, bottom, top vg.Length) vg.Length {
	const nameRows = 2 // at the bottom, for the band's name
	rowsDown := vg.Length(slices.Index(b.rows, s)) + 0.8
	return top - (top-bottom)*rowsDown/vg.Length(len(b.rows)+nameRows)
}

// Plot implements plot.Plotter.
func (b *zeroBand) Plot(c draw.Canvas, axes *plot.Plot) {
	if b.rows == nil {
		return
	}
	top := c.Y(axes.Y.Norm(b.top))
	corners := []vg.Point{c.Min, {X: c.Max.X, Y: c.Min.Y}, {X: c.Max.X, Y: top}, {X: c.Min.X, Y: top}}
	c.FillPolygon(color.Gray{Y: 235}, corners)
	style := axes.X.Tick.Label
	style.XAlign, style.YAlign = draw.XLeft, draw.YBottom
	style.Font.Size--
	c.FillText(style, c.Min.Add(vg.Point{X: 3, Y: 2}), b.name)
}
