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
	Ascending []float64 // the same, in order
	labels    []int     // of those
	density   float64   // 1 over their spacing
	ByBit     []int32   // for each bit in turn, the labels in which it is 0 and then those in which it is 1
}

var axes = [...]Axis{1: newAxis(1), 2: newAxis(2), 3: newAxis(3), 4: newAxis(4)}

func newAxis(bits int) Axis {
	size := 1 << bits
	a := Axis{Bits: bits, Levels: make([]float64, size)}
	for label := range a.Levels {
		level := 0 // (1-2b₀)(4 - (1-2b₁)(2 - (1-2b₂))) for three bits
		for i := bits - 1; i >= 0; i-- {
			level = (1 - 2*(label>>i&1)) * (1<<(bits-1-i) - level)
		}
		a.Levels[label] = float64(level) / math.Sqrt(float64(size*size-1)/3)
	}
	a.Ascending = slices.Sorted(slices.Values(a.Levels))
	for bit := range bits {
		for _, value := range []int{0, 1} {
			for label := range size {
				if label>>bit&1 == value {
					a.ByBit = append(a.ByBit, int32(label))
				}
			}
		}
	}
	a.density = 1 / (a.Ascending[1] - a.Ascending[0])
	for _, level := range a.Ascending {
		a.labels = append(a.labels, slices.Index(a.Levels, level))
	}
	return a
}

// Rank returns the index of a level in Ascending. The levels are evenly spaced.
func (a *Axis) Rank(level float64) int {
	return int((level-a.Ascending[0])*a.density + 0.5)
}

// LabelOf returns the index of a level in Levels.
func (a *Axis) LabelOf(level float64) int { return a.labels[a.Rank(level)] }

// Scheme is a constellation as one axis, or as two like ones whose bits alternate.
type Scheme struct {
	Axis
	Axes int
}

// For returns the scheme with 1, 2, 4, 6 or 8 bits a symbol.
func For(bitsPerSymbol int) Scheme {
	n := min(bitsPerSymbol, 2)
	return Scheme{axes[bitsPerSymbol/n], n}
}

// Variances splits the power of a symbol between I and Q.
func (s Scheme) Variances(signalVar float64) (varI, varQ float64) {
	varI = signalVar / float64(s.Axes)
	return varI, signalVar - varI
}

// Place returns the index of bit i of a stream among the bits of all users.
func (s Scheme) Place(users, stream, i int) int {
	if stream < users {
		return (stream*s.Bits + i) * s.Axes
	}
	return ((stream-users)*s.Bits+i)*s.Axes + 1
}

// Label collects the bits of a stream.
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
