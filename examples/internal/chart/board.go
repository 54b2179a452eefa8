package chart

import (
	"image/color"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/onebit-mimo/onebit/detect"
)

// verdictStyles tells the verdicts apart by shape as well as by colour.
var verdictStyles = [...]draw.GlyphStyle{
	detect.Healthy:  {Color: blue, Radius: 2.5, Shape: draw.CircleGlyph{}},
	detect.Inverted: {Color: orange, Radius: 4.5, Shape: draw.PyramidGlyph{}},
	detect.Stuck:    {Color: black, Radius: 4, Shape: draw.CrossGlyph{}},
	detect.Miswired: {Color: vermilion, Radius: 4, Shape: draw.BoxGlyph{}},
}

// WriteBoard draws each output's offset above its flip rate, in the format that the path's name asks for. The
// offsets are shares of the samples' root mean square. The first adcs outputs are the ADCs.
func WriteBoard(w io.Writer, path string, adcs int, outputs []detect.OutputReport) error {
	offsets := make([]plotter.XYs, len(verdictStyles))
	flipRates := make([]plotter.XYs, len(verdictStyles))
	largestOffset := 10.0 // in percent; the axis reaches at least this far
	for i, output := range outputs {
		verdict := output.Verdict
		flipRates[verdict] = append(flipRates[verdict], plotter.XY{X: float64(i), Y: output.FlipRate})
		if verdict == detect.Healthy || verdict == detect.Inverted { // The others' offsets mean nothing.
			offsets[verdict] = append(offsets[verdict], plotter.XY{X: float64(i), Y: 100 * output.Offset})
			largestOffset = max(largestOffset, 100*math.Abs(output.Offset))
		}
	}
	upper := boardPanel(adcs, len(outputs), offsets, -1.1*largestOffset, 1.1*largestOffset)
	upper.Title.Text = "The board's outputs"
	upper.Y.Label.Text = "offset (% of the samples' RMS)"
	lower := boardPanel(adcs, len(outputs), flipRates, -0.05, 1.15)
	lower.Y.Label.Text = "flip rate"
	lower.X.Label.Text = "output: ADCs left of the dashed line, comparators right of it"

	lower.Add(faultLabels(outputs))

	legend := plot.NewLegend()
	legend.Top, legend.Left = true, true
	for verdict, style := range verdictStyles {
		legend.Add(detect.Verdict(verdict).String(), &plotter.Scatter{GlyphStyle: style})
	}

	const legendWidth = 1.1 * vg.Inch
	page := Page{}.withDefaults(8*vg.Inch, 5.4*vg.Inch)
	return page.write(w, path, func(whole draw.Canvas) error {
		tiles := paddedTiles(2, 1)
		tiles.PadRight = legendWidth
		tiles.PadY = margin
		canvases := plot.Align([][]*plot.Plot{{upper}, {lower}}, tiles, whole)
		upper.Draw(canvases[0][0])
		lower.Draw(canvases[1][0])
		legend.Draw(draw.Crop(whole, page.Width-legendWidth+margin, 0, 0, -4*margin))
		return nil
	})
}

// boardPanel returns axes from low to high, with the points of each verdict and a dashed line after the ADCs.
func boardPanel(adcs, outputs int, points []plotter.XYs, low, high float64) *plot.Plot {
	p := plot.New()
	boundary := float64(adcs) - 0.5
	p.Add(grid(), &plotter.Line{
		XYs:       plotter.XYs{{X: boundary, Y: low}, {X: boundary, Y: high}},
		LineStyle: draw.LineStyle{Color: color.Black, Width: 0.7, Dashes: dashes[1]},
	})
	for verdict, style := range verdictStyles {
		p.Add(&plotter.Scatter{XYs: points[verdict], GlyphStyle: style})
	}
	p.X.Min, p.X.Max = -1, float64(outputs)
	p.Y.Min, p.Y.Max = low, high
	return p
}

// faultLabels writes the number of each faulty output above its flip rate, unless there are too many to read.
func faultLabels(outputs []detect.OutputReport) *plotter.Labels {
	const mostLabels = 16
	style := plot.New().X.Tick.Label
	style.XAlign, style.YAlign = draw.XCenter, draw.YBottom
	labels := &plotter.Labels{Offset: vg.Point{Y: 5}}
	for i, output := range outputs {
		if output.Verdict != detect.Healthy {
			labels.XYs = append(labels.XYs, plotter.XY{X: float64(i), Y: output.FlipRate})
			labels.Labels = append(labels.Labels, strconv.Itoa(i))
			labels.TextStyle = append(labels.TextStyle, style)
		}
	}
	if len(labels.XYs) > mostLabels {
		return new(plotter.Labels)
	}
	return labels
}
