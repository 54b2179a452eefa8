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
	for _, b := range []Block{{}, {Carrier: 0.03}, {StepVar: 0.002}, {Carrier: 3, StepVar: 9}} {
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
	s := Growing(Block{Pilots: 5, Data: 200, LeastPilots: 4, FirstData: 16, Stretch: 8, Levels: 2, StepVar: 0.0025})
	require.Equal(t, []Span{{End: 5}, {First: 5, End: 13}}, s.Stretches[:2])
	for _, round := range s.Rounds {
		require.LessOrEqual(t, 0.0025*float64(round.Reach-round.FirstNew-1), mostWander)
	}
}
