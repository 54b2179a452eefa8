package estimate_test

import (
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestZadoffChuPilotsAreOrthogonalAndShareTheirMeanEvenly(t *testing.T) {
	const signalVar = 3
	for slots := 1; slots <= 9; slots++ {
		pilots, energy := Must(estimate.ZadoffChu(slots, slots, signalVar)), signalVar*float64(slots)
		for user := range slots {
			var sum complex128
			products := make([]complex128, slots) // with each user's pilot
			for slot := range slots {
				sum += pilots.At(slot, user)
				for other := range products {
					products[other] += pilots.At(slot, user) * cmplx.Conj(pilots.At(slot, other))
				}
			}
			products[user] -= complex(energy, 0)
			for _, miss := range products {
				require.InDelta(t, 0, cmplx.Abs(miss), 1e-12)
			}
			inMean := real(sum*cmplx.Conj(sum)) / float64(slots)
			require.InDelta(t, energy/float64(slots), inMean, 1e-12)
		}
	}
	Refused(t, channel.ErrValue, "slots is 0", Err(estimate.ZadoffChu(0, 1, 1)))
}
