package ep

import (
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/numeric/normal"
)

// LogLikelihoods sets dst to the log-probability of each output. An element of inputs is the output times the mean
// of its input, in standard deviations. The flip rates are shared by all lanes, and are nil if no output flips.
func LogLikelihoods(w lanes.Width, dst, inputs lanes.Vector, flipRates []float64) {
	normal.LogCDFEach(w, dst, inputs)
	if flipRates != nil {
		flipEach(w, dst, flipRates)
	}
}

//lanes:kernel
func flipEachLane(logs lanes.Vector, flipRates []float64) {
	for i, flipRate := range flipRates {
		logs[i] = flipped(logs[i], flipRate)
	}
}
