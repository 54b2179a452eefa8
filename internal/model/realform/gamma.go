package realform

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// moments holds the products of the parts of two complex gains a and b, or their means: rr is
// Re a·Re b, ri is Re a·Im b, and so on. If the real form of a vector g has the covariance C, the
// real forms of a·g and b·g have the cross-covariance
//
//	rr·C + ri·CJᵀ + ir·JC + ii·JCJᵀ
//
// where J is the real form of multiplying by j.
type moments struct{ rr, ri, ir, ii float64 }

func momentsOf(a, b complex128) moments {
	return moments{
		rr: real(a) * real(b),
		ri: real(a) * imag(b),
		ir: imag(a) * real(b),
		ii: imag(a) * imag(b),
	}
}

func (p *moments) add(other moments) {
	p.rr += other.rr
	p.ri += other.ri
	p.ir += other.ir
	p.ii += other.ii
}

// at returns element (i, j) of the cross-covariance.
func (p moments) at(c dense.Matrix, i, j int) float64 {
	otherI, signI := entryOfJ(i, c.Rows)
	otherJ, signJ := entryOfJ(j, c.Rows)
	return p.rr*c.At(i, j) +
		p.ri*signJ*c.At(i, otherJ) +
		p.ir*signI*c.At(otherI, j) +
		p.ii*signI*signJ*c.At(otherI, otherJ)
}

// entryOfJ returns the one entry in a row of J = [0 -I; I 0], which has the given order.
func entryOfJ(row, order int) (col int, sign float64) {
	half := order / 2
	if row >= half {
		return row - half, 1
	}
	return row + half, -1
}

// addTo adds weight times the cross-covariance to dst.
func (p moments) addTo(dst dense.Matrix, weight float64, c dense.Matrix) {
	for i := range dst.Rows {
		for j := range dst.Row(i) {
			dst.Row(i)[j] += weight * p.at(c, i, j)
		}
	}
}

// sumUserBlocks returns Σ Rᵤ, where Rᵤ is the covariance of user u's column.
func (m *Covariance) sumUserBlocks() dense.Matrix {
	sum := dense.New(2*m.antennas, 2*m.antennas)
	sum.AddDiagonal(m.white*float64(m.users) + floats.Sum(m.byUser))
	for _, t := range m.terms {
		switch {
		case t.Users != nil:
			var all moments
			for _, gain := range t.Users {
				all.add(momentsOf(gain, gain))
			}
			all.addTo(sum, t.Weight, t.C)
		case t.Antennas != nil:
			m.addAntennaBlocks(sum, t)
		default:
			m.addDenseBlocks(sum, t)
		}
	}
	return sum
}

// addDenseBlocks adds each user's block of a term that has C alone.
func (m *Covariance) addDenseBlocks(sum dense.Matrix, t Term) {
	for u := range m.users {
		for i := range sum.Rows {
			row := t.C.Row(Index(m.antennas, m.users, i, u))
			for j := range sum.Cols {
				sum.Row(i)[j] += t.Weight * row[Index(m.antennas, m.users, j, u)]
			}
		}
	}
}

// addAntennaBlocks adds each user's block of a term that has Antennas. Only the real and the
// imaginary sample of one antenna are correlated there.
func (m *Covariance) addAntennaBlocks(sum dense.Matrix, t Term) {
	for a, c := range t.Antennas {
		for u := range m.users {
			for i := range 2 { // real and imaginary
				for j := range 2 {
					sum.Row(i*m.antennas + a)[j*m.antennas+a] += t.Weight * c.At(i*m.users+u, j*m.users+u)
				}
			}
		}
	}
}

// Gamma returns Γ = Σ varI·Rᵤ + varQ·JRᵤJᵀ, the covariance of Hx for
// independent symbols with those variances in I and Q: equations (51) and (55).
func (m *Covariance) Gamma(varI, varQ float64) dense.Matrix {
	gamma := dense.New(2*m.antennas, 2*m.antennas)
	symbol := moments{rr: varI, ii: varQ}
	symbol.addTo(gamma, 1, m.userSum())
	return gamma
}
