package bussgang

import (
	"math"
	"slices"
	"sort"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
)

// Quantizer is a scalar quantizer. Its output is the number of the cell that
// holds the input, counted from 0 at the bottom. An input on a threshold
// belongs to the cell above.
type Quantizer struct {
	edges []float64 // -∞, the thresholds, +∞
}

// NewQuantizer returns the quantizer with these strictly increasing thresholds.
func NewQuantizer(thresholds []float64) (*Quantizer, error) {
	if err := check.AtLeast("the number of thresholds", len(thresholds), 1); err != nil {
		return nil, err
	}
	if err := check.Finite("thresholds", thresholds); err != nil {
		return nil, err
	}
	for i := 1; i < len(thresholds); i++ {
		if thresholds[i] <= thresholds[i-1] {
			return nil, check.Value("thresholds[%d] is %v, want more than the %v before it", i, thresholds[i], thresholds[i-1])
		}
	}
	return newQuantizer(thresholds...), nil
}

func newQuantizer(thresholds ...float64) *Quantizer {
	edges := slices.Concat([]float64{math.Inf(-1)}, thresholds, []float64{math.Inf(1)})
	return &Quantizer{edges: edges}
}

// TwoBit returns the paper's 2-bit ADC, with thresholds 0 and ±1.
func TwoBit() *Quantizer { return newQuantizer(-1, 0, 1) }

// ThreeBit returns the paper's 3-bit ADC, with thresholds 0, ±0.5, ±1 and ±1.75.
func ThreeBit() *Quantizer { return newQuantizer(-1.75, -1, -0.5, 0, 0.5, 1, 1.75) }

func (q *Quantizer) valid() error {
	if q == nil || q.edges == nil {
		return check.Unmade("the quantizer")
	}
	return nil
}

// Thresholds returns a copy of the thresholds.
func (q *Quantizer) Thresholds() []float64 {
	if q.valid() != nil {
		return nil
	}
	return slices.Clone(q.edges[1 : len(q.edges)-1])
}

// Quantize sets z to the cells of the real form [Re y; Im y].
func (q *Quantizer) Quantize(z []float64, y []complex128) error {
	return q.QuantizeBatch(z, y, max(len(y), 1))
}

// QuantizeBatch is [Quantizer.Quantize] for vectors of the given length, laid
// end to end.
func (q *Quantizer) QuantizeBatch(z []float64, y []complex128, length int) error {
	if err := check.First(q.valid(), check.Count("length", length, math.MaxInt/2), check.FiniteComplex("y", y)); err != nil {
		return err
	}
	if _, err := check.Batch("z", len(z), 2*length, "y", len(y), length); err != nil {
		return err
	}
	realform.Vectors(z, y, length)
	for i, v := range z {
		above := sort.Search(len(q.edges), func(j int) bool { return q.edges[j] > v })
		z[i] = float64(above - 1)
	}
	return nil
}

// Cell returns the range of inputs, low ≤ y < high, that gives the output z.
func (q *Quantizer) Cell(z float64) (low, high float64, err error) {
	if err := q.valid(); err != nil {
		return 0, 0, err
	}
	last := len(q.edges) - 2
	isCell := z >= 0 && z <= float64(last) && z == math.Trunc(z)
	if !isCell {
		return 0, 0, check.Value("an output is %v, want a cell number from 0 to %d", z, last)
	}
	return q.edges[int(z)], q.edges[int(z)+1], nil
}
