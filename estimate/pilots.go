package estimate

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
)

// DFT returns pilots of power σx² for up to 1024 slots:
//
//	Φₜᵤ = σx·exp(-2πj·tu/τ)
//
// With τ ≥ Nt these are the first Nt columns of the τ-point DFT, and
// ΦᴴΦ = τσx²·I. With fewer slots, users τ apart share a pilot.
func DFT(slots, users int, signalVar float64) (*mat.CDense, error) {
	err := check.First(
		check.Count("slots", slots, check.MaxSlots),
		check.Count("users", users, check.MaxUsers),
		check.Positive("signalVar", signalVar),
	)
	if err != nil {
		return nil, err
	}
	pilots := mat.NewCDense(slots, users, nil)
	for t := range slots {
		for u := range users {
			angle := -2 * math.Pi * float64(t*u%slots) / float64(slots)
			pilots.Set(t, u, cmplx.Rect(math.Sqrt(signalVar), angle))
		}
	}
	return pilots, nil
}

// ZadoffChu returns the pilots of [DFT], with each slot turned by a term of a Zadoff-Chu sequence:
//
//	Φₜᵤ = σx·exp(-2πj·tu/τ)·exp(-πj·t(t + τ mod 2)/τ)
//
// They have the same ΦᴴΦ as the DFT pilots, but with τ > 1 no user's pilot is constant. That
// matters on a board with fixed offsets, which look like the channel of a constant pilot. Here
// every user's pilot has 1/τ of its energy in its mean, where DFT gives user 0 all of it.
//
// The sequence is from D. C. Chu, "Polyphase codes with good periodic correlation properties",
// IEEE Trans. Inf. Theory 18(4), 1972.
func ZadoffChu(slots, users int, signalVar float64) (*mat.CDense, error) {
	pilots, err := DFT(slots, users, signalVar)
	if err != nil {
		return nil, err
	}
	for t := range slots {
		halfTurns := t * (t + slots%2) % (2 * slots)
		chirp := cmplx.Rect(1, -math.Pi*float64(halfTurns)/float64(slots))
		for u := range users {
			pilots.Set(t, u, chirp*pilots.At(t, u))
		}
	}
	return pilots, nil
}
