// Package chart draws curves, wirings and boards, for the examples.
package chart

import (
	"cmp"
	"errors"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Panel is one pair of axes.
type Panel struct {
	Title, XLabel, YLabel string
	Log                   bool    // of the y-axis
	Floor                 float64 // of a log axis; 0 fits the data
	XLimits, YLimits      Limits
	// Zero names the band under a log axis, in which zeros are drawn.
	Zero   string
	Curves []Curve
}

// Limits are the ends of an axis. The zero value fits the data.
type Limits struct{ Low, High float64 }

// Curve is a line through points, with separate marks in the same colour.
type Curve struct {
	Name string
	// Curves of one family have one colour, and those of one variant have one dash.
	// With no family, a curve is its own.
	Family, Variant string
	Level           bool // it has one point, which holds at every x
	Points          []Point
	Marks           []Point // drawn as rings
}

// Point is a value and its interval.
type Point struct{ X, Y, Low, High float64 }

// Curve returns the named curve, which it starts if need be.
func (p *Panel) Curve(name string) *Curve {
	for i := range p.Curves {
		if p.Curves[i].Name == name {
			return &p.Curves[i]
		}
	}
	p.Curves = append(p.Curves, Curve{Name: name})
	return &p.Curves[len(p.Curves)-1]
}

const margin = vg.Inch / 12

// Save draws the panels side by side. Each has its legend on the right, or on a
// narrow page below.
func Save(path string, page Page, panels ...*Panel) error {
	count := vg.Length(len(panels))
	narrow, textSize := page.Width > 0 && page.Width < 6*vg.Inch*count, vg.Length(11)
	if narrow {
		textSize = 8
	}
	plots, legends, beside := make([]*plot.Plot, len(panels)), make([]legend, len(panels)), vg.Length(0)
	for i, panel := range panels {
		plots[i], legends[i] = panel.layout(textSize)
		beside = max(beside, legends[i].columnWidth())
	}
	page = page.or(count*(5.4*vg.Inch+beside), max(4.4*vg.Inch, legends[0].height(1)+vg.Inch))
	return page.save(path, func(whole draw.Canvas) error {
		for i, p := range plots {
			c := draw.Tiles{Rows: 1, Cols: len(panels), PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin}.At(whole, i, 0)
			c = legends[i].draw(c, narrow)
			if p.Title.Text = wrap(p.Title.TextStyle, p.Title.Text, c.Size().X); c.Size().X < vg.Inch || c.Size().Y < vg.Inch+p.Title.TextStyle.Height(p.Title.Text) {
				return errors.New("the plot's size leaves no room for its axes")
			}
			p.Draw(c)
		}
		return nil
	})
}

// wrap breaks a line of text after commas, so that it fits a width.
func wrap(style text.Style, line string, width vg.Length) (lines string) {
	for phrase := range strings.SplitAfterSeq(line, ", ") {
		if lines != "" && style.Width(lines+phrase) > width {
			lines = strings.TrimSpace(lines) + "\n"
		}
		lines += phrase
	}
	return lines
}

func (p *Panel) layout(textSize vg.Length) (*plot.Plot, legend) {
	axes := plot.New()
	axes.Title.Text, axes.X.Label.Text, axes.Y.Label.Text = p.Title, cmp.Or(p.XLabel, "SNR (dB)"), p.YLabel
	for _, style := range []*text.Style{&axes.Title.TextStyle, &axes.X.Label.TextStyle, &axes.Y.Label.TextStyle, &axes.X.Tick.Label, &axes.Y.Tick.Label} {
		style.Font.Size = textSize
	}
	band, all := &zeroBand{name: p.Zero}, newSeries(p.Curves, textSize)
	axes.Add(grid(), band)
	for _, s := range all {
		if p.Log {
			s.band = band
			band.admit(s)
		}
		axes.Add(s)
	}
	p.scale(axes)
	band.extend(axes)
	style := axes.Legend.TextStyle
	style.Font.Size = textSize - 1
	return axes, legend{all, style}
}
