package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/detect"
	turbo "github.com/onebit-mimo/onebit/detect/receiver"
	"github.com/onebit-mimo/onebit/examples/receive/internal/arrays"
	"github.com/onebit-mimo/onebit/internal/model/pam"
)

// receiver takes a block from its rows to its bits. Once its fields are set, it may be shared between goroutines.
type receiver struct {
	*setting
	detector  detector
	loop      *turbo.Turbo      // nil without a code
	diagnosis *detect.Diagnosis // nil if the board is taken for perfect
}

// received is one block's result.
type received struct {
	detection           // of the last pass
	z         []float64 // as the detector had them
	llr       []float64 // of the first pass, before any decoder
	bits      []byte    // or with a code, each user's message
	undecoded []int     // the users whose codewords fail their checks
}

// receive takes the rows of a block, and reuses their memory.
func (r *receiver) receive(ctx context.Context, block int, rows []float64) (result received, err error) {
	result.z = r.withoutPrefixes(rows, r.net.Outputs())
	if r.diagnosis != nil {
		if err := r.diagnosis.UndoInversions(result.z); err != nil {
			return result, err
		}
	}
	result.llr = make([]float64, r.users*r.userBits())
	result.detection, err = r.detector.detect(block, result.llr, result.z, nil)
	if err != nil {
		return result, err
	}
	if r.loop == nil {
		result.bits = decide(result.llr)
		return result, nil
	}

	detectAgain := func(llr, priors []float64) (err error) {
		result.detection, err = r.detector.detect(block, llr, result.z, priors)
		return err
	}
	words, err := r.loop.Decode(ctx, result.llr, detectAgain)
	for user, word := range words {
		result.bits = append(result.bits, word.Message...)
		if !word.Converged {
			result.undecoded = append(result.undecoded, user)
		}
	}
	return result, err
}

// frozen reports whether a block's data rows stay the same for longer than chance allows, as when a board or
// its recorder has stopped. A receiver takes such rows for one vector sent again and again, and is sure of it.
func (s *setting) frozen(z []float64) bool {
	// A row of random data is taken to repeat the one before with a probability of 2^-bitsPerRow. Repeats
	// that add up to 40 bits then start by chance at about one row in 10¹².
	const tooUnlikely = 40
	bitsPerRow := min(s.users*s.constellation.Bits(), s.net.Antennas())
	outputs := s.net.Outputs()
	data := z[s.pilotSymbols*s.tones*outputs:]

	var previous []float64
	repeats := 0
	for row := range slices.Chunk(data, outputs) {
		if slices.Equal(row, previous) {
			repeats++
		} else {
			repeats = 0
		}
		if repeats*bitsPerRow >= tooUnlikely {
			return true
		}
		previous = row
	}
	return false
}

// decide returns the likelier value of each bit.
func decide(llr []float64) []byte {
	bits := make([]byte, len(llr))
	pam.Decide(bits, llr)
	return bits
}

// userBits returns the number of bits that a user sends in a block.
func (s *setting) userBits() int { return s.dataSymbols * s.usedTones() * s.constellation.Bits() }

// bitLayout returns the order of a block's bits as they are sent.
func (s *setting) bitLayout() pam.Layout {
	return pam.Layout{Users: s.users, BitsPerSymbol: s.constellation.Bits()}
}

// symbolBits returns the axes of a block's bits as they are sent. The last has the given name.
func (s *setting) symbolBits(name string) []arrays.Dimension {
	return append(s.dimensions("vector", s.dataSymbols), arrays.Dimension{Name: name, Length: s.constellation.Bits()})
}

// resultBits returns the axes of a block's bits as they are received.
func (r *receiver) resultBits() []arrays.Dimension {
	if r.loop == nil {
		return r.symbolBits("bit")
	}
	k, _ := r.loop.Code.Dims()
	return []arrays.Dimension{{Name: "user", Length: r.users}, {Name: "bit", Length: k}}
}

// newLoop returns the turbo loop of the flags, or nil without a code. A study in package sim has the same
// code, and adds a scrambler.
func (c *config) newLoop(s *setting) (*turbo.Turbo, error) {
	if !c.coded() {
		return nil, nil
	}
	var opts []ldpc.Option
	if c.interleaver {
		opts = append(opts, ldpc.WithInterleaver(s.constellation.Bits()))
	}
	n := s.userBits()
	k := int(math.Round(c.codeRate * float64(n)))
	code, err := ldpc.New(k, n, opts...)
	if err == nil && !code.Decodable() {
		err = errors.New("it is too short for its rate, and fails to decode even without noise")
	}
	if err != nil {
		return nil, fmt.Errorf("-vectors and -code-rate ask for a code of %d bits in %d: %w", k, n, err)
	}
	return &turbo.Turbo{Code: code, Users: s.users, Constellation: s.constellation, Passes: c.turbo}, nil
}
