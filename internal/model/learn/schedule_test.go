package learn

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// visits returns the number of visits to slots. It requires that each slot is new once, before any other
// visit, and in order.
func visits(t *testing.T, s Schedule, slots int) (count int) {
	t.Helper()
	require.Equal(t, Span{End: slots}, s.Slots(s.All()))
	reached := 0
	for _, round := range s.Rounds {
		visited := s.Slots(round.Stretches)
		require.Equal(t, reached, round.FirstNew)
		require.LessOrEqual(t, visited.First, round.FirstNew)
		require.GreaterOrEqual(t, visited.End, round.Reach)
		require.LessOrEqual(t, round.FirstRestarted, round.FirstNew)
		reached = round.Reach
		count += visited.Len()
	}
	require.Equal(t, slots, reached)
	return count
}

func TestASchedulesWorkIsLinearInTheBlock(t *testing.T) {
	require.Equal(t, finalRounds*100, visits(t, Still(100, 16), 100))
	for _, b := range []Plan{{}, {Carrier: 0.03}, {StepVar: 0.002}, {Carrier: 3, StepVar: 9}} {
		b.Pilots, b.LeastPilots, b.FirstData, b.Stretch, b.Levels = 20, 4, 16, 16, 2
		perSlot := func(data int) float64 {
			b.Data = data
			return float64(visits(t, Growing(b), b.Pilots+data)) / float64(b.Pilots+data)
		}
		require.Less(t, perSlot(8000), 1.3*perSlot(500), "%+v", b)
		require.Positive(t, perSlot(0))
	}
}

func TestAGrowingScheduleKeepsPilotsApartAndStepsShort(t *testing.T) {
	s := Growing(Plan{Pilots: 5, Data: 200, LeastPilots: 4, FirstData: 16, Stretch: 8, Levels: 2, StepVar: 0.0025})
	require.Equal(t, []Span{{End: 5}, {First: 5, End: 13}}, s.Stretches[:2])
	for _, round := range s.Rounds {
		require.LessOrEqual(t, 0.0025*float64(round.Reach-round.FirstNew-1), mostWander)
	}
}

// With levels at the odd integers, a turn by θ moves the corner of a constellation by (Levels-1)·θ along each axis. A
// step must keep that as small a share of the way to a decision's threshold as it does with QPSK.
func TestADenserConstellationTakesShorterSteps(t *testing.T) {
	for name, levels := range map[string]int{"QPSK": 2, "16-QAM": 4, "64-QAM": 8, "256-QAM": 16} {
		b := Plan{Pilots: 8, Data: 100, LeastPilots: 8, FirstData: 100, Stretch: 16, Levels: levels, Carrier: 0.002}
		for _, round := range Growing(b).Rounds {
			further := float64(round.Reach - round.FirstNew - 1)
			if round.FirstNew >= b.Pilots && further > safeShare*float64(round.FirstNew) {
				require.LessOrEqual(t, float64(levels-1)*b.Carrier*further, mostTurn, name)
			}
		}
	}
}
