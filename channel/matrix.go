package channel

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
)

// Matrix is a channel H, with a row for each antenna and a column for each user.
type Matrix struct {
	antennas, users int
	h               []complex128 // by rows
}

// New returns a copy of h, which is antennas × users: at most 1024 × 256.
func New(h mat.CMatrix) (*Matrix, error) {
	c, err := check.Complex("h", h, "antennas", check.MaxAntennas, "users", check.MaxUsers)
	if err != nil {
		return nil, err
	}
	raw := c.RawCMatrix()
	return &Matrix{antennas: raw.Rows, users: raw.Cols, h: raw.Data}, nil
}

func zeros(antennas, users int) *Matrix {
	return &Matrix{antennas: antennas, users: users, h: make([]complex128, antennas*users)}
}

func (m *Matrix) valid(name string) error {
	if m == nil || m.h == nil {
		return check.Unmade(name)
	}
	return nil
}

func (m *Matrix) row(antenna int) []complex128 { return m.h[antenna*m.users:][:m.users] }

func (m *Matrix) clone() *Matrix {
	return &Matrix{antennas: m.antennas, users: m.users, h: slices.Clone(m.h)}
}

func (m *Matrix) scaled(factor float64) *Matrix {
	scaled := m.clone()
	cmplxs.ScaleReal(factor, scaled.h)
	return scaled
}

// scaleUser scales one column in place, so it is only for a matrix that no caller has seen yet.
func (m *Matrix) scaleUser(user int, factor float64) {
	for a := range m.antennas {
		m.row(a)[user] *= complex(factor, 0)
	}
}

// plus returns m + other. A nil other counts as zero.
func (m *Matrix) plus(other *Matrix) *Matrix { return m.plusScaled(1, other) }

// minus returns m - other. A nil other counts as zero.
func (m *Matrix) minus(other *Matrix) *Matrix { return m.plusScaled(-1, other) }

func (m *Matrix) plusScaled(weight complex128, other *Matrix) *Matrix {
	if other == nil {
		return m
	}
	sum := m.clone()
	cmplxs.AddScaled(sum.h, weight, other.h)
	return sum
}

// Dims returns the number of antennas Nr and the number of users Nt.
func (m *Matrix) Dims() (antennas, users int) {
	if m == nil {
		return 0, 0
	}
	return m.antennas, m.users
}

// Complex returns a copy of H.
func (m *Matrix) Complex() *mat.CDense {
	if m == nil || m.h == nil { // Most links have a nil Interference, so this builds no error.
		return nil
	}
	return mat.NewCDense(m.antennas, m.users, slices.Clone(m.h))
}

// Real returns a read-only view of the real form of H, equation (2), 2Nr × 2Nt:
//
//	⎡Re H  -Im H⎤
//	⎣Im H   Re H⎦
func (m *Matrix) Real() mat.Matrix {
	if m.valid("H") != nil {
		return nil
	}
	return realform.New(m.antennas, m.users, m.h)
}

// FirstUsers returns the channel of the first n users.
func (m *Matrix) FirstUsers(n int) (*Matrix, error) {
	if err := m.valid("H"); err != nil {
		return nil, err
	}
	if n < 1 || n > m.users {
		return nil, check.Shape("users is %d, want 1 to the %d that the channel has", n, m.users)
	}
	return New(mat.NewCDense(m.antennas, m.users, m.h).Slice(0, m.antennas, 0, n))
}

// Powers returns the mean power of each user's entries.
func (m *Matrix) Powers() []float64 {
	if m.valid("H") != nil {
		return nil
	}
	powers := make([]float64, m.users)
	for i, v := range m.h {
		powers[i%m.users] += (real(v)*real(v) + imag(v)*imag(v)) / float64(m.antennas)
	}
	return powers
}

// Weighted returns the channel with the power of user u multiplied by powers[u],
// which is the same as that user sending so much more strongly.
func (m *Matrix) Weighted(powers []float64) (*Matrix, error) {
	if err := m.valid("H"); err != nil {
		return nil, err
	}
	factors, err := amplitudes(powers, m.users)
	if err != nil {
		return nil, err
	}
	weighted := m.clone()
	for u, factor := range factors {
		weighted.scaleUser(u, factor)
	}
	return New(weighted.Complex()) // New refuses an entry that has grown too large.
}

// amplitudes checks that there is a power for each user, and returns their square roots.
func amplitudes(powers []float64, users int) ([]float64, error) {
	factors := make([]float64, len(powers))
	for u, p := range powers {
		if !(p >= 0 && p <= check.MaxMagnitude) {
			return nil, check.Within(fmt.Sprintf("powers[%d]", u), p, 0, check.MaxMagnitude)
		}
		factors[u] = math.Sqrt(p)
	}
	return factors, check.Length("powers", len(powers), users)
}

// Normalized returns H scaled to tr(HHᴴ) = NrNt, at which the SNR of a link is
// the mean SNR per user and antenna.
func (m *Matrix) Normalized() (*Matrix, error) {
	factor, err := m.normalizer()
	if err != nil {
		return nil, err
	}
	return m.scaled(factor), nil
}

// normalizer returns the factor by which Normalized scales H.
func (m *Matrix) normalizer() (float64, error) {
	if err := m.valid("H"); err != nil {
		return 0, err
	}
	factor := math.Sqrt(float64(len(m.h))) / cmplxs.Norm(m.h, 2)
	if math.IsInf(factor, 0) {
		return 0, check.Value("H is all zeros, and cannot be normalized")
	}
	return factor, nil
}
