package channel

import (
	"fmt"
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Constellation is a set of equally likely symbols. It uses the Gray maps of
// 3GPP TS 38.211: bits alternate between the in-phase axis I and the quadrature
// axis Q, and an axis whose first bit is 0 has a positive level.
type Constellation struct{ bits int }

// BPSK returns the real symbols +1 and -1, with no power in Q.
func BPSK() *Constellation { return &Constellation{1} }

// QPSK returns the paper's constellation, (±1 ± j)/√2.
func QPSK() *Constellation { return &Constellation{2} }

// QAM16 returns square quadrature amplitude modulation (QAM) with 16 symbols of 4 bits.
func QAM16() *Constellation { return &Constellation{4} }

// QAM64 returns square QAM with 64 symbols of 6 bits.
func QAM64() *Constellation { return &Constellation{6} }

// QAM256 returns square QAM with 256 symbols of 8 bits.
func QAM256() *Constellation { return &Constellation{8} }

func (c *Constellation) valid() error { return check.Constellation(c.Bits()) }

func (c *Constellation) scheme() pam.Scheme { return pam.For(c.bits) }

// Bits returns the number of bits in a symbol.
func (c *Constellation) Bits() int {
	if c == nil {
		return 0
	}
	return c.bits
}

// String returns the constellation's name, such as "QPSK" or "16-QAM".
func (c *Constellation) String() string {
	switch c.Bits() {
	case 0:
		return "no constellation"
	case 1:
		return "BPSK"
	case 2:
		return "QPSK"
	}
	return fmt.Sprintf("%d-QAM", 1<<c.bits)
}

// Points returns the symbols, with a mean power of 1. A symbol's bits are its
// index in binary, highest digit first.
func (c *Constellation) Points() []complex128 {
	if c.valid() != nil {
		return nil
	}
	points := make([]complex128, 1<<c.bits)
	bits := make([]byte, c.bits)
	for i := range points {
		for b := range bits {
			bits[b] = byte(i >> (c.bits - 1 - b) & 1)
		}
		points[i] = c.symbol(bits, 1)
	}
	return points
}

// Modulate sets x to the symbols that carry the bits, one bit a byte, at a mean
// power of signalVar. It takes any number of symbols.
func (c *Constellation) Modulate(x []complex128, bits []byte, signalVar float64) error {
	err := check.First(
		c.valid(),
		check.Positive("signalVar", signalVar),
		check.Length("bits", len(bits), len(x)*c.Bits()),
		check.Bits("bits", bits),
	)
	if err != nil {
		return err
	}
	for i := range x {
		x[i] = c.symbol(bits[i*c.bits:], signalVar)
	}
	return nil
}

// SoftSymbols is [Constellation.Modulate] for uncertain bits, as from a detector or a
// decoder. Each bit is known by its log-likelihood ratio (LLR) ln P(0)/P(1), which may be
// infinite. It sets each symbol's mean, and its variance E|x - mean|², on the assumption
// that the bits are independent.
func (c *Constellation) SoftSymbols(mean []complex128, variance, llr []float64, signalVar float64) error {
	err := check.First(
		c.valid(),
		check.SignalVar("signalVar", signalVar),
		check.Length("llr", len(llr), len(mean)*c.Bits()),
		check.Length("variance", len(variance), len(mean)),
		check.LLRs("llr", llr),
	)
	if err != nil {
		return err
	}
	if dense.Overlap(variance, llr) {
		llr = slices.Clone(llr)
	}
	s := c.scheme()
	axisPower, _ := s.Variances(signalVar)
	amplitude := math.Sqrt(axisPower)
	for i := range mean {
		var means, variances [2]float64 // for I and Q, at unit power
		for axis := range s.Axes {
			var prior [pam.MaxBits]float64
			s.Gather(prior[:s.Bits], llr[i*c.bits:], 1, axis)
			means[axis], variances[axis] = s.Posterior(pam.Evidence{}, prior[:s.Bits])
		}
		mean[i] = complex(amplitude*means[0], amplitude*means[1])
		variance[i] = axisPower * (variances[0] + variances[1])
	}
	return nil
}

// symbol returns the symbol that carries the first c.bits of the bits.
func (c *Constellation) symbol(bits []byte, signalVar float64) complex128 {
	s := c.scheme()
	varI, varQ := s.Variances(signalVar)
	inPhase := math.Sqrt(varI) * s.Levels[s.Label(bits, 1, 0)]
	if s.Axes == 1 {
		return complex(inPhase, 0)
	}
	quadrature := math.Sqrt(varQ) * s.Levels[s.Label(bits, 1, 1)]
	return complex(inPhase, quadrature)
}
