package ldpc

import (
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
)

const maxMessage, maxCodeword = 8448, 1 << 20

// Code is the code for one size of message and codeword. It may be shared between
// goroutines, and it encodes and decodes without allocating.
type Code struct {
	k, z       int
	base       *base
	rows       [][]edge // those that have a parity bit in the codeword
	places     []int32  // of each bit of the codeword, among the bits of all columns
	iterations int
}

// Option adjusts a [Code].
type Option func(*options) error

type options struct{ iterations, symbolBits int }

// WithIterations sets the most passes of the decoder over the checks, from 1 to 1000.
// The default is 20.
func WithIterations(n int) Option {
	return func(o *options) error {
		o.iterations = n
		return check.Count("iterations", n, 1000)
	}
}

// WithInterleaver adds the bit interleaver of section 5.4.2.2, for symbols of 1, 2, 4, 6 or 8
// bits. It puts the message in their most reliable bits.
func WithInterleaver(bitsPerSymbol int) Option {
	return func(o *options) error {
		o.symbolBits = bitsPerSymbol
		if !slices.Contains([]int{1, 2, 4, 6, 8}, bitsPerSymbol) {
			return check.Value("bitsPerSymbol is %d, want 1, 2, 4, 6 or 8", bitsPerSymbol)
		}
		return nil
	}
}

// New returns the code that sends k bits, at most 8448, as n. The rate k/n may be up to
// 0.95. Under 1/3 for base graph 1, and about 1/5 for base graph 2, bits are repeated.
// Not every short code near the highest rate is [Code.Decodable].
func New(k, n int, opts ...Option) (*Code, error) {
	o := options{iterations: 20, symbolBits: 1}
	if err := check.First(check.Count("k", k, maxMessage), check.Count("n", n, maxCodeword), check.Apply(&o, opts)); err != nil {
		return nil, err
	}
	if 100*k > 95*n {
		return nil, check.Value("the rate k/n is %d/%d, and the standard's highest is 0.95", k, n)
	}
	if n%o.symbolBits != 0 {
		return nil, check.Value("n is %d, want a multiple of the interleaver's %d bits a symbol", n, o.symbolBits)
	}
	b, z, err := choose(k, n)
	if err != nil {
		return nil, err
	}
	return newCode(b, z, k, n, o), nil
}

func newCode(b *base, z, k, n int, o options) *Code {
	c := &Code{k: k, z: z, base: b, places: make([]int32, n), iterations: o.iterations}
	// The codeword goes round the bits that follow the punctured ones, past the fillers.
	symbols, place, last := n/o.symbolBits, puncturedCols*z, 0
	for i := range n {
		if place == b.all*z {
			place = puncturedCols * z
		}
		if place >= k {
			place = max(place, b.messageCols*z)
		}
		c.places[i%symbols*o.symbolBits+i/symbols] = int32(place)
		place, last = place+1, max(last, place)
	}
	c.rows = b.lift(z, max(coreRows, last/z+1-b.messageCols))
	return c
}

// Dims returns the number of bits in a message and in a codeword.
func (c *Code) Dims() (k, n int) { return check.OrZero(c).k, len(check.OrZero(c).places) }

// cols returns the number of columns that the rows use.
func (c *Code) cols() int { return c.base.messageCols + len(c.rows) }

// accept checks the lengths of a message and of something for each bit of a codeword.
func (c *Code) accept(bits []byte, name string, length int) error {
	k, n := c.Dims()
	if k == 0 {
		return check.Unmade("the code")
	}
	return check.First(check.Length("bits", len(bits), k), check.Length(name, length, n))
}
