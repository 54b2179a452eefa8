package normal

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestFillHasNormalMomentsAndTails(t *testing.T) {
	const bins, width = 22, 0.25 // the last bin is open, from 5.25σ
	blocks := 50000              // 117 values are expected beyond 5σ
	if testing.Short() {
		blocks /= 20
	}
	var (
		counts      [2][bins]float64
		moments     [4]float64
		lagged, n   float64
		src, buffer = rand.NewPCG(1, 1), make([]float64, 4096)
	)
	for range blocks {
		Fill(buffer, src)
		previous := buffer[len(buffer)-1]
		for _, x := range buffer {
			counts[math.Float64bits(x)>>63][min(bins-1, int(math.Abs(x)/width))]++
			moments[0] += x
			moments[1] += x * x
			moments[2] += x * x * x
			moments[3] += x * x * x * x
			lagged, previous = lagged+x*previous, x
		}
		n += float64(len(buffer))
	}
	for i, m := range []struct{ mean, variance float64 }{{0, 1}, {1, 2}, {0, 15}, {3, 96}} {
		require.InDelta(t, m.mean, moments[i]/n, 4*math.Sqrt(m.variance/n), "moment %d", i+1)
	}
	require.InDelta(t, 0, lagged/n, 4/math.Sqrt(n))
	for _, side := range counts {
		beyond := 0.0
		for bin := bins - 1; bin >= 0; bin-- {
			beyond += side[bin]
			want := n * distuv.UnitNormal.Survival(width*float64(bin))
			require.InDelta(t, want, beyond, 4*math.Sqrt(want), "beyond %vσ", width*float64(bin))
		}
	}
}

func TestTheLayersJustReachTheTop(t *testing.T) {
	low, high := 3.0, 5.0
	for range 52 {
		if r := (low + high) / 2; new(ziggurat).stack(r) {
			low = r
		} else {
			high = r
		}
	}
	require.InEpsilon(t, high, tailStart, 1e-14)
}

func TestBetweenMatchesQuadrature(t *testing.T) {
	for _, a := range []float64{-30, -9, -3, -0.2, 0, 1, 7.9, 8.1, 40, 300} {
		for _, width := range []float64{1e-7, 1e-3, 0.05, 1, 6, math.Inf(1)} {
			b := a + width
			mode := max(a, min(b, 0))
			reach := 40 / max(4, math.Abs(mode))
			moment := func(f func(x float64) float64) float64 {
				weighted := func(x float64) float64 { return f(x) * math.Exp((mode-x)*(mode+x)/2) }
				return quad.Fixed(weighted, max(a, mode-reach), min(b, mode+reach), 200, nil, 0)
			}
			mass := moment(func(float64) float64 { return 1 })
			wantMean := moment(func(x float64) float64 { return x }) / mass
			wantVariance := moment(func(x float64) float64 { return (x - wantMean) * (x - wantMean) }) / mass
			mean, variance := Between(a, b)
			require.InDelta(t, wantMean, mean, 1e-5*math.Sqrt(wantVariance), "[%v, %v]", a, b)
			require.InEpsilon(t, wantVariance, variance, 1e-4, "[%v, %v]", a, b)
		}
	}
}

func TestAboveMatchesErfc(t *testing.T) {
	for a := -9.0; a < 9; a += 0.0037 {
		mean, _ := Above(a)
		require.InDelta(t, distuv.UnitNormal.Prob(a)/distuv.UnitNormal.CDF(-a), mean, 1e-12, a)
	}
}

func TestLogCDF(t *testing.T) {
	for x := -35.0; x < 9; x += 0.7 {
		require.InDelta(t, math.Log(distuv.UnitNormal.CDF(x)), LogCDF(x), 1e-11)
	}
}

func BenchmarkFill(b *testing.B) {
	src, buffer := rand.NewPCG(1, 1), make([]float64, 1000)
	for b.Loop() {
		Fill(buffer, src)
	}
}
