package receiver

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/internal/check"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// repetition is a Code that sends one bit four times. It converges if all four LLRs have one sign.
type repetition struct{}

func (repetition) Dims() (k, n int) { return 1, 4 }

func (repetition) Encode(codeword, message []byte) error {
	copy(codeword, slices.Repeat(message, 4))
	return nil
}

func (r repetition) Decode(message []byte, llr []float64) (bool, error) {
	return r.DecodeSoft(message, make([]float64, 4), llr)
}

func (repetition) DecodeSoft(message []byte, extrinsic, llr []float64) (bool, error) {
	sum := llr[0] + llr[1] + llr[2] + llr[3]
	message[0] = 0
	if sum < 0 {
		message[0] = 1
	}
	converged := slices.Min(llr) > 0 || slices.Max(llr) < 0
	for i := range llr {
		extrinsic[i] = sum - llr[i]
	}
	return converged, nil
}

func TestTurboInterleavesTheUsersSymbolBySymbol(t *testing.T) {
	turbo := Turbo{Code: repetition{}, Users: 2, Constellation: channel.QPSK()}
	bits := make([]byte, 8)
	Check(turbo.Encode(bits, [][]byte{{0}, {1}}))
	require.Equal(t, []byte{0, 0, 1, 1, 0, 0, 1, 1}, bits)
}

func TestTurboFeedsBackExtrinsicLLRsUntilAllConverge(t *testing.T) {
	// The first user converges at once. The second has the LLRs -4, 1, -2 and -3, and needs another pass.
	first := []float64{1, 2, -4, 1, 3, 4, -2, -3}
	sure := math.Inf(1)
	fedBack := []float64{sure, sure, -4, -9, sure, sure, -6, -5}
	mended := []float64{-1, -1, -1, -1, -1, -1, -1, -1} // It would turn the first user, if that were decoded again.

	for name, c := range map[string]struct {
		passes, calls int
		later         []float64
		converged     bool
	}{
		"one pass":                {passes: 1},
		"an early end":            {passes: 5, calls: 1, later: mended, converged: true},
		"passes that are used up": {passes: 3, calls: 2, later: first},
	} {
		t.Run(name, func(t *testing.T) {
			turbo := Turbo{Code: repetition{}, Users: 2, Constellation: channel.QPSK(), Passes: c.passes}
			given := slices.Clone(first)
			calls := 0
			words, err := turbo.Decode(t.Context(), given, func(llr, priors []float64) error {
				calls++
				require.Equal(t, fedBack, priors)
				copy(llr, c.later)
				return nil
			})
			require.NoError(t, err)
			require.Equal(t, []Word{{Message: []byte{0}, Converged: true}, {Message: []byte{1}, Converged: c.converged}}, words)
			require.Equal(t, c.calls, calls)
			require.Equal(t, first, given)
		})
	}
}

func TestTurboRefusesWhatItCannotDecode(t *testing.T) {
	errDetector := errors.New("the detector has failed")
	failing := func(_, _ []float64) error { return errDetector }
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	valid := Turbo{Code: repetition{}, Users: 2, Constellation: channel.QPSK(), Passes: 2}
	llr := make([]float64, 8)

	for name, c := range map[string]struct {
		change func(*Turbo)
		kind   error
		says   string
	}{
		"a nil code":           {change: func(t *Turbo) { t.Code = (*ldpc.Code)(nil) }, kind: check.ErrValue, says: "Code is nil"},
		"no passes":            {change: func(t *Turbo) { t.Passes = 0 }, kind: check.ErrValue, says: "Passes is 0"},
		"half a symbol":        {change: func(t *Turbo) { t.Constellation = channel.QAM64() }, kind: check.ErrShape, says: "whole symbols of 6"},
		"too few LLRs":         {change: func(t *Turbo) { t.Users = 3 }, kind: check.ErrShape, says: "want 12"},
		"a failing pass":       {change: func(*Turbo) {}, kind: errDetector, says: "detector"},
		"a zero constellation": {change: func(t *Turbo) { t.Constellation = &channel.Constellation{} }, kind: check.ErrValue, says: "constellation"},
	} {
		t.Run(name, func(t *testing.T) {
			turbo := valid
			c.change(&turbo)
			Refused(t, c.kind, c.says, Err(turbo.Decode(t.Context(), llr, failing)))
		})
	}
	Refused(t, check.ErrValue, "detect is nil", Err(valid.Decode(t.Context(), llr, nil)))
	require.ErrorIs(t, Err(valid.Decode(cancelled, llr, failing)), context.Canceled)
}
