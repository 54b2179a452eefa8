package ldpc

import (
	"crypto/subtle"
	"sync"

	"github.com/onebit-mimo/onebit/internal/check"
)

// word has room for the bits of all columns.
type word [maxCols * maxLifting]byte

var words = sync.Pool{New: func() any { return new(word) }}

// Encode sets the n bits of the codeword from the k bits of the message, in O(n) time.
func (c *Code) Encode(codeword, bits []byte) error {
	if err := check.First(c.checkLengths(bits, "codeword", len(codeword)), check.Bits("bits", bits)); err != nil {
		return err
	}
	w := words.Get().(*word)
	defer words.Put(w)
	c.encode(w, bits)
	for i, place := range c.places {
		codeword[i] = w[place]
	}
	return nil
}

// encode fills w with the message, its fillers and all the parity bits that the rows use. It
// solves for the parity columns one by one. Those still unknown are zero, and add nothing to a sum.
func (c *Code) encode(w *word, bits []byte) {
	clear(w[:c.cols()*c.z])
	copy(w[:], bits)
	c.solveFirstParity(w)
	// Each row then ends in one unknown column, with a shift of zero. The exception is the last
	// row of the core, which holds already.
	for i, row := range c.rows {
		if i == coreRows-1 {
			continue
		}
		known, unknown := row[:len(row)-1], row[len(row)-1]
		w.addRow(w.column(unknown.col, c.z), known)
	}
}

// solveFirstParity sets the first parity column. In the sum of the core rows all other parity
// columns cancel. This one appears three times, and two of its shifts are equal and cancel too.
// So the sum of the message's part of those rows is this column, rotated by the third shift.
func (c *Code) solveFirstParity(w *word) {
	var room [maxLifting]byte
	sum := room[:c.z]
	shift := 0
	for _, row := range c.rows[:coreRows] {
		w.addRow(sum, row)
		for _, e := range row {
			if e.col == c.base.messageCols {
				shift ^= e.shift // The two equal shifts cancel here as well.
			}
		}
	}
	parity := w.column(c.base.messageCols, c.z)
	copy(parity[shift:], sum[:c.z-shift])
	copy(parity, sum[c.z-shift:])
}

func (w *word) column(col, z int) []byte { return w[col*z:][:z] }

// addRow adds to the sum of each check, modulo 2, the bits that the edges bring to it.
func (w *word) addRow(sum []byte, edges []edge) {
	z := len(sum)
	for _, e := range edges {
		// XORBytes stops at the end of its shorter input, so a rotation takes two calls.
		col := w.column(e.col, z)
		subtle.XORBytes(sum, sum, col[e.shift:])
		wrapped := sum[z-e.shift:]
		subtle.XORBytes(wrapped, wrapped, col)
	}
}
