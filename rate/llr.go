package rate

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/check"
)

// FromLLRs estimates the rate that a decoder can reach with any detector's LLRs, given
// the bits that were sent. It is in bits per coded bit, from 0 to 1: multiply by the bits
// of a symbol. This is the generalized mutual information of bit-interleaved coding,
//
//	max over s ≥ 0 of  1 - mean log₂(1 + exp(-s·(1-2b)·L))
//
// from A. Martinez, A. Guillén i Fàbregas, G. Caire and F. Willems, "Bit-interleaved coded
// modulation revisited: a mismatched decoding perspective", IEEE Trans. Inf. Theory 55(6), 2009.
//
// The factor s forgives LLRs that are all too large or too small. Fitting it to N bits
// makes the estimate too high by about 0.7/N. LLRs beyond ±1000 count as ±1000.
func FromLLRs(llr []float64, bits []byte) (float64, error) {
	err := check.First(
		check.AtLeast("the number of LLRs", len(llr), 1),
		check.Length("bits", len(bits), len(llr)),
		check.LLRs("llr", llr),
		check.Bits("bits", bits),
	)
	if err != nil {
		return 0, err
	}
	return max(0, 1-leastLogLoss(llr, bits)/math.Ln2), nil
}

// leastLogLoss returns the minimum of logLoss over s ≥ 0, by Newton's method. The loss is convex
// in s, and its slope is concave, so the steps from 0 never overshoot.
func leastLogLoss(llr []float64, bits []byte) float64 {
	const (
		tolerance = 1e-10 // the least gain of a step, in nats, for which the search goes on
		mostSteps = 100   // a safeguard, for the tolerance ends the search
	)
	s := 0.0
	least := math.Inf(1)
	for range mostSteps {
		loss, slope, curvature := logLoss(llr, bits, s)
		settled := least-loss < tolerance
		least = min(least, loss)
		if settled || slope >= 0 || curvature == 0 {
			break
		}
		s -= slope / curvature
	}
	return least
}

// logLoss returns the mean of ln(1 + exp(-s·(1-2b)·L)), and its first two derivatives by s.
//
// An LLR of the right sign adds ln(1 + exp(-s|L|)), which cannot overflow. One of the wrong sign
// adds s|L| more.
func logLoss(llr []float64, bits []byte, s float64) (loss, slope, curvature float64) {
	const largestLLR = 1000
	for i, value := range llr {
		size := min(math.Abs(value), largestLLR)
		odds := math.Exp(-s * size)
		errorProbability := odds / (1 + odds) // as the scaled LLR claims it
		loss += math.Log1p(odds)
		slope -= size * errorProbability
		curvature += size * size * errorProbability * (1 - errorProbability)
		wrongSign := (value < 0) != (bits[i] == 1)
		if wrongSign {
			loss += s * size
			slope += size
		}
	}
	n := float64(len(llr))
	return loss / n, slope / n, curvature / n
}
