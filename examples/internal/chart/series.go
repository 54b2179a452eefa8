package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// series draws a Curve. Gonum's own plotters panic on a zero on a log axis.
type series struct {
	Curve
	line   draw.LineStyle
	marker draw.GlyphStyle
	band   *zeroBand // nil on a linear axis
}

// isZero reports whether a point has no place on a log axis, and so goes into the band under it.
func (s *series) isZero(p Point) bool { return s.band != nil && p.Y <= 0 }

// DataRange implements plot.DataRanger.
func (s *series) DataRange() (xMin, xMax, yMin, yMax float64) {
	xMin, xMax = math.Inf(1), math.Inf(-1)
	yMin, yMax = math.Inf(1), math.Inf(-1)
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
	return []plot.GlyphBox{
		{X: 0, Y: 0.5, Rectangle: s.marker.Rectangle()},
		{X: 1, Y: 0.5, Rectangle: s.marker.Rectangle()},
	}
}

// frame is the area within a pair of axes, and the way from values to places in it.
type frame struct {
	whole           draw.Canvas
	scale           draw.Canvas // the part of whole that is above any band of zeros
	lowest, highest float64     // the values at the bottom and the top of scale
	toX, toY        func(float64) vg.Length
}

func (s *series) newFrame(c draw.Canvas, axes *plot.Plot) frame {
	f := frame{whole: c, scale: c, lowest: axes.Y.Min, highest: axes.Y.Max}
	f.toX, f.toY = axes.Transforms(&c)
	if s.band != nil {
		f.lowest = s.band.top
		f.scale.Min.Y = f.toY(s.band.top)
	}
	return f
}

// height returns the height of a value, or of the end of the scale if the value lies beyond it.
func (f frame) height(value float64) vg.Length {
	return f.toY(min(max(value, f.lowest), f.highest))
}

// locate returns where a point is drawn, and the area outside which it is hidden.
func (s *series) locate(f frame, p Point) (at vg.Point, area draw.Canvas) {
	if s.isZero(p) {
		return vg.Point{X: f.toX(p.X), Y: s.band.row(s, f.whole.Min.Y, f.scale.Min.Y)}, f.whole
	}
	return vg.Point{X: f.toX(p.X), Y: f.toY(p.Y)}, f.scale
}

// Plot implements plot.Plotter.
func (s *series) Plot(c draw.Canvas, axes *plot.Plot) {
	f := s.newFrame(c, axes)
	if s.Level && len(s.Points) > 0 {
		s.drawLevel(f)
		return
	}
	s.drawPoints(f)
	s.drawLine(f)
	s.drawMarks(f)
}

// drawLevel draws a horizontal line through the first point, across the whole frame.
func (s *series) drawLevel(f frame) {
	at, area := s.locate(f, s.Points[0])
	line := []vg.Point{{X: f.whole.Min.X, Y: at.Y}, {X: f.whole.Max.X, Y: at.Y}}
	f.whole.StrokeLines(s.line, area.ClipLinesY(line)...)
}

// drawPoints draws the marker of each point, and its error bar if it is on the scale.
func (s *series) drawPoints(f frame) {
	for _, p := range s.Points {
		at, area := s.locate(f, p)
		area.DrawGlyph(s.marker, at)
		if !s.isZero(p) && area.Contains(at) {
			s.drawArm(f, at, p.Y, p.Low)
			s.drawArm(f, at, p.Y, p.High)
		}
	}
}

// drawLine joins the points on the scale. The line breaks at each zero.
func (s *series) drawLine(f frame) {
	var pieces [][]vg.Point
	var piece []vg.Point
	for _, p := range s.Points {
		if s.isZero(p) {
			pieces = append(pieces, piece)
			piece = nil
			continue
		}
		at, _ := s.locate(f, p)
		piece = append(piece, at)
	}
	pieces = append(pieces, piece)
	f.whole.StrokeLines(s.line, f.scale.ClipLinesXY(pieces...)...)
}

// drawMarks draws a ring at each mark on the scale.
func (s *series) drawMarks(f frame) {
	ring := draw.GlyphStyle{Color: s.line.Color, Radius: 3.2, Shape: draw.RingGlyph{}}
	for _, p := range s.Marks {
		if !s.isZero(p) {
			at, area := s.locate(f, p)
			area.DrawGlyph(ring, at)
		}
	}
}

// drawArm draws the part of an error bar from a point's value to one of its limits.
//
// On a log axis, the interval of a point with few errors can span decades, and would cross
// every other curve. An arm of over a decade is drawn short, and ends in an arrowhead.
func (s *series) drawArm(f frame, at vg.Point, value, limit float64) {
	const longest, shortened = 10, 3 // as factors on the value
	style := draw.LineStyle{Color: s.line.Color, Width: 0.5}
	head := 0.8 * s.marker.Radius // the arrowhead's height, which is negative if it points down
	switch {
	case s.band != nil && limit > longest*value:
		limit = shortened * value
	case s.band != nil && limit < value/longest:
		limit = value / shortened
		head = -head
	default:
		f.whole.StrokeLine2(style, at.X, at.Y, at.X, f.height(limit))
		return
	}
	tip := vg.Point{X: at.X, Y: f.height(limit)}
	barb := tip.Sub(vg.Point{X: head, Y: head})
	otherBarb := tip.Sub(vg.Point{X: -head, Y: head})
	f.whole.StrokeLines(style, []vg.Point{at, tip}, []vg.Point{barb, tip, otherBarb})
}
