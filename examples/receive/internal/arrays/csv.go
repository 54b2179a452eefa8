package arrays

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
)

// csvWriter writes a line for each row of the last dimension. The line starts with its place along
// the other dimensions, counted from 0.
type csvWriter struct {
	out     *csv.Writer
	leading []Dimension
	width   int // the numbers in a row
	rows    int // written so far
}

func newCSV(w io.Writer, layout Layout) Writer {
	last := len(layout.Dimensions) - 1
	c := &csvWriter{out: csv.NewWriter(w), leading: layout.Dimensions[:last]}
	var header []string
	for _, dimension := range c.leading {
		header = append(header, dimension.Name)
	}
	suffixes := []string{""}
	if layout.Element == ComplexNumber {
		suffixes = []string{"_re", "_im"}
	}
	for i := range layout.Dimensions[last].Length {
		for _, suffix := range suffixes {
			header = append(header, fmt.Sprint(layout.Dimensions[last].Name, "_", i, suffix))
		}
	}
	c.width = len(header) - last
	_ = c.out.Write(header) // Finish reports any error.
	return c
}

func (c *csvWriter) Append(numbers []float64) error {
	fields := make([]string, len(c.leading)+c.width)
	for row := range slices.Chunk(numbers, c.width) {
		place := c.rows
		for i, dimension := range slices.Backward(c.leading) {
			fields[i] = strconv.Itoa(place % dimension.Length)
			place /= dimension.Length
		}
		for i, number := range row {
			fields[len(c.leading)+i] = strconv.FormatFloat(number, 'g', -1, 64)
		}
		if err := c.out.Write(fields); err != nil {
			return err
		}
		c.rows++
	}
	return nil
}

func (c *csvWriter) Finish() error {
	c.out.Flush()
	return c.out.Error()
}
