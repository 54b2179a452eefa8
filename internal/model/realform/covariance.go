package realform

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Covariance is the covariance of a channel vector, stored by its structure so
// that large arrays never need the dense matrix: a multiple of the identity, plus
// a variance for each user's entries, plus terms. It is a read-only mat.Symmetric.
//
// A channel.Covariance is defined as this type, so the packages above convert
// one to the other.
type Covariance struct {
	antennas, users int
	white           float64 // the multiple of the identity
	*parts
}

// parts lie behind a pointer, which keeps a Covariance comparable.
type parts struct {
	byUser []float64 // what each user's entries have on top of white; nil for zeros
	terms  []Term

	// These two are computed at first use.
	userSum func() dense.Matrix // the result of sumUserBlocks
	root    func() dense.Matrix // the result of computeRoot
}

// Term is Weight times a covariance, in one of three forms:
//
//   - With C alone, C is the covariance of the whole channel vector.
//   - With C and Users, the channel is H = g·Usersᵀ for one random column g, and C is
//     the covariance of the real form of g.
//   - With Antennas alone, the rows of H are independent, and Antennas[a] is the
//     covariance of the real form of row a.
type Term struct {
	Weight   float64
	C        dense.Matrix
	Users    []complex128
	Antennas []dense.Matrix
}

// NewCovariance returns white·I plus the terms, which it keeps.
func NewCovariance(antennas, users int, white float64, terms ...Term) *Covariance {
	m := &Covariance{antennas: antennas, users: users, white: white, parts: &parts{terms: terms}}
	m.userSum = sync.OnceValue(m.sumUserBlocks)
	m.root = sync.OnceValue(m.computeRoot)
	return m
}

func (m *Covariance) computeRoot() dense.Matrix {
	white, ok := m.White()
	if !ok {
		return dense.Root(m)
	}
	root := dense.New(m.Dims())
	root.AddDiagonal(math.Sqrt(white))
	return root
}

// ByUser returns the covariance of independent entries, in which each real part and each
// imaginary part of user u has variances[u]. It keeps the slice.
func ByUser(antennas int, variances []float64) *Covariance {
	if slices.Min(variances) == slices.Max(variances) {
		return NewCovariance(antennas, len(variances), variances[0])
	}
	m := NewCovariance(antennas, len(variances), 0)
	m.byUser = variances
	return m
}

// Mix returns wa·a + wb·b. A nil a is zero.
func Mix(wa float64, a *Covariance, wb float64, b *Covariance) *Covariance {
	mix := NewCovariance(b.antennas, b.users, 0)
	if a != nil {
		mix.add(wa, a)
	}
	mix.add(wb, b)
	return mix
}

// Scaled returns weight·m.
func (m *Covariance) Scaled(weight float64) *Covariance { return Mix(0, nil, weight, m) }

// add adds weight·other to a covariance that is not yet in use.
func (m *Covariance) add(weight float64, other *Covariance) {
	m.white += weight * other.white
	if other.byUser != nil {
		if m.byUser == nil {
			m.byUser = make([]float64, m.users)
		}
		floats.AddScaled(m.byUser, weight, other.byUser)
	}
	for _, t := range other.terms {
		t.Weight *= weight
		m.terms = append(m.terms, t)
	}
}

// ScaleUsers returns the covariance of H with each user's column times its factor.
func (m *Covariance) ScaleUsers(factors []float64) *Covariance {
	variances := make([]float64, m.users)
	for u, f := range factors {
		variances[u] = f * f * m.white
		if m.byUser != nil {
			variances[u] += f * f * m.byUser[u]
		}
	}
	scaled := ByUser(m.antennas, variances)
	for _, t := range m.terms {
		scaled.terms = append(scaled.terms, t.scaleUsers(factors, m.antennas))
	}
	return scaled
}

// scaleUsers is ScaleUsers for one term. It copies whatever it changes.
func (t Term) scaleUsers(factors []float64, antennas int) Term {
	switch {
	case t.Users != nil:
		t.Users = slices.Clone(t.Users)
		for u, f := range factors {
			t.Users[u] *= complex(f, 0)
		}
	case t.Antennas != nil:
		t.Antennas = slices.Clone(t.Antennas)
		for a, c := range t.Antennas {
			t.Antennas[a] = scaleDense(c, factors, 1)
		}
	default:
		t.C = scaleDense(t.C, factors, antennas)
	}
	return t
}

// scaleDense is ScaleUsers for the dense covariance c of a channel with the given antennas.
func scaleDense(c dense.Matrix, factors []float64, antennas int) dense.Matrix {
	factor := func(i int) float64 { return factors[i/antennas%len(factors)] }
	scaled := c.T() // a copy, as c is symmetric
	for i := range scaled.Rows {
		for j := range scaled.Cols {
			scaled.Row(i)[j] *= factor(i) * factor(j)
		}
	}
	return scaled
}

// Size returns the shape of H.
func (m *Covariance) Size() (antennas, users int) { return m.antennas, m.users }

// White returns c if the matrix is c·I.
func (m *Covariance) White() (c float64, ok bool) { return m.white, m.Diagonal() && m.byUser == nil }

// Diagonal reports whether the matrix is known to be diagonal.
func (m *Covariance) Diagonal() bool { return len(m.terms) == 0 }

// Decouples reports whether what each slot of the pilots receives is independent
// of the other slots: the covariance is white, and the slots are orthogonal.
func (m *Covariance) Decouples(pilots [][]complex128) bool {
	const rounding = 1e-12
	for i, a := range pilots {
		for _, b := range pilots[:i] {
			if cmplx.Abs(cmplxs.Dot(a, b)) > rounding*cmplxs.Norm(a, 2)*cmplxs.Norm(b, 2) {
				return false
			}
		}
	}
	_, white := m.White()
	return white
}

// Root returns an F with FFᵀ = m, which the caller must not change.
func (m *Covariance) Root() (dense.Matrix, error) {
	if err := CheckDense(m.antennas, m.users); err != nil {
		return dense.Matrix{}, err
	}
	return m.root(), nil
}

// Trace implements mat.Tracer.
func (m *Covariance) Trace() float64 {
	sum := m.white*float64(m.SymmetricDim()) + floats.Sum(m.byUser)*float64(2*m.antennas)
	for _, t := range m.terms {
		switch {
		case t.Users != nil:
			power := real(cmplxs.Dot(t.Users, t.Users))
			sum += t.Weight * power * t.C.View().Trace()
		case t.Antennas != nil:
			for _, c := range t.Antennas {
				sum += t.Weight * c.View().Trace()
			}
		default:
			sum += t.Weight * t.C.View().Trace()
		}
	}
	return max(sum, 0)
}

// CheckDense requires a size at which a covariance may be held in full.
func CheckDense(antennas, users int) error {
	return check.Limit("2·antennas·users, the order of a dense channel covariance,", 2*antennas*users, check.MaxDense)
}

// SymmetricDim implements mat.Symmetric.
func (m *Covariance) SymmetricDim() int { return 2 * m.antennas * m.users }

// Dims implements mat.Matrix.
func (m *Covariance) Dims() (rows, cols int) { return m.SymmetricDim(), m.SymmetricDim() }

// T implements mat.Matrix.
func (m *Covariance) T() mat.Matrix { return m }

// At implements mat.Matrix.
func (m *Covariance) At(i, j int) float64 {
	sampleI, userI := m.split(i)
	sampleJ, userJ := m.split(j)
	sum := 0.0
	if i == j {
		sum = m.white
		if m.byUser != nil {
			sum += m.byUser[userI]
		}
	}
	for _, t := range m.terms {
		switch {
		case t.Users != nil:
			gains := momentsOf(t.Users[userI], t.Users[userJ])
			sum += t.Weight * gains.at(t.C, sampleI, sampleJ)
		case t.Antennas != nil:
			antenna := sampleI % m.antennas
			if antenna == sampleJ%m.antennas {
				sum += t.Weight * t.Antennas[antenna].At(i/m.antennas, j/m.antennas)
			}
		default:
			sum += t.Weight * t.C.At(i, j)
		}
	}
	return sum
}

// OfAntenna returns the covariance of the real form of one row of H.
func (m *Covariance) OfAntenna(s *dense.Scratch, antenna int) dense.Matrix {
	c := s.Matrix(2*m.users, 2*m.users)
	for i := range c.Rows {
		for j := i; j < c.Rows; j++ {
			c.Row(i)[j] = m.At(i*m.antennas+antenna, j*m.antennas+antenna)
		}
	}
	c.Mirror()
	return c
}
