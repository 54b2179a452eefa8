package realform

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
)

// CheckPilots checks the pilots and the noise variance of a receiver whose prior is m, and refuses
// a nil or zero m. It returns a copy of the pilots, which are slots × users.
func (m *Covariance) CheckPilots(pilots mat.CMatrix, noiseVar float64) (*mat.CDense, error) {
	copied, err := check.Complex("pilots", pilots, "slots", check.MaxSlots, "users", check.MaxUsers)
	if err != nil {
		return nil, err
	}
	if err := check.Positive("NoiseVar", noiseVar); err != nil {
		return nil, err
	}
	antennas, users := check.OrZero(m).Size()
	if antennas == 0 {
		return nil, check.Unmade("prior")
	}
	if slots, columns := copied.Dims(); columns != users {
		return nil, check.Shape("pilots is %dx%d, want slots x users with the prior's %d users", slots, columns, users)
	}
	return copied, nil
}
