package signs

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestBothFormsOfTheRateAgree(t *testing.T) {
	assert.InDelta(t, 1, Rate(3), 1e-15)
	for _, sinr := range []float64{0, 0.01, 3, 1e12} {
		assert.InDelta(t, Rate(sinr), RateFromMSE(1/(1+sinr)), 1e-14)
	}
}
