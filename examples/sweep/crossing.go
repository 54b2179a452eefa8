package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"text/tabwriter"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/setting"
)

// parseCrossing reads the error rate of -snr-at.
func parseCrossing(text string) (float64, error) {
	rate, err := cli.Share(text)
	if err == nil && (rate <= 0 || rate >= 1) {
		return 0, errors.New("want an error rate between 0 and 1, such as 1% or 1e-3")
	}
	return rate, err
}

// writeCrossings prints where each curve first falls to an error rate.
func (v *view) writeCrossings(w io.Writer, rate float64) error {
	againstSNR := v.x == setting.SNR || v.x == byEbN0
	if !countsErrors(v.metric()) || !againstSNR {
		return errors.New("-snr-at needs an error rate against SNR; see -x")
	}
	table := tabwriter.NewWriter(w, 0, 0, columnGap, ' ', 0)
	_, _ = fmt.Fprintf(table, "\n%s at which the error rate falls to %.3g:\n", v.x.Label, rate) // Flush reports any error.
	for _, c := range v.curves {
		_, _ = fmt.Fprintf(table, "%s\t%s\n", c.name, crossing(c.points, v.x, rate))
	}
	_, _ = fmt.Fprintln(table, "\nEach is interpolated on the logarithm of the rate. Its ± is one standard error of the two points, and not the error of that straight line.")
	return table.Flush()
}

// crossing says where the points first fall to an error rate, along an axis in dB.
func crossing(points []point, x *axis, rate float64) string {
	points = slices.Clone(points)
	slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.on(x), b.on(x)) })
	i := slices.IndexFunc(points, func(p point) bool { return p.Value <= rate })
	switch i {
	case -1:
		return "not by " + points[len(points)-1].phrase(x)
	case 0:
		return "already at " + points[0].phrase(x)
	}
	above, below := points[i-1], points[i]
	between := fmt.Sprintf("between %s and %s", above.phrase(x), below.phrase(x))
	if below.Value == 0 {
		return between + ", which has no errors to interpolate by"
	}
	at, stdErr := interpolate(above, below, x, rate)
	if stdErr < math.Inf(1) {
		return fmt.Sprintf("%.2f ± %.2g, %s", at, stdErr, between)
	}
	return fmt.Sprintf("%.2f, %s", at, between)
}

// interpolate joins two points by a straight line in the logarithm of their error rates. It returns
// the x at which that line has the rate, and the standard error of that x.
func interpolate(above, below point, x *axis, rate float64) (at, stdErr float64) {
	step := below.on(x) - above.on(x)
	fall := math.Log(above.Value / below.Value)
	weight := math.Log(above.Value/rate) / fall // It is 0 at the point above, and 1 at the point below.
	at = above.on(x) + weight*step

	// A point's relative error is the error of its logarithm, and moves the line by that times its weight.
	// The two points have run on the same channels, so their errors are added in full, and not in squares.
	errorAbove := (1 - weight) * above.StdErr / above.Value
	errorBelow := weight * below.StdErr / below.Value
	return at, (errorAbove + errorBelow) * step / fall
}
