package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/onebit-mimo/onebit/examples/internal/chart"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
)

// figure is the flags of a plot.
type figure struct {
	path  string
	size  size // If it is zero, the chart chooses.
	dpi   int
	panel chart.Panel // The flags set only its limits.
	title *string     // If it is nil, the title is the table's heading.
}

// figureFlags are the flags that need -plot.
const figureFlags = "size dpi title xlim ylim"

func (g *figure) addFlags(f *cli.Flags) {
	cli.Define(f, "size", "", "`WxH` of the plot, such as 3.5x2.8in or 9x7cm; under 6 inches wide, the legend goes below", &g.size, parseSize)
	cli.Define(f, "dpi", "96", "`number` of pixels an inch, in a PNG", &g.dpi, cli.Count[int])
	cli.Define(f, "title", "", "`text` over the plot, or '' for none (default the settings)", &g.title, func(text string) (*string, error) { return &text, nil })
	cli.Define(f, "xlim", "", "`low,high` ends of the x-axis", &g.panel.XLimits, parseLimits)
	cli.Define(f, "ylim", "", "`low,high` ends of the y-axis", &g.panel.YLimits, parseLimits)
}

// size is the width and height of a plot.
type size struct{ width, height vg.Length }

// parseSize reads a size such as 9x7cm, 9cmx7cm or 3.5x2.8. Without a unit it is in inches.
func parseSize(text string) (size, error) {
	text = strings.ToLower(text)
	numbers := strings.TrimRight(text, "incmpt") // These are the letters of in, cm, mm and pt.
	unit := cmp.Or(text[len(numbers):], "in")
	w, h, _ := strings.Cut(numbers, "x")
	width, errWidth := vg.ParseLength(strings.TrimSuffix(w, unit) + unit)
	height, errHeight := vg.ParseLength(h + unit)
	inRange := min(width, height) >= 1.5*vg.Inch && max(width, height) <= 50*vg.Inch
	if errWidth != nil || errHeight != nil || !inRange {
		return size{}, errors.New("want a width and height of 1.5 to 50 inches, such as 3.5x2.8in or 9x7cm")
	}
	return size{width: width, height: height}, nil
}

// parseLimits reads the two ends of an axis, with a comma or a colon between them.
func parseLimits(text string) (chart.Limits, error) {
	ends, err := cli.Ranges(cli.Share)(strings.ReplaceAll(text, ":", ","))
	if err != nil || len(ends) != 2 || ends[0] >= ends[1] {
		return chart.Limits{}, errors.New("want two rising numbers, such as 1e-5,1")
	}
	return chart.Limits{Low: ends[0], High: ends[1]}, nil
}

// check finds what would keep the plot from being drawn, with a logarithmic y-axis or a linear one.
func (g *figure) check(logarithmic bool) error {
	const leastDPI, mostDPI = 10, 2400
	const mostPixels = 1e8 // They take 400 MB of memory.
	hasYLimits := g.panel.YLimits != chart.Limits{}
	switch {
	case g.path == "":
		return nil
	case g.dpi < leastDPI || g.dpi > mostDPI || g.pixels() > mostPixels:
		return fmt.Errorf("-dpi is %d, want %d to %d, and at most %.0e pixels in all", g.dpi, leastDPI, mostDPI, mostPixels)
	case logarithmic && hasYLimits && g.panel.YLimits.Low <= 0:
		return errors.New("-ylim must be above 0, since an error rate has a log axis")
	}
	_, err := chart.Format(g.path)
	return err
}

// pixels returns the number of pixels in the plot. The default size depends on the legend, and is taken as 8x4 inches.
func (g *figure) pixels() float64 {
	width := cmp.Or(g.size.width, 8*vg.Inch)
	height := cmp.Or(g.size.height, 4*vg.Inch)
	dpi := float64(g.dpi)
	return width.Dots(dpi) * height.Dots(dpi)
}

// draw hands the view to chart.Save or to chart.Try.
func (g *figure) draw(v *view, to func(string, chart.Page, ...*chart.Panel) error) error {
	panel := g.panel
	panel.Title = v.heading()
	if g.title != nil {
		panel.Title = *g.title
	}
	if v.unfinished() {
		panel.Title = strings.TrimSpace(panel.Title + " (unfinished)")
	}
	panel.XLabel = v.x.Label
	panel.YLabel = v.metricLabel()
	panel.Log = countsErrors(v.metric())
	panel.Zero = v.noErrorsLabel()
	for _, c := range v.curves {
		panel.Curves = append(panel.Curves, c.drawnAgainst(v.x))
	}
	// With -show or -merge, the metric was not known when the flags were first checked.
	if err := g.check(panel.Log); err != nil {
		return err
	}
	page := chart.Page{Width: g.size.width, Height: g.size.height, DPI: g.dpi}
	err := to(g.path, page, &panel)
	if errors.Is(err, chart.ErrNoRoom) {
		return fmt.Errorf("%w; give a larger -size, or a shorter -title or -labels", err)
	}
	return err
}

func (c *curve) drawnAgainst(x *axis) chart.Curve {
	drawn := chart.Curve{Name: c.name, Family: c.family, Variant: c.variant, Level: c.level}
	for _, p := range c.points {
		drawn.Points = append(drawn.Points, chart.Point{X: p.on(x), Y: p.Value, Low: p.Low, High: p.High})
	}
	return drawn
}

// noErrorsLabel explains the points that have no errors, as in "no errors in 4e+03 bits".
func (v *view) noErrorsLabel() string {
	var nouns []string
	for _, p := range v.points {
		if p.noErrors() && !slices.Contains(nouns, p.counted()) {
			nouns = append(nouns, p.counted())
		}
	}
	amount := v.span("%.2g", func(p point) float64 {
		if p.noErrors() {
			return float64(p.Bits)
		}
		return 0
	})
	return "no errors in " + amount + " " + strings.Join(nouns, " or ")
}
