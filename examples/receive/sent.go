package main

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/onebit-mimo/onebit/examples/receive/internal/arrays"
	"github.com/onebit-mimo/onebit/internal/arrayfile"
)

// sentBits is the bits that were sent, in every block or in one for all.
type sentBits struct {
	levels *arrayfile.Levels
	axes   arrayfile.Axes
}

// errorsIn returns the places at which a block's bits are wrong.
func (s *sentBits) errorsIn(block int, bits []byte) (places []int) {
	first := block * len(bits) % s.axes.Len() // which is 0 if one block serves for all
	for i, bit := range bits {
		sentOne := s.levels.High(s.axes.Place(first + i))
		if sentOne != (bit == 1) {
			places = append(places, i)
		}
	}
	return places
}

var sentNames = regexp.MustCompile(`(?i)^(sent|bits|b|tx|tx_?bits|messages?)$`)

// readSent reads the bits of so many blocks, each with the given axes. It returns nil if no file is named.
func readSent(file source, blocks int, each []arrays.Dimension) (*sentBits, error) {
	if file.path == "" {
		return nil, nil
	}
	var one []int // the shape of one block
	for _, dimension := range each {
		one = append(one, dimension.Length)
	}
	all := slices.Concat([]int{blocks}, one)
	role := arrayfile.Role{What: "the sent bits", Names: sentNames, Fits: func(v *arrayfile.Variable) bool {
		return !v.Complex && (merges(v.Shape, all) || merges(v.Shape, one))
	}}

	return arrayfile.FromPath(file.path, func(content *io.SectionReader) (*sentBits, error) {
		v, err := role.Find(content, file.variable)
		if err != nil {
			return nil, fmt.Errorf("%w; -sent wants %s", err, arrayfile.Times(all))
		}
		if !role.Fits(v) {
			return nil, fmt.Errorf("-sent is %v, want bits in the shape %s of the %d blocks that were found, or those of one block for all", v, arrayfile.Times(all), blocks)
		}
		levels, err := arrayfile.LoadLevels(v)
		if err != nil {
			return nil, err
		}
		if levels.Signed {
			return nil, errors.New("-sent holds -1, want bits that are 0 and 1")
		}
		return &sentBits{levels: levels, axes: arrayfile.AxesOf(v)}, nil
	})
}

// merges reports whether a shape is the wanted one, with any neighbouring axes merged into one. Axes of
// length 1 do not count. The same values in any other shape would be in another order.
func merges(shape, want []int) bool {
	for _, length := range shape {
		merged := 1
		for merged < length && len(want) > 0 {
			merged *= want[0]
			want = want[1:]
		}
		if merged != length {
			return false
		}
	}
	return !slices.ContainsFunc(want, func(length int) bool { return length != 1 })
}
