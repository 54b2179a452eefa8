package sim_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/rate"
	"github.com/onebit-mimo/onebit/sim"
)

func TestMSEAndRateHaveStudentsInterval(t *testing.T) {
	s := small()
	s.Metric, s.SNR, s.Receivers, s.Matrices, s.Channels = sim.SumRate, []float64{10}, s.Receivers[:1], scaled(5, 1, 1), 5
	var rates []float64
	for _, h := range s.Matrices {
		rates = append(rates, Must(rate.Sum(Must(comparator.New(4, nil)), Must(channel.NewLink(h, 10)))))
	}
	const quantile = 2.7764451 // of Student's t with 4 degrees of freedom, at 97.5%
	mean, std := stat.MeanStdDev(rates, nil)
	half := quantile * std / math.Sqrt(5)
	for _, s.Channels = range []int{5, 3000} { // repeats add nothing, and narrow nothing
		p := run(t, s).Points()[0]
		require.InEpsilonSlice(t, []float64{mean - half, mean + half}, []float64{p.Low, p.High}, 1e-7)
		require.Equal(t, 5, p.Distinct)
	}
	s.Matrices = s.Matrices[:1]
	require.True(t, math.IsInf(run(t, s).Points()[0].High, 1))

	s.Metric, s.Knowledge, s.Matrices, s.Channels = sim.EstimationMSE, sim.Estimated, nil, 5
	p := run(t, s).Points()[0]
	require.InEpsilon(t, 2*quantile*p.StdErr, p.High-p.Low, 1e-7)
}

func TestRepeatsNarrowABEROnlyByTheirNewBits(t *testing.T) {
	stdErr := func(channels int, gains ...complex128) float64 {
		s := sim.Study{Antennas: 1, Users: 1, SNR: []float64{0}, Channels: channels, Vectors: 50, Receivers: []sim.Receiver{{Name: "a"}}}
		for _, g := range gains {
			s.Matrices = append(s.Matrices, Must(channel.New(mat.NewCDense(1, 1, []complex128{g}))))
		}
		return run(t, s).Points()[0].StdErr
	}
	q := distuv.UnitNormal.Survival
	between := stat.StdDev([]float64{q(0.5), q(1), q(2)}, nil) / math.Sqrt(3)
	require.InEpsilon(t, between, stdErr(3000, 0.5, 1, 2), 0.03) // five standard errors of the three BERs
	once := math.Sqrt(q(1) * (1 - q(1)) / 100 / 3)
	require.Less(t, stdErr(3000, 1, -1, 1i), once/2) // alike channels
}

func TestAPointThatMissesItsStopRuleIsShort(t *testing.T) {
	s := sim.Study{Antennas: 1, Users: 1, SNR: []float64{-10, 60}, Channels: 40, Vectors: 20, Stop: sim.Stop{Errors: 1}, Receivers: []sim.Receiver{{Name: "u", Unquantized: true}}}
	points := run(t, s).Points()
	require.Equal(t, []int{30, 40}, []int{points[0].Channels, points[1].Channels})
	require.Equal(t, []bool{false, true}, []bool{points[0].Short, points[1].Short})
}

// binomialTail returns the probability of at most so many errors among independent events.
func binomialTail(errors, events int64, rate float64) float64 {
	return distuv.Binomial{N: float64(events), P: rate}.CDF(float64(errors))
}

func TestNoIntervalIsNarrowerThanCountingAllows(t *testing.T) {
	s := sim.Study{Metric: sim.BLER, CodeRate: 0.5, Antennas: 4, Users: 1, SNR: []float64{-30}, Channels: 10, Vectors: 50}
	s.Receivers = []sim.Receiver{{Name: "a", Unquantized: true}}
	lost := run(t, s).Points()[0]
	require.Equal(t, [2]int64{10, 10}, [2]int64{lost.Errors, lost.Bits})
	require.LessOrEqual(t, lost.Low, math.Pow(0.025, 0.1))
	require.Equal(t, 1.0, lost.High)

	// Blocks that are lost together say no more than one of them does.
	s.Users = 4
	require.LessOrEqual(t, run(t, s).Points()[0].Low, math.Pow(0.025, 0.1))

	s.SNR, s.Channels, s.UserPowers = []float64{30}, 2, []float64{1, 1, 1e-9, 1e-9}
	half := run(t, s).Points()[0]
	require.Equal(t, [2]int64{4, 8}, [2]int64{half.Errors, half.Bits})
	require.InEpsilon(t, math.Sqrt(0.25/8), half.StdErr, 1e-12)

	s.UserPowers, s.SNR = nil, []float64{-12, -9, -6, -4, -2, 0}
	points := []sim.Point{half}
	for _, s.Channels = range []int{2, 3, 20} {
		points = append(points, run(t, s).Points()...)
	}
	for _, p := range points {
		const tail = 0.025 * (1 + 1e-6)
		if p.Errors > 0 {
			require.LessOrEqual(t, 1-binomialTail(p.Errors-1, p.Bits, p.Low), tail, p)
		}
		if p.Errors < p.Bits {
			require.LessOrEqual(t, binomialTail(p.Errors, p.Bits, p.High), tail, p)
		}
	}
}
