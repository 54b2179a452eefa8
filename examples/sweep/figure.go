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
	page  chart.Page
	panel chart.Panel // with the limits
	title *string     // nil for the heading
}

const figureFlags = "size dpi title xlim ylim"

func (g *figure) addFlags(f *cli.Flags) {
	cli.Define(f, "size", "", "`WxH` of the plot, such as 3.5x2.8in or 9x7cm; under 6 inches wide, the legend goes below", &g.page, func(text string) (chart.Page, error) {
		width, height, err := parseSize(text)
		return chart.Page{Width: width, Height: height, DPI: g.page.DPI}, err
	})
	cli.Define(f, "dpi", "96", "`number` of pixels an inch, in a PNG", &g.page.DPI, cli.Count[int])
	cli.Define(f, "title", "", "`text` over the plot, or '' for none (default the settings)", &g.title, func(text string) (*string, error) { return &text, nil })
	cli.Define(f, "xlim", "", "`low,high` ends of the x-axis", &g.panel.XLimits, parseLimits)
	cli.Define(f, "ylim", "", "`low,high` ends of the y-axis", &g.panel.YLimits, parseLimits)
}

func parseSize(text string) (width, height vg.Length, err error) {
	text = strings.ToLower(text)
	numbers := strings.TrimRight(text, "incmpt")
	unit := cmp.Or(text[len(numbers):], "in")
	w, h, _ := strings.Cut(numbers, "x")
	width, errWidth := vg.ParseLength(strings.TrimSuffix(w, unit) + unit)
	height, errHeight := vg.ParseLength(h + unit)
	if errWidth != nil || errHeight != nil || !(min(width, height) >= 1.5*vg.Inch && max(width, height) <= 50*vg.Inch) {
		return 0, 0, errors.New("want a width and height of 1.5 to 50 inches, such as 3.5x2.8in or 9x7cm")
	}
	return width, height, nil
}

func parseLimits(text string) (chart.Limits, error) {
	ends, err := cli.Ranges(cli.Share)(strings.ReplaceAll(text, ":", ","))
	if err != nil || len(ends) != 2 || ends[0] >= ends[1] {
		return chart.Limits{}, errors.New("want two rising numbers, such as 1e-5,1")
	}
	return chart.Limits{Low: ends[0], High: ends[1]}, nil
}

// check finds what would keep the plot from being drawn.
func (g *figure) check(log bool) error {
	const mostDPI, mostPixels = 2400, 1e8
	dpi := float64(g.page.DPI)
	switch {
	case g.path == "":
		return nil
	case dpi < 10 || dpi > mostDPI || cmp.Or(g.page.Width, 8*vg.Inch).Dots(dpi)*cmp.Or(g.page.Height, 4*vg.Inch).Dots(dpi) > mostPixels:
		return fmt.Errorf("-dpi is %v, want 10 to %d, and at most %.0e pixels in all", dpi, mostDPI, mostPixels)
	case log && g.panel.YLimits != chart.Limits{} && g.panel.YLimits.Low <= 0:
		return errors.New("-ylim must be above 0, since an error rate has a log axis")
	}
	_, err := chart.Format(g.path)
	return err
}

func (g *figure) save(v *view) error {
	panel := g.panel
	panel.XLabel = v.x.label
	panel.YLabel = v.metricLabel()
	panel.Log = countsErrors(v.metric())
	panel.Title = v.heading()
	if g.title != nil {
		panel.Title = *g.title
	}
	if v.unfinished() {
		panel.Title = strings.TrimSpace(panel.Title + " (unfinished)")
	}
	panel.Zero = "no errors in " + v.span("%.2g", func(p point) float64 {
		if p.noErrors() {
			return float64(p.Bits)
		}
		return 0
	}) + " " + v.countedInZeros()
	for _, c := range v.curves {
		drawn := chart.Curve{Name: c.name, Family: c.family, Variant: c.variant, Level: c.level}
		for _, p := range c.points {
			drawn.Points = append(drawn.Points, chart.Point{X: v.x.value(p.Point), Y: p.Value, Low: p.Low, High: p.High})
		}
		panel.Curves = append(panel.Curves, drawn)
	}
	if err := g.check(panel.Log); err != nil {
		return err
	}
	return chart.Save(g.path, g.page, &panel)
}

// countedInZeros names what the points without errors have counted.
func (v *view) countedInZeros() string {
	var nouns []string
	for _, p := range v.points {
		if p.noErrors() && !slices.Contains(nouns, counted(p.Metric)) {
			nouns = append(nouns, counted(p.Metric))
		}
	}
	return strings.Join(nouns, " or ")
}
