package realform

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Index returns the place in the channel vector of one sample of one user.
func Index(antennas, users, sample, user int) int {
	part, antenna := sample/antennas, sample%antennas // Part 0 is real, and part 1 imaginary.
	return (part*users+user)*antennas + antenna
}

// split is the inverse of Index.
func (m *Covariance) split(i int) (sample, user int) {
	column, antenna := i/m.antennas, i%m.antennas
	part := column / m.users
	return part*m.antennas + antenna, column % m.users
}

// Unvec returns the matrix of a channel vector.
func Unvec(antennas, users int, vector []float64) *mat.CDense {
	h := mat.NewCDense(antennas, users, nil)
	for a := range antennas {
		for u := range users {
			re := vector[Index(antennas, users, a, u)]
			im := vector[Index(antennas, users, antennas+a, u)]
			h.Set(a, u, complex(re, im))
		}
	}
	return h
}

// Rows returns the rows of a matrix that is not a slice of another, sharing the data.
func Rows(m *mat.CDense) [][]complex128 {
	raw := m.RawCMatrix()
	return slices.Collect(slices.Chunk(raw.Data, raw.Cols))
}
