// Package arrays writes the arrays that receive gives to NumPy and MATLAB.
package arrays

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
)

// Element is the type of an array's values.
type Element int

// The types of value. A complex one is given as two numbers: its real part, and then its imaginary part.
const (
	Bit Element = iota
	LLR
	ComplexNumber
)

// size returns the bytes of a value in a binary file.
func (e Element) size() int { return [...]int{Bit: 1, LLR: 8, ComplexNumber: 16}[e] }

// appendBinary appends numbers as a .npy file has them.
func (e Element) appendBinary(data []byte, numbers []float64) []byte {
	for _, number := range numbers {
		if e == Bit {
			data = append(data, byte(number))
		} else {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(number))
		}
	}
	return data
}

// Dimension is one axis of an array that is written.
type Dimension struct {
	Name   string // of its column in a CSV file
	Length int
}

// Layout describes an array that is written.
type Layout struct {
	Name       string // of its variable in a MAT file
	Element    Element
	Dimensions []Dimension // at least two; the last counts fastest
	// MATOrder lists the dimensions in the order that a MAT file has them. If it is nil, the order is the same.
	MATOrder []int
}

// Writer writes one array, piece by piece.
type Writer interface {
	// Append takes the next numbers, in whole rows of the last dimension.
	Append(numbers []float64) error
	// Finish follows the last numbers.
	Finish() error
}

// CheckName requires a name that gives one of the formats.
func CheckName(path string) error {
	switch cli.Extension(path) {
	case ".npy", ".mat", ".csv":
		return nil
	}
	return fmt.Errorf("%q has no known format; want a name that ends in .npy, .mat or .csv", path)
}

// NewWriter returns a writer to w, in the format that the path's name asks for.
func NewWriter(w io.Writer, path string, layout Layout) (Writer, error) {
	switch cli.Extension(path) {
	case ".npy":
		return newNPY(w, layout)
	case ".mat":
		return newMAT(w, layout)
	}
	return newCSV(w, layout), CheckName(path)
}

// npyWriter follows NumPy's description of the format, numpy.lib.format, in its version 1.
type npyWriter struct {
	out     *bufio.Writer
	element Element
}

func newNPY(w io.Writer, layout Layout) (Writer, error) {
	const start, lengthSize = "\x93NUMPY\x01\x00", 2
	var lengths []string
	for _, dimension := range layout.Dimensions {
		lengths = append(lengths, strconv.Itoa(dimension.Length))
	}
	dtypes := [...]string{Bit: "|u1", LLR: "<f8", ComplexNumber: "<c16"}

	// The dictionary is NumPy's to the letter, since some readers rely on its last comma. Spaces and a line feed follow it.
	dictionary := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", dtypes[layout.Element], strings.Join(lengths, ", "))
	size := cli.NPYDataStart(layout.Name) - len(start) - lengthSize
	header := fmt.Sprintf("%-*s\n", size-1, dictionary)

	prefix := binary.LittleEndian.AppendUint16([]byte(start), uint16(len(header)))
	out := bufio.NewWriter(w)
	_, err := out.WriteString(string(prefix) + header)
	return &npyWriter{out: out, element: layout.Element}, err
}

func (w *npyWriter) Append(numbers []float64) error {
	_, err := w.out.Write(w.element.appendBinary(w.out.AvailableBuffer(), numbers))
	return err
}

func (w *npyWriter) Finish() error { return w.out.Flush() }
