package receiver

import (
	"context"
	"math"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Code is a channel code. The 5G code in package ldpc is one, and documents the methods. DecodeSoft must allow extrinsic
// to be llr itself, and a [Receiver] calls the methods from several goroutines at once.
type Code interface {
	Dims() (k, n int)
	Encode(codeword, message []byte) error
	Decode(message []byte, llr []float64) (converged bool, err error)
	DecodeSoft(message []byte, extrinsic, llr []float64) (converged bool, err error)
}

// Word is what a user's decoder has made of its codeword.
type Word struct {
	Message   []byte // one bit a byte
	Converged bool   // all parity checks hold; otherwise the Message is a guess
}

// Turbo has any detector and the users' decoders take turns on a block, in which each user sends one
// codeword. A [Receiver] runs it on coded frames, and so does package sim.
//
// A block's bits go symbol by symbol, then user by user, and then through a symbol's own, as every detector has them.
type Turbo struct {
	Code          Code // whose codeword fills a whole number of symbols
	Users         int
	Constellation *channel.Constellation // nil for QPSK
	Passes        int                    // the most times that the detector runs
}

// layout checks the fields that every method needs, and the number of a block's bits in the named argument.
func (t Turbo) layout(name string, bits int) (pam.Layout, error) {
	layout := pam.Layout{Users: t.Users, BitsPerSymbol: orQPSK(t.Constellation).Bits()}
	err := check.First(check.Present("Code", t.Code), check.Count("Users", t.Users, check.MaxUsers), check.Constellation(layout.BitsPerSymbol))
	if err != nil {
		return layout, err
	}
	_, n := t.Code.Dims()
	if n < 1 || n%layout.BitsPerSymbol != 0 {
		return layout, check.Shape("a codeword has %d bits, want whole symbols of %d", n, layout.BitsPerSymbol)
	}
	return layout, check.Length(name, bits, t.Users*n)
}

// Encode sets a block's bits from a message of each user.
func (t Turbo) Encode(bits []byte, messages [][]byte) error {
	layout, err := t.layout("bits", len(bits))
	if err := check.First(err, check.Length("messages", len(messages), t.Users)); err != nil {
		return err
	}
	codewords := make([]byte, len(bits))
	n := len(bits) / t.Users
	for user, message := range messages {
		if err := t.Code.Encode(codewords[user*n:][:n], message); err != nil {
			return err
		}
	}
	for i, bit := range codewords {
		bits[layout.Index(i/n, i%n)] = bit
	}
	return nil
}

// Decode returns each user's word. It starts from the LLRs of the detector's first pass, and ends when every
// codeword has converged or the passes are used up.
//
// For each further pass it calls detect, which sets the extrinsic LLRs of the block's bits given their priors, as
// [detect.List.ExtrinsicBatch] and [detect.Joint.ExtrinsicBlock] do. The priors are the decoders' extrinsic LLRs, and
// are infinite for a codeword that has converged. With one pass, detect may be nil.
func (t Turbo) Decode(ctx context.Context, llr []float64, detect func(llr, priors []float64) error) ([]Word, error) {
	layout, err := t.layout("llr", len(llr))
	if err := check.First(err, check.Present("ctx", ctx), check.AtLeast("Passes", t.Passes, 1)); err != nil {
		return nil, err
	}
	s := dense.Borrow()
	defer s.Release()
	k, n := t.Code.Dims()
	own := s.Vector(n)
	var priors, later []float64
	if t.Passes > 1 {
		if err := check.Present("detect", detect); err != nil {
			return nil, err
		}
		priors = s.Vector(len(llr))
		later = s.Vector(len(llr))
	}
	words := make([]Word, t.Users)
	for user := range words {
		words[user].Message = make([]byte, k)
	}

	for pass := 1; ; pass++ {
		allConverged := true
		for user := range words {
			word := &words[user]
			if word.Converged {
				continue
			}
			for i := range own {
				own[i] = llr[layout.Index(user, i)]
			}
			if err := check.First(t.decodeWord(word, own), ctx.Err()); err != nil {
				return nil, err
			}
			for i := range len(priors) / t.Users {
				priors[layout.Index(user, i)] = own[i]
			}
			allConverged = allConverged && word.Converged
		}
		if allConverged || pass == t.Passes {
			return words, nil
		}
		llr = later // The caller keeps the first pass.
		if err := detect(llr, priors); err != nil {
			return nil, err
		}
	}
}

// decodeWord decodes one codeword. If there are several passes, it replaces the LLRs with the priors for the next.
func (t Turbo) decodeWord(word *Word, llr []float64) (err error) {
	if t.Passes == 1 {
		word.Converged, err = t.Code.Decode(word.Message, llr)
		return err
	}
	word.Converged, err = t.Code.DecodeSoft(word.Message, llr, llr)
	if err != nil || !word.Converged {
		return err
	}
	codeword := make([]byte, len(llr))
	err = t.Code.Encode(codeword, word.Message)
	for i, bit := range codeword {
		llr[i] = math.Inf(1 - 2*int(bit))
	}
	return err
}
