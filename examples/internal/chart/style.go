package chart

import (
	"cmp"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// All these colours but grey are Okabe and Ito's, which colour-blind readers can tell apart.
var (
	blue      = color.RGBA{R: 0, G: 114, B: 178, A: 255}
	orange    = color.RGBA{R: 230, G: 159, B: 0, A: 255}
	green     = color.RGBA{R: 0, G: 158, B: 115, A: 255}
	vermilion = color.RGBA{R: 213, G: 94, B: 0, A: 255}
	purple    = color.RGBA{R: 204, G: 121, B: 167, A: 255}
	black     = color.RGBA{R: 0, G: 0, B: 0, A: 255}
	skyBlue   = color.RGBA{R: 86, G: 180, B: 233, A: 255}
	grey      = color.RGBA{R: 130, G: 130, B: 130, A: 255}
)

// Curves take their colours, dashes and markers from these lists in turn.
var (
	palette = []color.RGBA{blue, orange, green, vermilion, purple, black, skyBlue, grey}
	dashes  = [][]vg.Length{nil, {5, 2}, {1.2, 1.8}, {6, 2, 1.2, 2}, {10, 3}, {6, 2, 1.2, 2, 1.2, 2}, {2.5, 3.5}}
	markers = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.SquareGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{},
		draw.BoxGlyph{}, draw.RingGlyph{}, draw.PlusGlyph{}, draw.TriangleGlyph{},
	}
)

// numbering numbers names from 0, in the order in which it first meets them.
type numbering map[string]int

func (n numbering) number(name string) int {
	if _, ok := n[name]; !ok {
		n[name] = len(n)
	}
	return n[name]
}

// newSeries gives each curve its style, and sorts its points. Markers and dashes tell the curves apart without
// their colours. So if all are of one variant, each takes a dash of its own.
func newSeries(curves []Curve, textSize vg.Length) []*series {
	families, variants := numbering{}, numbering{}
	severalVariants := slices.ContainsFunc(curves, func(c Curve) bool { return c.Variant != curves[0].Variant })
	anyMarks := slices.ContainsFunc(curves, func(c Curve) bool { return c.Marks != nil })
	byX := func(a, b Point) int { return cmp.Compare(a.X, b.X) }
	var all []*series
	for i, c := range curves {
		family := families.number(cmp.Or(c.Family, c.Name))
		colour := palette[family%len(palette)]
		dash := i
		if severalVariants {
			dash = variants.number(c.Variant)
		}
		s := &series{
			Curve:  c,
			line:   draw.LineStyle{Color: colour, Width: textSize / 9, Dashes: dashes[dash%len(dashes)]},
			marker: draw.GlyphStyle{Color: colour, Radius: textSize / 3.6, Shape: markers[i%len(markers)]},
		}
		if anyMarks && s.marker.Shape == (draw.RingGlyph{}) { // A ring would pass for a mark.
			s.marker.Shape = draw.CircleGlyph{}
		}
		if c.Marks != nil { // A small dot fits inside a mark's ring.
			s.marker.Radius = 1.3
			s.marker.Shape = draw.CircleGlyph{}
		}
		s.Points = slices.SortedFunc(slices.Values(c.Points), byX)
		all = append(all, s)
	}
	return all
}
