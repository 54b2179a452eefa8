package ldpc

import (
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

const (
	// maxLLR bounds what the channel says of a bit.
	maxLLR = 20
	// A check's product of biases starts from maxBias in each direction, which bounds its
	// message to an LLR of ln((1+maxBias²)/(1-maxBias²)) = 22. So a check can overrule any one
	// bit. And a bit has at most 30 checks, so its odds stay under exp(20 + 30·22), which is finite.
	maxBias = 1 - 2.8e-10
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
// slices extrinsic and llr may overlap.
func (c *Code) DecodeSoft(bits []byte, extrinsic, llr []float64) (converged bool, err error) {
	if err := c.checkLengths(bits, "extrinsic", len(extrinsic)); err != nil {
		return false, err
	}
	return c.decode(bits, extrinsic, llr)
}

// Decodable reports whether [Code.Decode] recovers a message from a codeword without any
// noise. Some short codes of high rate fail even then: the bits that are never sent form a
// stopping set, in which every check has at least two of them.
func (c *Code) Decodable() bool {
	k, n := c.Dims()
	// The decoder returns 0 for a bit of which it learns nothing, so a message of ones shows every loss.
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

// decode is DecodeSoft, where extrinsic may be nil.
func (c *Code) decode(bits []byte, extrinsic, llr []float64) (converged bool, err error) {
	if err := check.First(c.checkLengths(bits, "llr", len(llr)), check.LLRs("llr", llr)); err != nil {
		return false, err
	}
	s := dense.Borrow()
	defer s.Release()
	llr = s.Apart(llr, extrinsic)
	received := c.undoRateMatching(s, llr)
	d := c.newDecoder(s, received)
	for i := 0; i < c.iterations && !converged; i++ {
		d.iterate()
		converged = d.satisfied()
	}
	d.decide(bits)
	for i := range extrinsic {
		place := int(c.places[i])
		fromChecks := d.posterior(place) - clamp(received[place], maxLLR)
		fromRepeats := received[place] - clamp(llr[i], certain)
		extrinsic[i] = fromChecks + clamp(fromRepeats, maxLLR)
	}
	return converged, nil
}

// undoRateMatching returns an LLR for each bit of each column. It is the sum over the bit's
// repeats, and so 0 for a bit that was not sent. A filler is certain to be 0.
func (c *Code) undoRateMatching(s *dense.Scratch, llr []float64) []float64 {
	received := s.Vector(c.cols() * c.z)
	for i, place := range c.places {
		received[place] += clamp(llr[i], certain)
	}
	for filler := c.k; filler < c.base.messageCols*c.z; filler++ {
		received[filler] = certain
	}
	return received
}

func clamp(v, limit float64) float64 {
	if math.Abs(v) > limit {
		return math.Copysign(limit, v)
	}
	return v
}

// decoder is the state of one codeword. It holds each bit as its odds P(0)/P(1), whose bias is
// P(0)-P(1). The z checks of a row run side by side, with one in each lane of the kernels.
type decoder struct {
	*Code
	// odds has a row for each column of the graph. The row starts at bit start[col], as the last
	// edge to update it left it. It then goes round a second time, so that any rotation is a slice.
	odds  dense.Matrix
	start [maxCols]int

	undo  dense.Matrix // for each edge, the factors that take its last messages out of the odds
	notes dense.Matrix // for each edge of one row, what the forward pass leaves for the backward pass

	product []float64 // for each check of one row, the running product of its bits' biases
	fresh   []float64 // the start of that product: maxBias in each lane
}

func (c *Code) newDecoder(s *dense.Scratch, received []float64) decoder {
	lanes := dense.Pad(c.z)
	var edges, widest int
	for _, row := range c.rows {
		edges += len(row)
		widest = max(widest, len(row))
	}
	d := decoder{
		Code:    c,
		odds:    s.Matrix(c.cols(), c.z+lanes),
		undo:    s.Dirty(edges, lanes),
		notes:   s.Dirty(widest, kernel.ParitySaved*lanes),
		product: s.Vector(lanes),
		fresh:   s.Vector(lanes),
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
		d.product[i] = 1
		d.fresh[i] = maxBias
	}
	// No check has sent a message yet, so every factor is 1.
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

// posterior returns the LLR of the bit in the given place.
func (d *decoder) posterior(place int) float64 {
	odds := d.column(edge{col: place / d.z})
	return math.Log(odds[place%d.z])
}

// decide sets each message bit to its likelier value, and to 0 in a tie.
func (d *decoder) decide(bits []byte) {
	for col := 0; col*d.z < len(bits); col++ {
		first := col * d.z
		count := min(d.z, len(bits)-first)
		for i, odds := range d.column(edge{col: col})[:count] {
			// The sign bit tells whether the odds are under 1, with no branch to mispredict.
			bits[first+i] = byte(math.Float64bits(odds-1) >> 63)
		}
	}
}

// iterate updates each row in turn, so that a row already sees the messages of the rows before it.
// A check's message to a bit is the product of the biases of all its other bits. A forward pass
// over the edges gives the product of the earlier bits, and a backward pass takes in the later bits.
func (d *decoder) iterate() {
	first := 0 // the number of the row's first edge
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

// satisfied reports whether the likelier values of the bits pass every check. A tie fails.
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
