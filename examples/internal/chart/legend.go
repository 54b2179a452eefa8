package chart

import (
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// legend names curves outside their axes, where it hides nothing. Gonum's legend has only one column.
type legend struct {
	curves []*series
	style  text.Style
}

// sampleWidth returns the length of the piece of line that stands before a curve's name.
func (l legend) sampleWidth() vg.Length { return 3 * l.style.Font.Size }

func (l legend) rowHeight() vg.Length { return 1.4 * l.style.Font.Size }

func (l legend) columnWidth() (width vg.Length) {
	for _, s := range l.curves {
		width = max(width, l.style.Width(s.Name))
	}
	return l.sampleWidth() + width + 2*margin
}

func (l legend) height(columns int) vg.Length {
	rows := (len(l.curves) + columns - 1) / columns
	return vg.Length(rows) * l.rowHeight()
}

// draw puts the legend at the bottom or the right of c, and returns the rest of c. It does not fit if the edge of the page cuts off a name.
func (l legend) draw(c draw.Canvas, below bool) (rest draw.Canvas, fits bool) {
	width := l.columnWidth()
	if !below {
		corner := vg.Point{X: c.Max.X - width + margin, Y: c.Max.Y - 3*margin}
		l.drawEntries(c, corner, 1)
		return draw.Crop(c, 0, -width, 0, 0), corner.Y-l.height(1) >= c.Min.Y-margin
	}
	fitting := int(c.Size().X / width)
	columns := max(1, min(len(l.curves), fitting))
	height := l.height(columns)
	corner := vg.Point{X: c.Center().X - vg.Length(columns)*width/2, Y: c.Min.Y + height}
	l.drawEntries(c, corner, columns)
	return draw.Crop(c, 0, 0, height+margin/2, 0), width <= c.Size().X+2*margin
}

// drawEntries draws a sample and the name of each curve, row by row from the top left corner.
func (l legend) drawEntries(c draw.Canvas, corner vg.Point, columns int) {
	width := l.columnWidth()
	style := l.style
	style.YAlign = draw.YCenter
	for i, s := range l.curves {
		row, column := vg.Length(i/columns), vg.Length(i%columns)
		x := corner.X + column*width
		y := corner.Y - (row+0.5)*l.rowHeight()
		c.StrokeLine2(s.line, x, y, x+l.sampleWidth(), y)
		if !s.Level {
			c.DrawGlyphNoClip(s.marker, vg.Point{X: x + l.sampleWidth()/2, Y: y})
		}
		c.FillText(style, vg.Point{X: x + l.sampleWidth() + margin/2, Y: y}, s.Name)
	}
}
