package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// palette is mostly Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {213, 94, 0, 255},
	{204, 121, 167, 255}, {0, 0, 0, 255}, {86, 180, 233, 255}, {130, 130, 130, 255},
}

var (
	dashes  = [][]vg.Length{nil, {5, 2}, {1.2, 1.8}, {6, 2, 1.2, 2}, {10, 3}, {6, 2, 1.2, 2, 1.2, 2}, {2.5, 3.5}}
	markers = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.SquareGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.BoxGlyph{}, draw.RingGlyph{}, draw.PlusGlyph{}, draw.TriangleGlyph{},
	}
)

// series draws a Curve. Gonum's own plotters panic on a zero on a log axis.
type series struct {
	Curve
	line   draw.LineStyle
	marker draw.GlyphStyle
	band   *zeroBand // nil on a linear axis
}

// newSeries styles the curves. Markers and dashes tell them apart without their colours.
func newSeries(curves []Curve, textSize vg.Length) (all []*series) {
	families, variants := map[string]int{}, map[string]int{}
	number := func(known map[string]int, name string) int {
		if _, ok := known[name]; !ok {
			known[name] = len(known)
		}
		return known[name]
	}
	varied := slices.ContainsFunc(curves, func(c Curve) bool { return c.Variant != curves[0].Variant })
	for i, c := range curves {
		colour, dash := palette[number(families, cmp.Or(c.Family, c.Name))%len(palette)], i
		if varied {
			dash = number(variants, c.Variant)
		}
		s := &series{Curve: c, line: draw.LineStyle{Color: colour, Width: textSize / 9, Dashes: dashes[dash%len(dashes)]}}
		s.marker = draw.GlyphStyle{Color: colour, Radius: textSize / 3.6, Shape: markers[i%len(markers)]}
		if c.Marks != nil {
			s.marker.Radius, s.marker.Shape = 1.3, draw.CircleGlyph{} // which fits inside a ring
		}
		s.Points = slices.SortedFunc(slices.Values(c.Points), func(a, b Point) int { return cmp.Compare(a.X, b.X) })
		all = append(all, s)
	}
	return all
}

func (s *series) isZero(p Point) bool { return s.band != nil && p.Y <= 0 }

// DataRange implements plot.DataRanger.
func (s *series) DataRange() (xMin, xMax, yMin, yMax float64) {
	xMin, xMax = math.Inf(1), math.Inf(-1)
	yMin, yMax = xMin, xMax
	for _, p := range slices.Concat(s.Points, s.Marks) {
		if !s.Level {
			xMin, xMax = min(xMin, p.X), max(xMax, p.X)
		}
		if !s.isZero(p) {
			yMin, yMax = min(yMin, p.Y), max(yMax, p.Y)
		}
	}
	return xMin, xMax, yMin, yMax
}

// GlyphBoxes implements plot.GlyphBoxer, which keeps markers at the ends off the axes.
func (s *series) GlyphBoxes(*plot.Plot) []plot.GlyphBox {
	return []plot.GlyphBox{{X: 0, Y: 0.5, Rectangle: s.marker.Rectangle()}, {X: 1, Y: 0.5, Rectangle: s.marker.Rectangle()}}
}

// Plot implements plot.Plotter.
func (s *series) Plot(c draw.Canvas, axes *plot.Plot) {
	toX, toY := axes.Transforms(&c)
	scale, lowest := c, axes.Y.Min // the part of c that is above the band
	if s.band != nil {
		scale.Min.Y, lowest = toY(s.band.top), s.band.top
	}
	lines := [][]vg.Point{nil}
	for _, p := range s.Points {
		at, area := vg.Point{X: toX(p.X)}, &scale
		if s.isZero(p) {
			at.Y = s.band.row(s, c.Min.Y, scale.Min.Y)
			area = &c
			lines = append(lines, nil)
		} else {
			at.Y = toY(p.Y)
			lines[len(lines)-1] = append(lines[len(lines)-1], at)
		}
		if s.Level {
			c.StrokeLines(s.line, area.ClipLinesY([]vg.Point{{X: c.Min.X, Y: at.Y}, {X: c.Max.X, Y: at.Y}})...)
			return
		}
		area.DrawGlyph(s.marker, at)
		if !s.isZero(p) && area.Contains(at) {
			s.drawArm(c, at, p.Y, p.Low, func(y float64) vg.Length { return toY(max(y, lowest)) })
			s.drawArm(c, at, p.Y, p.High, func(y float64) vg.Length { return toY(min(y, axes.Y.Max)) })
		}
	}
	c.StrokeLines(s.line, scale.ClipLinesXY(lines...)...)
	for _, p := range s.Marks {
		if !s.isZero(p) {
			scale.DrawGlyph(draw.GlyphStyle{Color: s.line.Color, Radius: 3.2, Shape: draw.RingGlyph{}}, vg.Point{X: toX(p.X), Y: toY(p.Y)})
		}
	}
}

// drawArm draws the part of an error bar from a point's value to one of its limits.
//
// On a log axis, the interval of a point with few errors can span decades, and would cross
// every other curve. An arm of over a decade is drawn short, and ends in an arrowhead.
func (s *series) drawArm(c draw.Canvas, at vg.Point, value, limit float64, toY func(float64) vg.Length) {
	const longest, shortened = 10, 3 // as factors on the value
	style := draw.LineStyle{Color: s.line.Color, Width: 0.5}
	head := 0.8 * s.marker.Radius
	switch {
	case s.band != nil && limit > longest*value:
		limit = shortened * value
	case s.band != nil && limit < value/longest:
		limit, head = value/shortened, -head
	default:
		c.StrokeLine2(style, at.X, at.Y, at.X, toY(limit))
		return
	}
	tip := vg.Point{X: at.X, Y: toY(limit)}
	c.StrokeLines(style, []vg.Point{at, tip}, []vg.Point{tip.Sub(vg.Point{X: head, Y: head}), tip, tip.Sub(vg.Point{X: -head, Y: head})})
}
