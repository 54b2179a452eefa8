package comparator

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Pair is a comparator. It outputs +1 if sample Plus is at least sample Minus.
type Pair struct{ Plus, Minus int }

// String returns the pair as "(Plus, Minus)".
func (p Pair) String() string { return fmt.Sprintf("(%d, %d)", p.Plus, p.Minus) }

// sorted returns the pair of the same samples that has Plus ≤ Minus.
func (p Pair) sorted() Pair { return Pair{Plus: min(p.Plus, p.Minus), Minus: max(p.Plus, p.Minus)} }

// lexicographic orders pairs by Plus, and then by Minus.
func lexicographic(a, b Pair) int { return cmp.Or(a.Plus-b.Plus, a.Minus-b.Minus) }

// Network is the 1-bit ADCs of an antenna array and its comparators.
type Network signs.Front

// newNetwork takes pairs that are known to be valid.
func newNetwork(antennas int, pairs []Pair) *Network {
	return (*Network)(signs.NewFront(2*antennas, signs.Rows(2*antennas, pairs)))
}

func (n *Network) front() *signs.Front { return (*signs.Front)(check.OrZero(n)) }

// New returns the network with the given comparators; nil gives the ADCs alone.
// No two comparators may join the same samples, either way round.
func New(antennas int, pairs []Pair) (*Network, error) {
	if err := checkPairs("pair", antennas, pairs); err != nil {
		return nil, err
	}
	return newNetwork(antennas, pairs), nil
}

// checkPairs requires distinct pairs of different samples. An error calls each pair by the name.
func checkPairs(name string, antennas int, pairs []Pair) error {
	if err := check.Antennas(antennas); err != nil {
		return err
	}
	seen := make(map[Pair]int, min(len(pairs), check.Pairs(antennas)))
	for i, p := range pairs {
		key := p.sorted()
		earlier, repeated := seen[key]
		switch {
		case key.Plus < 0 || key.Minus >= 2*antennas:
			return check.Value("%s %d is %v, want samples from 0 to %d", name, i, p, 2*antennas-1)
		case p.Plus == p.Minus:
			return check.Value("%s %d is %v, want two different samples", name, i, p)
		case repeated:
			return check.Value("%s %d is %v, which repeats %s %d, %v; %d antennas have %d distinct pairs",
				name, i, p, name, earlier, pairs[earlier], antennas, check.Pairs(antennas))
		}
		seen[key] = i
	}
	return nil
}

// Full returns the network that compares every two samples, in lexicographic
// order as in equation (56). It has αf = Nr(2Nr-1) comparators.
func Full(antennas int) (*Network, error) {
	if err := check.Antennas(antennas); err != nil {
		return nil, err
	}
	return newNetwork(antennas, allPairs(antennas)), nil
}

func allPairs(antennas int) []Pair {
	pairs := make([]Pair, 0, check.Pairs(antennas))
	for plus := range 2 * antennas {
		for minus := plus + 1; minus < 2*antennas; minus++ {
			pairs = append(pairs, Pair{Plus: plus, Minus: minus})
		}
	}
	return pairs
}

// Antennas returns Nr, which is half the number of ADCs.
func (n *Network) Antennas() int { return n.front().Samples() / 2 }

// Comparators returns α, the number of outputs that are not ADCs.
func (n *Network) Comparators() int { return n.Outputs() - n.front().Samples() }

// Outputs returns 2Nr+α, the length of z.
func (n *Network) Outputs() int { return len(n.front().Rows()) }

// Pairs returns a copy of the comparators, in the order of their outputs.
func (n *Network) Pairs() []Pair {
	pairs := slices.Grow([]Pair(nil), n.Comparators())
	for _, r := range n.front().Rows()[n.front().Samples():] {
		pairs = append(pairs, Pair(r))
	}
	return pairs
}

// String returns the number of antennas and the pairs, for people to read.
func (n *Network) String() string { return fmt.Sprint(n.Antennas(), " antennas ", n.Pairs()) }

func (n *Network) valid() error {
	if n.Antennas() == 0 {
		return check.Unmade("the network")
	}
	return nil
}

// Matrix returns a read-only view of B, which is (2Nr+α) × 2Nr: equations (4) and (5).
func (n *Network) Matrix() mat.Matrix {
	if n.valid() != nil {
		return nil
	}
	return new(*n.front()) // This is a copy, as UnmarshalText may replace n.
}

// Quantize sets z to the outputs for the received vector y: equation (6).
func (n *Network) Quantize(z []float64, y []complex128) error {
	if err := n.checkOneVector(y); err != nil {
		return err
	}
	return n.QuantizeBatch(z, y)
}

// QuantizeBatch is [Network.Quantize] for vectors laid end to end.
func (n *Network) QuantizeBatch(z []float64, y []complex128) error {
	return n.quantizeEach(z, y, func(column dense.Matrix) { n.front().Quantize(nil, column, column) })
}

func (n *Network) checkOneVector(y []complex128) error {
	return check.First(n.valid(), check.Length("y", len(y), n.Antennas()))
}

// quantizeEach checks a batch. It then writes each vector's real samples at the start of its part
// of z, and has quantize turn that column into the outputs in place.
func (n *Network) quantizeEach(z []float64, y []complex128, quantize func(column dense.Matrix)) error {
	if err := check.First(n.valid(), check.FiniteComplex("y", y)); err != nil {
		return err
	}
	antennas, outputs := n.Antennas(), n.Outputs()
	vectors, err := check.Batch("z", len(z), outputs, "y", len(y), antennas)
	if err != nil {
		return err
	}
	for i := range vectors {
		column := z[i*outputs:][:outputs]
		realform.Vectors(column, y[i*antennas:][:antennas], antennas)
		quantize(dense.Over(column, 1))
	}
	return nil
}
