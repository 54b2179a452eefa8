package chart

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/onebit-mimo/onebit/comparator"
)

// wiringMargin is the space to the left and the right of the samples.
const wiringMargin = 0.6 * vg.Inch

// wiring is the layout of a network's samples on a page.
type wiring struct {
	antennas int
	width    vg.Length // of a row of samples
	middle   vg.Length // the height halfway between the two rows
}

// SaveWiring draws which samples each comparator joins. The real parts are a row of
// dots, and the imaginary parts a row under it. Comparators within a row are arcs.
func SaveWiring(path, title string, net *comparator.Network) error {
	antennas := net.Antennas()
	wanted := 2*wiringMargin + vg.Length(antennas)*0.3*vg.Inch
	width := min(max(6*vg.Inch, wanted), 40*vg.Inch)
	page := Page{}.withDefaults(width, 4.6*vg.Inch)
	w := wiring{
		antennas: antennas,
		width:    page.Width - 2*wiringMargin,
		middle:   page.Height/2 - 0.15*vg.Inch,
	}
	style := plot.New().Title.TextStyle
	style.YAlign = draw.YCenter
	return page.save(path, func(c draw.Canvas) error {
		c.FillText(style, vg.Point{X: page.Width / 2, Y: page.Height - 0.2*vg.Inch}, title)
		c.FillText(style, vg.Point{X: wiringMargin / 2, Y: w.place(0).Y}, "Re")
		c.FillText(style, vg.Point{X: wiringMargin / 2, Y: w.place(antennas).Y}, "Im")
		for _, pair := range net.Pairs() {
			c.SetLineStyle(draw.LineStyle{Color: blue, Width: 1})
			c.Stroke(w.wire(pair))
		}
		w.drawSamples(c, style)
		return nil
	})
}

// step returns the distance between neighbouring antennas.
func (w wiring) step() vg.Length { return w.width / vg.Length(w.antennas) }

// place returns the centre of a sample's dot.
func (w wiring) place(sample int) vg.Point {
	const rowOffset = 0.6 * vg.Inch
	antenna := vg.Length(sample % w.antennas)
	x := wiringMargin + w.step()*(antenna+0.5)
	if sample < w.antennas {
		return vg.Point{X: x, Y: w.middle + rowOffset}
	}
	return vg.Point{X: x, Y: w.middle - rowOffset}
}

// wire returns the path of a comparator. Between the rows it is straight. Within a row it is an
// arc that bends away from the other row, and the more so the longer it is.
func (w wiring) wire(pair comparator.Pair) vg.Path {
	from, to := w.place(pair.Plus), w.place(pair.Minus)
	var path vg.Path
	path.Move(from)
	if from.Y != to.Y {
		path.Line(to)
		return path
	}
	span := math.Abs(float64((to.X - from.X) / w.width))
	bend := vg.Length(0.4+2.4*span) * vg.Inch
	if from.Y < w.middle {
		bend = -bend
	}
	path.QuadTo(vg.Point{X: (from.X + to.X) / 2, Y: from.Y + bend}, to)
	return path
}

// drawSamples draws each sample as a ring around its antenna's number, over the ends of the wires.
func (w wiring) drawSamples(c draw.Canvas, style text.Style) {
	style.Font.Size = min(8, w.step()/2)
	radius := min(8, w.step()*0.45)
	for sample := range 2 * w.antennas {
		at := w.place(sample)
		c.DrawGlyph(draw.GlyphStyle{Color: color.White, Radius: radius, Shape: draw.CircleGlyph{}}, at)
		c.DrawGlyph(draw.GlyphStyle{Color: color.Black, Radius: radius, Shape: draw.RingGlyph{}}, at)
		c.FillText(style, at, strconv.Itoa(sample%w.antennas))
	}
}
