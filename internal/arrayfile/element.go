package arrayfile

import (
	"encoding/binary"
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
	switch {
	case n.kind == unsigned:
		return float64(bits)
	case n.kind == signed:
		unused := 64 - 8*n.size // Shifting by these bits, up and down, extends the sign.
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
	sign := 1 - 2*float64(bits>>15)
	exponent := int(bits >> 10 & 31)
	mantissa := float64(bits & 1023)

	// The exponent has a bias of 15, and the mantissa counts in steps of 2⁻¹⁰.
	switch {
	case exponent == 0: // a subnormal number
		return sign * math.Ldexp(mantissa, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+mantissa, exponent-25)
	case mantissa == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

func (n number) String() string {
	kinds := [...]string{unsigned: "uint", signed: "int", floating: "float"}
	return fmt.Sprint(kinds[n.kind], 8*n.size)
}

// Part is the real or the imaginary part of a complex value.
type Part int

// The two parts.
const (
	Real Part = iota
	Imaginary
)

// Sink takes one part of some values that lie side by side in an array. The place of
// the first is counted in the order in which the array is stored.
type Sink func(p Part, first int, values []float64)

// element is the encoding of an array's elements, with one part or both.
type element struct {
	size   int
	fields []field
}

// field is one part of an element.
type field struct {
	part   Part
	offset int // in bytes, from the element's start
	number
}

// onePart returns the element that is a single number.
func onePart(p Part, n number) element {
	return element{size: n.size, fields: []field{{part: p, number: n}}}
}

// bothParts returns the element that is a real part and then an imaginary part.
func bothParts(n number) element {
	re := field{part: Real, number: n}
	im := field{part: Imaginary, offset: n.size, number: n}
	return element{size: 2 * n.size, fields: []field{re, im}}
}

// decodedTogether is the most elements that are decoded before they go to a sink.
const decodedTogether = 1024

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
	together := min(max(n, 1), decodedTogether)
	run := make([]byte, together*e.size)
	buffer := make([]float64, together)
	for first := 0; first < n; first += together {
		run = run[:min(together, n-first)*e.size]
		if got, err := io.ReadFull(r, run); err != nil {
			return errShortRead(err, first*e.size+got, n*e.size)
		}
		e.decode(to, first, run, buffer)
	}
	return nil
}
