package ldpc

import (
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

const (
	// maxLLR bounds what the channel says of a bit, and maxBias² what a check does, to an
	// LLR of 22. So a check can overrule any one bit, and the odds of a bit with the
	// most checks, 30, stay finite.
	maxLLR, maxBias = 20, 1 - 2.8e-10
	// certain stands for an infinite LLR, so that two that contradict each other cancel.
	certain = 1e100
)

// Decode sets the message bits from the LLRs of a codeword, and reports whether all
// parity checks hold. If they do not, the bits are its best guess. A bit of which nothing
// is known fails its checks. LLRs may be infinite; those beyond ±20 count as ±20.
//
// It is the sum-product algorithm, with no approximation of the checks, and stops as soon
// as they hold. The schedule is the layered one of D. E. Hocevar, "A reduced complexity
// decoder architecture via layered decoding of LDPC codes", IEEE SiPS 2004.
func (c *Code) Decode(bits []byte, llr []float64) (converged bool, err error) {
	return c.decode(bits, nil, llr)
}

// DecodeSoft is [Code.Decode], and also sets the extrinsic LLR of each bit of the
// codeword: what all the other bits say of it. Adding llr gives the posterior. The
// two slices may be the same.
func (c *Code) DecodeSoft(bits []byte, extrinsic, llr []float64) (converged bool, err error) {
	if err := c.accept(bits, "extrinsic", len(extrinsic)); err != nil {
		return false, err
	}
	return c.decode(bits, extrinsic, llr)
}

// Decodable reports whether [Code.Decode] recovers a message from a codeword without any
// noise. Some short codes of high rate fail even then: the bits that are never sent form a
// stopping set, in which every check has at least two of them.
func (c *Code) Decodable() bool {
	k, n := c.Dims()
	// The decoder takes a bit of which it learns nothing for 0, so every bit here is 1.
	message := slices.Repeat([]byte{1}, k)
	codeword := make([]byte, n)
	if c.Encode(codeword, message) != nil {
		return false
	}
	llr := make([]float64, n)
	for i, bit := range codeword {
		llr[i] = maxLLR * (1 - 2*float64(bit))
	}
	decoded := make([]byte, k)
	_, err := c.Decode(decoded, llr)
	return err == nil && slices.Equal(decoded, message)
}

func (c *Code) decode(bits []byte, extrinsic, llr []float64) (converged bool, err error) {
	if err := check.First(c.accept(bits, "llr", len(llr)), check.LLRs("llr", llr)); err != nil {
		return false, err
	}
	s := dense.Borrow()
	defer s.Release()
	received := s.Vector(c.cols() * c.z)
	for i, place := range c.places {
		received[place] += clamp(llr[i], certain)
	}
	for filler := c.k; filler < c.base.messageCols*c.z; filler++ {
		received[filler] = certain
	}
	d := c.newDecoder(s, received)
	for i := 0; i < c.iterations && !converged; i++ {
		d.iterate()
		converged = d.satisfied()
	}
	for col := 0; col*c.z < c.k; col++ {
		for i, odds := range d.column(edge{col, 0})[:min(c.z, c.k-col*c.z)] {
			bits[col*c.z+i] = byte(math.Float64bits(odds-1) >> 63)
		}
	}
	for i := range extrinsic {
		place := int(c.places[i])
		fromChecks := math.Log(d.column(edge{place / c.z, 0})[place%c.z]) - clamp(received[place], maxLLR)
		extrinsic[i] = fromChecks + clamp(received[place]-clamp(llr[i], certain), maxLLR) // and from its repeats
	}
	return converged, nil
}

func clamp(v, limit float64) float64 {
	if math.Abs(v) > limit {
		return math.Copysign(limit, v)
	}
	return v
}

// decoder is the state of one codeword. The z checks of a row run side by side.
type decoder struct {
	*Code
	// odds has a row for each column. It starts at the bit that the last check to answer
	// has first, and goes round twice, so that any rotation is a slice of it.
	odds  dense.Matrix
	start [68]int

	undo, notes dense.Matrix // a row for each edge, and for each edge of one row
	product     []float64
	fresh       []float64 // maxBias in each lane
}

func (c *Code) newDecoder(s *dense.Scratch, received []float64) decoder {
	lanes, edges, widest := dense.Pad(c.z), 0, 0
	for _, row := range c.rows {
		edges, widest = edges+len(row), max(widest, len(row))
	}
	d := decoder{
		Code: c, odds: s.Matrix(c.cols(), c.z+lanes), undo: s.Dirty(edges, lanes), notes: s.Dirty(widest, kernel.ParitySaved*lanes),
		product: s.Vector(lanes), fresh: s.Vector(lanes),
	}
	for col := range d.odds.Rows {
		odds := d.odds.Row(col)
		for i, llr := range received[col*c.z:][:c.z] {
			odds[i] = clamp(llr, maxLLR)
		}
		kernel.Exp(odds[:lanes])
		copy(odds[c.z:], odds[:c.z])
	}
	for i := range lanes {
		d.product[i], d.fresh[i] = 1, maxBias
	}
	for e := range edges {
		copy(d.undo.Row(e), d.product)
	}
	return d
}

// column returns the odds of the bits that an edge brings to its checks.
func (d *decoder) column(e edge) []float64 {
	offset := e.shift - d.start[e.col]
	if offset < 0 {
		offset += d.z
	}
	return d.odds.Row(e.col)[offset:]
}

func (d *decoder) iterate() {
	first := 0 // of the row's edges
	for _, row := range d.rows {
		copy(d.product, d.fresh)
		for i, e := range row {
			kernel.ParityForward(d.notes.Row(i), d.product, d.column(e), d.undo.Row(first+i))
		}
		copy(d.product, d.fresh)
		for i, e := range slices.Backward(row) {
			odds := d.odds.Row(e.col)
			kernel.ParityBackward(odds, d.undo.Row(first+i), d.product, d.notes.Row(i))
			copy(odds[d.z:], odds[:d.z])
			d.start[e.col] = e.shift
		}
		first += len(row)
	}
}

func (d *decoder) satisfied() bool {
	for _, row := range d.rows {
		copy(d.product, d.fresh)
		for _, e := range row {
			kernel.ParitySign(d.product, d.column(e))
		}
		if slices.ContainsFunc(d.product[:d.z], func(vote float64) bool { return vote <= 0 }) {
			return false
		}
	}
	return true
}
