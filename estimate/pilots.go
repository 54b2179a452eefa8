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
	err := check.First(check.Count("slots", slots, check.MaxSlots), check.Count("users", users, check.MaxUsers), check.Positive("signalVar", signalVar))
	if err != nil {
		return nil, err
	}
	pilots := mat.NewCDense(slots, users, nil)
	for t := range slots {
		for u := range users {
			pilots.Set(t, u, cmplx.Rect(math.Sqrt(signalVar), -2*math.Pi*float64(t*u%slots)/float64(slots)))
		}
	}
	return pilots, nil
}
