package learn

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
)

// A user is taken for confused if a mixture explains leastEvidence times the variance of one of its symbols.
// At 16x4 with four pilots, 3 to 5 lost equally few blocks, and 4 seldom restarts a block that has no interferer.
const leastEvidence = 4

// ReceivedPilots is the symbols in the pilot slots, as they are detected under a learnt channel when the pilots are
// taken for unknown.
//
// Over a few slots, an interferer's symbols can resemble a user's pilots. The estimate of that user's channel
// then holds much of the interferer's, and the data may lead the receiver to the interferer, or to a mixture
// of the two. The data slots outweigh the pilots, so no round undoes that. But the pilots still show it.
type ReceivedPilots struct {
	Users       []ReceivedUser
	Interferers [][]complex128 // the detected symbols, by interferer and slot
}

// ReceivedUser is one user's symbols in the pilot slots.
type ReceivedUser struct {
	Sent, Detected []complex128
	Variance       float64 // of a detected symbol, on average
}

// NewReceivedPilots returns the record before any slot.
func NewReceivedPilots(users, interferers int) *ReceivedPilots {
	return &ReceivedPilots{Users: make([]ReceivedUser, users), Interferers: make([][]complex128, interferers)}
}

// Unconfuse returns a new direction for each interferer, given the learnt channel of each sender, which it
// overwrites. It returns nil if no user has been confused with an interferer.
//
// Let a user and an interferer have the learnt channels a and b, and the detected symbols s and v. If
// the user's true symbols are αs + βv, then the true interferer is the signal that leaves this sum at zero.
// That signal has s = -β and v = α, and so the channel αb - βa.
func (p *ReceivedPilots) Unconfuse(columns [][]complex128) [][]complex128 {
	var worst mixture
	var user, interferer int
	for u := range p.Users {
		for i, symbols := range p.Interferers {
			m := p.Users[u].mixtureWith(symbols)
			if m.evidence > worst.evidence {
				worst = m
				user, interferer = u, i
			}
		}
	}
	if worst.evidence < leastEvidence {
		return nil
	}
	directions := columns[len(p.Users):]
	cmplxs.Scale(worst.own, directions[interferer])
	cmplxs.AddScaled(directions[interferer], -worst.other, columns[user])
	for _, direction := range directions {
		normalize(direction)
	}
	return directions
}

// mixture is the weights α and β that turn detected symbols into a user's pilots.
type mixture struct {
	own, other complex128
	evidence   float64 // the squared error that they remove, over the variance of a symbol
}

// mixtureWith fits the mixture of the user's detected symbols and some others by least squares. The weights
// have a prior of unit variance about 1 and 0, which settles the fit if the two lists of symbols are alike.
func (u *ReceivedUser) mixtureWith(others []complex128) mixture {
	residual := slices.Clone(u.Sent)
	cmplxs.Sub(residual, u.Detected)
	ownSlope := cmplxs.Dot(u.Detected, residual)
	otherSlope := cmplxs.Dot(others, residual)

	// Cramer's rule solves the normal equations for the changes from 1 and 0.
	prior := complex(u.Variance, 0)
	ownPower := cmplxs.Dot(u.Detected, u.Detected) + prior
	otherPower := cmplxs.Dot(others, others) + prior
	cross := cmplxs.Dot(u.Detected, others)
	determinant := ownPower*otherPower - cross*cmplx.Conj(cross)
	ownChange := (otherPower*ownSlope - cross*otherSlope) / determinant
	otherChange := (ownPower*otherSlope - cmplx.Conj(cross)*ownSlope) / determinant

	explained := real(cmplx.Conj(ownChange)*ownSlope + cmplx.Conj(otherChange)*otherSlope)
	return mixture{own: 1 + ownChange, other: otherChange, evidence: explained / u.Variance}
}
