// Package turbo has a detector and the users' decoders take turns on one block.
package turbo

import (
	"context"
	"math"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Code is a channel code, with the methods of ldpc.Code.
type Code interface {
	Dims() (k, n int)
	Encode(codeword, message []byte) error
	Decode(message []byte, llr []float64) (converged bool, err error)
	DecodeSoft(message []byte, extrinsic, llr []float64) (converged bool, err error)
}

// Layout is the order of a block's bits: symbol by symbol, then user by user, and then a symbol's own.
type Layout struct{ Users, BitsPerSymbol int }

// Index returns where a user's i-th bit lies among the bits of all users.
func (l Layout) Index(user, i int) int {
	symbol := i / l.BitsPerSymbol
	return (symbol*l.Users+user)*l.BitsPerSymbol + i%l.BitsPerSymbol
}

// UserOf returns whose bit lies at a place among the bits of all users.
func (l Layout) UserOf(place int) int { return place / l.BitsPerSymbol % l.Users }

// Loop decodes blocks in which each user sends one codeword.
type Loop struct {
	Layout
	Code   Code
	Passes int // the most times that the detector runs
}

// Word is what a user's decoder has made of its codeword.
type Word struct {
	Message   []byte
	Converged bool // all parity checks hold
}

// Detector sets the extrinsic LLRs of a block's bits, given their priors.
type Detector func(llr, priors []float64) error

// Decode starts from the LLRs of the detector's first pass, which it overwrites. It ends when every
// codeword has converged, or the passes are used up.
func (l Loop) Decode(ctx context.Context, llr []float64, detect Detector) ([]Word, error) {
	s := dense.Borrow()
	defer s.Release()
	k, n := l.Code.Dims()
	own := s.Vector(n)
	var priors []float64
	if l.Passes > 1 {
		priors = s.Vector(len(llr))
	}
	words := make([]Word, l.Users)
	for user := range words {
		words[user].Message = make([]byte, k)
	}

	for pass := 1; ; pass++ {
		allConverged := true
		for user := range words {
			if words[user].Converged {
				continue
			}
			if err := check.First(l.decodeUser(user, &words[user], llr, priors, own), ctx.Err()); err != nil {
				return nil, err
			}
			allConverged = allConverged && words[user].Converged
		}
		if allConverged || pass >= l.Passes {
			return words, nil
		}
		if err := detect(llr, priors); err != nil {
			return nil, err
		}
	}
}

// decodeUser decodes one codeword from the LLRs of all users. Unless priors is nil, it also sets
// the user's priors for the next pass. It works in own, which has room for one codeword.
func (l Loop) decodeUser(user int, word *Word, llr, priors, own []float64) (err error) {
	for i := range own {
		own[i] = llr[l.Index(user, i)]
	}
	if priors == nil {
		word.Converged, err = l.Code.Decode(word.Message, own)
		return err
	}
	word.Converged, err = l.Code.DecodeSoft(word.Message, own, own)
	if err != nil {
		return err
	}
	if word.Converged { // Its bits are then certain.
		codeword := make([]byte, len(own))
		if err := l.Code.Encode(codeword, word.Message); err != nil {
			return err
		}
		for i, bit := range codeword {
			own[i] = math.Inf(1 - 2*int(bit))
		}
	}
	for i, extrinsic := range own {
		priors[l.Index(user, i)] = extrinsic
	}
	return nil
}
