package ldpc

import (
	"slices"

	"github.com/onebit-mimo/onebit/internal/check"
)

const (
	maxMessage  = 8448 // the 22 message columns of base graph 1, at the largest lifting size
	maxCodeword = 1 << 20
)

// defaultIterations has most of what more would gain. Of 1000 blocks of 1000 bits at rate ½, in
// Gaussian noise at an Eb/N0 of 1.25 dB, 10 iterations lost 188, 20 lost 17, and 50 lost 6.
const defaultIterations = 20

// Code is the code for one size of message and codeword. It may be shared between
// goroutines, and it encodes and decodes without allocating.
type Code struct {
	k          int // the number of message bits
	z          int // the lifting size: the bits in a column of the graph, and the checks in a row
	base       *baseGraph
	rows       [][]edge // the rows of the graph, up to the last whose parity bits are sent
	places     []int32  // for each bit of the codeword, its index among the bits of all columns
	iterations int
}

// Option adjusts a [Code].
type Option func(*options) error

type options struct{ iterations, symbolBits int }

// WithIterations sets the most passes of the decoder over the checks, from 1 to 1000.
// The default is 20. The decoder stops sooner if all the checks hold.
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

// New returns the code that sends a message of k bits, at most 8448, as a codeword of n bits.
// The rate k/n may be up to 0.95. Bits are repeated at rates under 1/3 for base graph 1, and
// under about 1/5 for base graph 2.
// Not every short code near the highest rate is [Code.Decodable].
func New(k, n int, opts ...Option) (*Code, error) {
	o := options{iterations: defaultIterations, symbolBits: 1}
	err := check.First(
		check.Count("k", k, maxMessage),
		check.Count("n", n, maxCodeword),
		check.Apply(&o, opts),
	)
	if err != nil {
		return nil, err
	}
	if 100*k > 95*n {
		return nil, check.Value("the rate%s is %d/%d, and the standard's highest is 0.95", check.ForGo(" k/n"), k, n)
	}
	if n%o.symbolBits != 0 {
		return nil, check.Value("n is %d, want a multiple of the interleaver's %d bits a symbol", n, o.symbolBits)
	}
	b, z, err := chooseGraph(k, n)
	if err != nil {
		return nil, err
	}
	return newCode(b, z, k, n, o), nil
}

func newCode(b *baseGraph, z, k, n int, o options) *Code {
	places := interleave(selectBits(b, z, k, n), o.symbolBits)
	// A row beyond the core is of use only if the parity column that it adds is sent.
	lastCol := int(slices.Max(places)) / z
	rows := max(coreRows, lastCol+1-b.messageCols)
	return &Code{k: k, z: z, base: b, rows: b.lift(z, rows), places: places, iterations: o.iterations}
}

// selectBits returns the places of the n bits that are sent, by section 5.4.2.1. It goes round
// and round the columns after the punctured ones. It skips the fillers, which are the zeros
// that pad the k bits of the message to whole columns.
func selectBits(b *baseGraph, z, k, n int) []int32 {
	start := puncturedCols * z
	firstParity := b.messageCols * z
	places := make([]int32, n)
	place := start
	for i := range places {
		if place == b.cols*z {
			place = start
		}
		if k <= place && place < firstParity {
			place = firstParity
		}
		places[i] = int32(place)
		place++
	}
	return places
}

// interleave is section 5.4.2.2. It deals the places out to the first bit of each symbol, then
// to the second bit of each, and so on.
func interleave(places []int32, symbolBits int) []int32 {
	symbols := len(places) / symbolBits
	dealt := make([]int32, len(places))
	for i, place := range places {
		symbol, bit := i%symbols, i/symbols
		dealt[symbol*symbolBits+bit] = place
	}
	return dealt
}

// Dims returns the number of bits in a message and in a codeword.
func (c *Code) Dims() (k, n int) {
	if c == nil {
		return 0, 0
	}
	return c.k, len(c.places)
}

// cols returns the number of columns that the rows use.
func (c *Code) cols() int { return c.base.messageCols + len(c.rows) }

// checkLengths requires k message bits, and a length of n for the argument with the given name.
func (c *Code) checkLengths(bits []byte, name string, length int) error {
	k, n := c.Dims()
	if k == 0 {
		return check.Unmade("the code")
	}
	return check.First(check.Length("bits", len(bits), k), check.Length(name, length, n))
}
