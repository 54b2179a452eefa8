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
// Offset and Noise are standard deviations of what is added to an output's b·y, as
// shares of the real samples' RMS. For a signal of 100 mV, an offset of 1 mV is 0.01.
type Defects struct {
	Offset   float64 // drawn once for each output
	Noise    float64 // drawn for each decision
	FlipRate float64 // the probability that a decision is inverted, under 1/2
	Stuck    int     // outputs, drawn once, that always give +1 or always -1
}

// Validate checks each field, as [NewBoard] does.
func (d Defects) Validate() error {
	const most = 1000
	return check.First(check.Within("Offset", d.Offset, 0, most), check.Within("Noise", d.Noise, 0, most),
		check.FlipRate("FlipRate", d.FlipRate), check.AtLeast("Stuck", d.Stuck, 0))
}

// Impairment returns what a receiver should assume of a board with so many outputs,
// for real samples with the given RMS. At least one output must not be stuck.
func (d Defects) Impairment(outputs int, rms float64) (Impairment, error) {
	if err := check.First(d.Validate(), check.Within("rms", rms, 0, check.MaxMagnitude)); err != nil {
		return Impairment{}, err
	}
	if d.Stuck >= outputs {
		return Impairment{}, check.Value("Stuck is %d, want fewer than the network's %d outputs", d.Stuck, outputs)
	}
	stuck := float64(d.Stuck) / float64(outputs)
	return Impairment{InputVar: rms * rms * (d.Offset*d.Offset + d.Noise*d.Noise), FlipRate: (1-stuck)*d.FlipRate + stuck/2}, nil
}

// Board simulates one built copy of a network, with its own offsets and stuck
// outputs. It is the truth, where an [Impairment] is what a receiver assumes.
type Board signs.Board

// NewBoard draws a board for real samples with the given RMS, such as that from
// [channel.Link.RMS].
func NewBoard(src rand.Source, net *Network, d Defects, rms float64) (*Board, error) {
	assumed, err := d.Impairment(net.Outputs(), rms)
	if err = check.First(check.Present("src", src), net.valid(), err); err != nil {
		return nil, err
	}
	return (*Board)(signs.NewBoard(net.assuming(assumed).front(), src, d.Offset*rms, d.Noise*rms, d.FlipRate, d.Stuck)), nil
}

// Network returns the board's wiring, [Network.Assuming] its [Defects.Impairment].
// That is for a receiver that knows the data sheet, and not this board.
func (b *Board) Network() *Network { return new(*b.network()) }

// Inverting returns the same board with some outputs wired the wrong way round, so that they give
// -1 for +1. The outputs are counted from 0. A data sheet does not tell of this, so the board's
// Network stays as it is.
func (b *Board) Inverting(outputs ...int) (*Board, error) {
	if err := b.network().valid(); err != nil {
		return nil, err
	}
	for i, output := range outputs {
		if output < 0 || output >= b.network().Outputs() {
			return nil, check.Value("outputs[%d] is %d, want 0 to %d", i, output, b.network().Outputs()-1)
		}
		if slices.Contains(outputs[:i], output) {
			return nil, check.Value("output %d is given twice", output)
		}
	}
	return (*Board)((*signs.Board)(b).Inverting(outputs)), nil
}

// Quantize sets z to the board's outputs for the received vector y, with noise
// and flips drawn from src.
func (b *Board) Quantize(z []float64, y []complex128, src rand.Source) error {
	if err := b.network().oneVector(y); err != nil {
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
	return b.network().eachColumn(z, y, func(column dense.Matrix) {
		defer s.Rewind(s.Mark())
		(*signs.Board)(b).Quantize(s, column, column, src)
	})
}

func (b *Board) network() *Network { return (*Network)((*signs.Board)(check.OrZero(b)).Front()) }
