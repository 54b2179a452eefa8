package comparator

import (
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Defects says how a simulated [Board] departs from perfect hardware. They apply
// to ADCs and comparators alike. The zero value is a perfect board.
//
// An output is the sign of b·y, where b is its row of B. Offset and Noise are standard
// deviations of what is added to b·y, as shares of the root mean square (RMS) of the real
// samples. For a signal of 100 mV, an offset of 1 mV is 0.01.
type Defects struct {
	Offset   float64 // drawn once for each output
	Noise    float64 // drawn for each decision
	FlipRate float64 // the probability that a decision is inverted, under 1/2
	Stuck    int     // how many outputs always give +1 or always -1; they are drawn once
}

// Validate checks each field, as [NewBoard] does. Offset and Noise may be from 0 to 1000.
func (d Defects) Validate() error {
	const most = 1000
	return check.First(
		check.Within("Offset", d.Offset, 0, most),
		check.Within("Noise", d.Noise, 0, most),
		check.FlipRate("FlipRate", d.FlipRate),
		check.AtLeast("Stuck", d.Stuck, 0),
	)
}

// Impairment returns what a receiver should assume of a board with the given number of
// outputs, for real samples with the given RMS. At least one output must not be stuck.
func (d Defects) Impairment(outputs int, rms float64) (Impairment, error) {
	if err := check.First(d.Validate(), check.Within("rms", rms, 0, check.MaxMagnitude)); err != nil {
		return Impairment{}, err
	}
	if d.Stuck >= outputs {
		return Impairment{}, check.Value("%s is %d, want fewer than the network's %d outputs", check.Name("Stuck"), d.Stuck, outputs)
	}
	stuckShare := float64(d.Stuck) / float64(outputs)
	return Impairment{
		InputVar: rms * rms * (d.Offset*d.Offset + d.Noise*d.Noise),
		FlipRate: (1-stuckShare)*d.FlipRate + stuckShare/2, // A stuck output is wrong half the time.
	}, nil
}

// Board simulates one built copy of a network, with its own offsets and stuck
// outputs. It is the truth, where an [Impairment] is what a receiver assumes.
type Board signs.Board

// NewBoard draws a board for real samples with the given RMS, such as that from
// [channel.Link.RMS].
func NewBoard(src rand.Source, net *Network, d Defects, rms float64) (*Board, error) {
	if err := check.First(check.Present("src", src), net.valid()); err != nil {
		return nil, err
	}
	assumed, err := d.Impairment(net.Outputs(), rms)
	if err != nil {
		return nil, err
	}
	front := net.assuming(assumed).front()
	board := signs.NewBoard(front, src, d.Offset*rms, d.Noise*rms, d.FlipRate, d.Stuck)
	return (*Board)(board), nil
}

// Network returns the board's wiring, [Network.Assuming] its [Defects.Impairment].
// Give it to a receiver that knows the data sheet, but not the faults of this one board.
func (b *Board) Network() *Network { return new(*b.network()) }

// Inverting returns the same board with some outputs wired the wrong way round, so that they give
// -1 for +1. The outputs are counted from 0. A data sheet does not tell of this, so the board's
// Network stays as it is.
func (b *Board) Inverting(outputs ...int) (*Board, error) {
	net := b.network()
	if err := net.valid(); err != nil {
		return nil, err
	}
	for i, output := range outputs {
		if output < 0 || output >= net.Outputs() {
			return nil, check.Value("outputs[%d] is %d, want 0 to %d", i, output, net.Outputs()-1)
		}
		if slices.Contains(outputs[:i], output) {
			return nil, check.Value("output %d is given twice", output)
		}
	}
	return (*Board)(b.model().Inverting(outputs)), nil
}

// Quantize sets z to the board's outputs for the received vector y, with noise
// and flips drawn from src.
func (b *Board) Quantize(z []float64, y []complex128, src rand.Source) error {
	if err := b.network().checkOneVector(y); err != nil {
		return err
	}
	return b.QuantizeBatch(z, y, src)
}

// QuantizeBatch is [Board.Quantize] for vectors laid end to end.
func (b *Board) QuantizeBatch(z []float64, y []complex128, src rand.Source) error {
	if err := check.Present("src", src); err != nil {
		return err
	}
	s := dense.Borrow()
	defer s.Release()
	return b.network().quantizeEach(z, y, func(column dense.Matrix) {
		defer s.Rewind(s.Mark())
		b.model().Quantize(s, column, column, src)
	})
}

func (b *Board) model() *signs.Board { return (*signs.Board)(check.OrZero(b)) }

func (b *Board) network() *Network { return (*Network)(b.model().Front()) }
