package detect_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestMAPMatchesTheSumOverSymbols(t *testing.T) {
	for i, c := range slices.Concat(constellations, constellations) {
		rng := Rand(1)
		link, net := rayleigh(rng, 3, 2, 3), Must(comparator.New(3, nil))
		if i >= len(constellations) {
			link.Uncertainty = Must(channel.NewCovariance(3, 2, Covariance(rng, 12, 12, 0.1)))
		}
		var faults comparator.Impairment
		if i%2 == 0 {
			faults = comparator.Impairment{InputVar: 0.3, FlipRate: 0.05}
		}
		net = Must(net.Assuming(faults))
		flipped := func(u float64) float64 { return faults.FlipRate + (1-2*faults.FlipRate)*distuv.UnitNormal.CDF(u) }
		gamma := Must(link.Gamma(c))
		std := func(sample int) float64 {
			return math.Sqrt(link.NoiseVar/2 + faults.InputVar + gamma.At(sample, sample))
		}
		_, y := send(rng, link, c, 1)
		z := quantize(net, y)
		h := link.H.Complex()
		points := c.Points()
		sums := make([][2]float64, 2*c.Bits())
		for index := range len(points) * len(points) {
			p := 1.0
			for a := range 3 {
				mean := h.At(a, 0)*points[index/len(points)] + h.At(a, 1)*points[index%len(points)]
				p *= flipped(z[a]*real(mean)/std(a)) * flipped(z[3+a]*imag(mean)/std(3+a))
			}
			for bit := range sums {
				sums[bit][index>>(len(sums)-1-bit)&1] += p
			}
		}
		for bit, llr := range llrs(Must(detect.NewMAP(net, link, c)), len(sums), z) {
			require.InDelta(t, math.Log(sums[bit][0]/sums[bit][1]), llr, 1e-9, c)
		}
	}
}
