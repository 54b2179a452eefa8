// Package pam handles one real axis of a Gray-mapped constellation.
package pam

import (
	"math"
	"slices"
)

// MaxBits is the largest number of bits on an axis, that of 256-QAM.
const MaxBits = 4

// Axis is pulse-amplitude modulation with unit variance, mapped as in
// 3GPP TS 38.211. Bit i of a label is the i-th bit that the axis carries.
type Axis struct {
	Bits      int
	Levels    []float64 // by label
	Ascending []float64 // the levels, from the lowest
	labels    []int     // the label of each level in Ascending
	density   float64   // 1 over the spacing of the levels
	ByBit     []int32   // for each bit in turn, the labels in which it is 0 and then those in which it is 1
}

var axes = [...]Axis{1: newAxis(1), 2: newAxis(2), 3: newAxis(3), 4: newAxis(4)}

func newAxis(bits int) Axis {
	size := 1 << bits
	a := Axis{Bits: bits, Levels: make([]float64, size)}
	std := math.Sqrt(float64(size*size-1) / 3) // of the odd integers from 1-size to size-1
	for label := range a.Levels {
		a.Levels[label] = float64(grayLevel(label, bits)) / std
	}
	a.Ascending = slices.Sorted(slices.Values(a.Levels))
	a.density = 1 / (a.Ascending[1] - a.Ascending[0])
	for _, level := range a.Ascending {
		a.labels = append(a.labels, slices.Index(a.Levels, level))
	}
	for bit := range bits {
		a.ByBit = append(a.ByBit, labelsWith(bit, 0, size)...)
		a.ByBit = append(a.ByBit, labelsWith(bit, 1, size)...)
	}
	return a
}

// grayLevel returns the odd integer that a label maps to. For three bits it is (1-2b₀)(4 - (1-2b₁)(2 - (1-2b₂))).
func grayLevel(label, bits int) int {
	level := 0
	for i := bits - 1; i >= 0; i-- {
		sign := 1 - 2*(label>>i&1)
		power := 1 << (bits - 1 - i)
		level = sign * (power - level)
	}
	return level
}

// labelsWith returns the labels under size in which a bit has the given value.
func labelsWith(bit, value, size int) (labels []int32) {
	for label := range size {
		if label>>bit&1 == value {
			labels = append(labels, int32(label))
		}
	}
	return labels
}

// Rank returns the index of a level in Ascending. The levels are evenly spaced.
func (a *Axis) Rank(level float64) int {
	return int((level-a.Ascending[0])*a.density + 0.5)
}

// LabelOf returns the index of a level in Levels.
func (a *Axis) LabelOf(level float64) int { return a.labels[a.Rank(level)] }

// Scheme is a constellation as one axis, or as two equal axes whose bits alternate.
type Scheme struct {
	Axis
	Axes int
}

// For returns the scheme with 1, 2, 4, 6 or 8 bits a symbol.
func For(bitsPerSymbol int) Scheme {
	count := min(bitsPerSymbol, 2)
	return Scheme{Axis: axes[bitsPerSymbol/count], Axes: count}
}

// Variances splits the power of a symbol between I and Q.
func (s Scheme) Variances(signalVar float64) (varI, varQ float64) {
	varI = signalVar / float64(s.Axes)
	return varI, signalVar - varI
}

// Place returns the index of bit i of a stream among the bits of all users. The streams are every user's
// real axis, and then every user's imaginary axis.
func (s Scheme) Place(users, stream, i int) int {
	if stream < users {
		return (stream*s.Bits + i) * s.Axes
	}
	return ((stream-users)*s.Bits+i)*s.Axes + 1
}

// Label returns the label of a stream, given the bits of all users.
func (s Scheme) Label(bits []byte, users, stream int) int {
	label := 0
	for i := range s.Bits {
		label |= int(bits[s.Place(users, stream, i)]) << i
	}
	return label
}

// Gather sets a stream's prior from the LLRs of all users' bits.
func (s *Scheme) Gather(p Prior, llr []float64, users, stream int) {
	for i := range p {
		p[i] = Bounded(llr[s.Place(users, stream, i)])
	}
}

// Scatter puts the LLRs of a stream's bits among those of all users.
func (s *Scheme) Scatter(llr, own []float64, users, stream int) {
	for i, v := range own {
		llr[s.Place(users, stream, i)] = v
	}
}

// Layout is the order of a block's bits: symbol by symbol, then user by user, and then a symbol's own.
type Layout struct{ Users, BitsPerSymbol int }

// Index returns where a user's i-th bit lies among the bits of all users.
func (l Layout) Index(user, i int) int {
	symbol := i / l.BitsPerSymbol
	return (symbol*l.Users+user)*l.BitsPerSymbol + i%l.BitsPerSymbol
}

// UserOf returns whose bit lies at a place among the bits of all users.
func (l Layout) UserOf(place int) int { return place / l.BitsPerSymbol % l.Users }
