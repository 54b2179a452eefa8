package joint

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/pam"
)

func TestUnderACarrierADenserConstellationGetsMoreSteps(t *testing.T) {
	rounds := func(symbolBits int) int {
		r := receiver{scheme: pam.For(symbolBits), options: Options{Drift: Drift{Carrier: 0.005}}}
		plan := learn.Plan{Pilots: 4, Data: 100, LeastPilots: 4, FirstData: 16, Stretch: 16}
		return len(r.newLearning(t.Context(), plan, 1, learn.Units{}).schedule.Rounds)
	}
	require.Greater(t, rounds(4), rounds(2))
	require.Greater(t, rounds(6), rounds(4))
}
