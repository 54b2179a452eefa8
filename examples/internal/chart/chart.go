// Package chart draws curves, wirings and boards, for the examples.
package chart

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Panel is one pair of axes.
type Panel struct {
	Title, XLabel, YLabel string
	Log                   bool    // the y-axis is logarithmic
	Floor                 float64 // a log axis that fits the data goes no lower than this value's decade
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
	// A curve with no family has a colour of its own.
	Family, Variant string
	Level           bool // the curve is a horizontal line through its one point
	Points          []Point
	Marks           []Point // drawn as rings
}

// Point is a value Y at X, with an error bar from Low to High.
type Point struct{ X, Y, Low, High float64 }

// Curve returns the curve with the given name, and adds an empty one if there is none.
func (p *Panel) Curve(name string) *Curve {
	for i := range p.Curves {
		if p.Curves[i].Name == name {
			return &p.Curves[i]
		}
	}
	p.Curves = append(p.Curves, Curve{Name: name})
	return &p.Curves[len(p.Curves)-1]
}

// margin is the space around a panel. Like the other sizes in this package, it is a matter of looks alone.
const margin = vg.Inch / 12

// paddedTiles divides a page into rows and columns, within a margin.
func paddedTiles(rows, cols int) draw.Tiles {
	return draw.Tiles{Rows: rows, Cols: cols, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin}
}

// Save draws the panels side by side. Each has its legend on the right, or below if the page gives it
// less than six inches.
func Save(path string, page Page, panels ...*Panel) error {
	page, paint := arrange(page, panels)
	return page.save(path, paint)
}

// Try returns the error that [Save] would have in drawing the panels, and writes nothing.
func Try(path string, page Page, panels ...*Panel) error {
	page.DPI = 10 // The layout does not depend on it.
	page, paint := arrange(page, panels)
	return page.write(io.Discard, path, paint)
}

// ErrNoRoom reports a page that is too small for what it has to show.
var ErrNoRoom = errors.New("the plot's size leaves no room")

// arrange returns the page with its default sizes, and a function that paints the panels on it.
func arrange(page Page, panels []*Panel) (Page, func(draw.Canvas) error) {
	count := vg.Length(len(panels))
	narrow := page.Width > 0 && page.Width < 6*vg.Inch*count
	textSize := vg.Points(11)
	if narrow {
		textSize = vg.Points(8)
	}

	plots := make([]*plot.Plot, len(panels))
	legends := make([]legend, len(panels))
	var legendWidth, legendHeight vg.Length
	for i, panel := range panels {
		plots[i], legends[i] = panel.layout(textSize)
		legendWidth = max(legendWidth, legends[i].columnWidth())
		legendHeight = max(legendHeight, legends[i].height(1))
	}
	width := count * (5.4*vg.Inch + legendWidth)
	height := max(4.4*vg.Inch, legendHeight+vg.Inch)

	return page.withDefaults(width, height), func(whole draw.Canvas) error {
		tiles := paddedTiles(1, len(panels))
		for i, axes := range plots {
			rest, fits := legends[i].draw(tiles.At(whole, i, 0), narrow)
			if !fits {
				return fmt.Errorf("%w for its legend", ErrNoRoom)
			}
			if err := drawAxes(rest, axes); err != nil {
				return err
			}
		}
		return nil
	}
}

// drawAxes draws a plot with its title wrapped to fit, unless that leaves its axes less than an inch.
func drawAxes(c draw.Canvas, axes *plot.Plot) error {
	size := c.Size()
	title := &axes.Title
	title.Text = wrap(title.TextStyle, title.Text, size.X)
	if size.X < vg.Inch || size.Y < vg.Inch+title.TextStyle.Height(title.Text) {
		return fmt.Errorf("%w for its axes, beside the legend and the title", ErrNoRoom)
	}
	axes.Draw(c)
	return nil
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

// layout returns the panel's axes with its curves on them, and its legend.
func (p *Panel) layout(textSize vg.Length) (*plot.Plot, legend) {
	axes := plot.New()
	axes.Title.Text = p.Title
	axes.Title.TextStyle.Font.Size = textSize
	axes.X.Label.Text = cmp.Or(p.XLabel, "SNR (dB)")
	axes.Y.Label.Text = p.YLabel
	for _, axis := range []*plot.Axis{&axes.X, &axes.Y} {
		axis.Label.TextStyle.Font.Size = textSize
		axis.Tick.Label.Font.Size = textSize
	}

	band := &zeroBand{name: p.Zero}
	axes.Add(grid(), band)
	curves := newSeries(p.Curves, textSize)
	for _, s := range curves {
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
	return axes, legend{curves: curves, style: style}
}
