package chart

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
)

// scale sets the ends and the ticks of axes to which the curves have been added.
func (p *Panel) scale(axes *plot.Plot) {
	x, y := &axes.X, &axes.Y
	x.Tick.Marker = plot.TickerFunc(roundTicks)
	if !(y.Min <= y.Max) { // There is nothing to draw.
		y.Min, y.Max = 1, 1
	}
	if p.Log {
		y.Min, y.Max = wholeDecades(max(y.Min, p.Floor), y.Max)
		y.Scale = plot.LogScale{}
		y.Tick.Marker = plot.TickerFunc(decadeTicks)
	} else {
		const headroom = 1.05
		y.Min, y.Max = 0, headroom*y.Max
		y.Tick.Marker = plot.TickerFunc(roundTicks)
	}
	if p.XLimits != (Limits{}) {
		x.Min, x.Max = p.XLimits.Low, p.XLimits.High
	}
	if p.YLimits != (Limits{}) {
		y.Min, y.Max = p.YLimits.Low, p.YLimits.High
	}
}

// wholeDecades widens a range to powers of ten that are at least a decade apart.
func wholeDecades(low, high float64) (bottom, top float64) {
	topPower := math.Ceil(math.Log10(high))
	bottomPower := min(topPower-1, math.Floor(math.Log10(low)))
	return math.Pow(10, bottomPower), math.Pow(10, topPower)
}

func grid() *plotter.Grid {
	g := plotter.NewGrid()
	g.Vertical.Color = color.Gray{Y: 225}
	g.Horizontal.Color = g.Vertical.Color
	return g
}

// rounding is the relative error by which a tick may miss the end of its axis, and still be drawn there.
const rounding = 1e-9

// roundTicks returns ticks at the multiples of a step, which is 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) []plot.Tick {
	const mostSteps = 10
	span := high - low
	step := math.Pow(10, math.Floor(math.Log10(span/mostSteps)))
	for _, factor := range []float64{2, 2.5, 2} { // from 1 to 2, 5 and 10
		if span/step > mostSteps {
			step *= factor
		}
	}
	var ticks []plot.Tick
	first := math.Ceil(low / step)
	for i := range mostSteps + 1 {
		value := (first + float64(i)) * step
		if value <= high+rounding*step {
			ticks = append(ticks, plot.Tick{Value: min(value, high), Label: fmt.Sprintf("%.6g", value)})
		}
	}
	return ticks
}

// decadeTicks returns ticks at 1 to 9 times each power of ten. It labels only the powers, unless the
// axis spans less than a decade.
func decadeTicks(low, high float64) []plot.Tick {
	const slack = 1 + rounding
	labelAll := high*slack < 10*low
	firstPower := math.Floor(math.Log10(low))
	lastPower := math.Ceil(math.Log10(high))
	var ticks []plot.Tick
	for power := firstPower; power <= lastPower; power++ {
		for digit := 1; digit < 10; digit++ {
			value := float64(digit) * math.Pow(10, power)
			if value*slack < low || value > high*slack {
				continue
			}
			tick := plot.Tick{Value: min(max(value, low), high)}
			if digit == 1 || labelAll {
				tick.Label = fmt.Sprintf("%de%d", digit, int(power))
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
