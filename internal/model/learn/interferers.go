package learn

import "gonum.org/v1/gonum/cmplxs"

// powerIterations is enough for a direction that is twice as strong as the next to lead it by 1000 to 1.
const powerIterations = 10

// StrongestDirections returns so many orthonormal directions in which the samples are strongest, outside the
// span of the known directions. A direction is zero if the samples have no more. Each vector has an entry for each
// antenna. The samples and the known directions are overwritten.
//
// An interferer's symbols have no mean, so a belief that starts from a channel of zero would stay there.
// These directions get it started. The samples may be the outputs of 1-bit ADCs, whose strongest
// directions are nearly those of their inputs. Each is found by the power method.
func StrongestDirections(samples, known [][]complex128, count int) [][]complex128 {
	for i, direction := range known {
		normalize(direction)
		removeFrom(known[i+1:], direction)
		removeFrom(samples, direction)
	}
	directions := make([][]complex128, count)
	for i := range directions {
		directions[i] = strongest(samples)
		removeFrom(samples, directions[i])
	}
	return directions
}

// strongest returns the leading eigenvector of the samples' covariance, starting from the longest sample.
func strongest(samples [][]complex128) []complex128 {
	antennas := len(samples[0])
	direction := make([]complex128, antennas)
	next := make([]complex128, antennas)
	for _, sample := range samples {
		if cmplxs.Norm(sample, 2) > cmplxs.Norm(direction, 2) {
			copy(direction, sample)
		}
	}
	for range powerIterations {
		clear(next)
		for _, sample := range samples {
			cmplxs.AddScaled(next, cmplxs.Dot(sample, direction), sample)
		}
		normalize(next)
		direction, next = next, direction
	}
	return direction
}

// removeFrom takes from each vector its part along a direction of unit length.
func removeFrom(vectors [][]complex128, direction []complex128) {
	for _, vector := range vectors {
		cmplxs.AddScaled(vector, -cmplxs.Dot(direction, vector), direction)
	}
}

// normalize scales a vector to unit length, or clears it if it is no more than rounding.
func normalize(vector []complex128) {
	const leastNorm = 1e-9
	norm := cmplxs.Norm(vector, 2)
	if norm < leastNorm {
		clear(vector)
		return
	}
	cmplxs.ScaleReal(1/norm, vector)
}
