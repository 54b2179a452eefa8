package signs

import "math"

// Rate returns ½·log₂(1+SINR), the bits per channel use that a real stream carries with
// Gaussian symbols: equation (71).
func Rate(sinr float64) float64 { return math.Log1p(sinr) / (2 * math.Ln2) }

// RateFromMSE is Rate for a stream of unit variance whose LMMSE estimate has the given mean
// squared error. For that filter 1+SINR = 1/MSE.
func RateFromMSE(mse float64) float64 { return -math.Log2(mse) / 2 }
