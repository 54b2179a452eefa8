package arrayfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

type numberKind int

const (
	unsigned numberKind = iota
	signed
	floating
)

// number is the encoding of a real value.
type number struct {
	kind  numberKind
	size  int // in bytes
	order binary.ByteOrder
}

// at decodes the value at the start of data.
func (n number) at(data []byte) float64 {
	var bits uint64
	switch n.size {
	case 1:
		bits = uint64(data[0])
	case 2:
		bits = uint64(n.order.Uint16(data))
	case 4:
		bits = uint64(n.order.Uint32(data))
	default:
		bits = n.order.Uint64(data)
	}
	switch unused := 64 - 8*n.size; {
	case n.kind == unsigned:
		return float64(bits)
	case n.kind == signed:
		return float64(int64(bits<<unused) >> unused)
	case n.size == 2:
		return half(bits)
	case n.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// half decodes an IEEE float of 16 bits: a sign, five of exponent, ten of mantissa.
func half(bits uint64) float64 {
	sign, exponent, mantissa := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(mantissa, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+mantissa, exponent-25)
	case mantissa == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

func (n number) String() string {
	return fmt.Sprint([...]string{unsigned: "uint", signed: "int", floating: "float"}[n.kind], 8*n.size)
}

// Part says which of a complex value is meant.
type Part int

// The two parts.
const (
	Real Part = iota
	Imaginary
)

// Sink takes one part of some values that lie side by side in an array. The first
// is counted in the order in which the array is stored.
type Sink func(p Part, first int, values []float64)

// element is the encoding of an array's elements, with one part or both.
type element struct {
	size   int
	fields []field
}

type field struct {
	part   Part
	offset int
	number
}

func plain(p Part, n number) element { return element{n.size, []field{{p, 0, n}}} }

// decode passes a run of whole elements to the sink. The buffer is work space.
func (e element) decode(to Sink, first int, run []byte, buffer []float64) {
	for piece := range slices.Chunk(run, len(buffer)*e.size) {
		values := buffer[:len(piece)/e.size]
		for _, f := range e.fields {
			for i := range values {
				values[i] = f.at(piece[i*e.size+f.offset:])
			}
			to(f.part, first, values)
		}
		first += len(values)
	}
}

// stream decodes n elements from r, a few at a time.
func (e element) stream(to Sink, r io.Reader, n int) error {
	together := min(max(n, 1), 1024)
	run, buffer := make([]byte, together*e.size), make([]float64, together)
	for first := 0; first < n; first += together {
		run = run[:min(together, n-first)*e.size]
		if got, err := io.ReadFull(r, run); err != nil {
			return shortRead(err, first*e.size+got, n*e.size)
		}
		e.decode(to, first, run, buffer)
	}
	return nil
}

func shortRead(err error, got, want int) error {
	if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, io.EOF) {
		return Malformed("the data is damaged: %v", err)
	}
	return Malformed("the file is truncated: found %d bytes where %d should be", got, want)
}

// take reads n bytes. Its memory grows with the data that really arrives, not
// with what a header claims.
func take(r io.Reader, n int) ([]byte, error) {
	var (
		data []byte
		err  error
	)
	if n <= 1<<12 {
		data = make([]byte, n)
		got := 0
		if got, err = io.ReadFull(r, data); err != nil {
			data = data[:got]
		}
	} else {
		data, err = io.ReadAll(io.LimitReader(r, int64(n)))
	}
	if err != nil || len(data) < n {
		return nil, shortRead(err, len(data), n)
	}
	return data, nil
}

// finish reads on past the end of an array, which is when a decompressor
// verifies its checksum.
func finish(r io.Reader) error {
	const slack = 1 << 16
	if _, err := io.Copy(io.Discard, io.LimitReader(r, slack)); err != nil {
		return Malformed("the data is damaged or truncated: %v", err)
	}
	return nil
}
